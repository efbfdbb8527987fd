# Effective draws a second in JAGS. The arguments are the module's folder and the draws in each of 4 chains.
args <- commandArgs(trailingOnly = TRUE)
source(file.path(args[1], "mcmc/testdata/models.R"))
message("JAGS ", jags.version())
for (samplers in c("default", "glm")) {
  if (samplers == "glm") load.module("glm", quiet = TRUE)
  for (kind in c("normal", "hierarchical")) {
    m <- get(paste0(kind, "_model"))(args[1])
    seconds <- Inf
    for (round in 1:3) { # the same draws each time
      chains <- compile_model(m)
      adapt(chains, 0, end.adaptation = TRUE)
      began <- Sys.time()
      update(chains, 1000, progress.bar = "none")
      samples <- jags.samples(chains, m$watch, as.integer(args[2]), progress.bar = "none")
      seconds <- min(seconds, as.numeric(Sys.time() - began, units = "secs"))
    }
    # The last two dimensions are the draw and the chain.
    ess <- unlist(lapply(samples, function(x) apply(unclass(x), seq_len(length(dim(x)) - 2), ess_bulk)))
    cat(kind, samplers, min(ess) / seconds, "\n")
  }
}
