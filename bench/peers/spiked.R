# Times drawing G and taking its singular values, without vectors.
# Each argument is a shape, VARIABLESxOBSERVATIONS.
message(R.version.string, ", LAPACK from ", basename(La_library()))
# R's fastest normal generator.
RNGkind(normal.kind = "Kinderman-Ramage")

best <- function(f) {
  f()
  min(replicate(5, {
    start <- Sys.time()
    f()
    as.numeric(Sys.time() - start, units = "secs")
  }))
}

for (shape in commandArgs(trailingOnly = TRUE)) {
  size <- as.integer(strsplit(shape, "x")[[1]])
  sd <- c(100, 30, 10)
  cat(shape, best(function() {
    g <- rnorm(size[1] * size[2])
    dim(g) <- size
    g[1:3, ] <- g[1:3, ] * sd
    svd(g, nu = 0, nv = 0)$d
  }), "\n")
}
