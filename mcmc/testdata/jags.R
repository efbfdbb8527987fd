# Writes jags.txt. From this folder: Rscript jags.R > jags.txt
source("models.R")
load.module("glm", quiet = TRUE) # has the prior of Huang and Wand, as dscaled.wishart
cat("# JAGS", format(jags.version()), "with 4 chains of 50000 draws: model, name, mean, its MCSE, sd, its MCSE\n")
for (kind in c("normal", "hierarchical")) for (prior in c("inverse-wishart", "half-t")) {
  m <- get(paste0(kind, "_model"))("../..", prior == "half-t")
  chains <- compile_model(m)
  adapt(chains, 2000, end.adaptation = TRUE, progress.bar = "none")
  update(chains, 2000, progress.bar = "none")
  s <- summarise_draws(as_named_draws(coda.samples(chains, m$watch, 50000, progress.bar = "none")), "mean", "mcse_mean", "sd", "mcse_sd")
  cat(sprintf("%s/%s %s %.7g %.3g %.7g %.3g\n", kind, prior, s$variable, s$mean, s$mcse_mean, s$sd, s$mcse_sd), sep = "")
}
