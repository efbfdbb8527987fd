# Prints "Wishart m nanoseconds-per-draw" for stats::rWishart, called for many
# draws at once, with the inputs of openblas.c.
message(R.version.string, " on ", basename(dirname(extSoftVersion()[["BLAS"]])))
for (m in as.integer(commandArgs(trailingOnly = TRUE))) {
  scale <- 1 / (1 + abs(outer(1:m, 1:m, "-")))
  draws <- 5 + 1000000 %/% (m * m + 10)
  best <- min(replicate(5, {
    gc()
    start <- Sys.time()
    rWishart(draws, m + 5, scale)
    as.numeric(Sys.time() - start, units = "secs")
  }))
  cat("Wishart", m, best / draws * 1e9, "\n")
}
