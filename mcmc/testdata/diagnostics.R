# Writes diagnostics.txt. From this folder: Rscript diagnostics.R > diagnostics.txt
suppressMessages(library(posterior))
set.seed(1)
ar <- function(n, chains, phi) replicate(chains, as.numeric(filter(rnorm(n), phi, "recursive")))
cases <- list(
  independent = ar(200, 4, 0),
  correlated = ar(300, 4, 0.9),
  odd = ar(101, 3, 0.5),
  antithetic = ar(200, 4, -0.9),
  mildlyAntithetic = ar(201, 2, -0.3),
  ties = round(ar(151, 4, 0.6)),
  binary = 1 * (ar(100, 4, 0.3) > 0.5),
  shifted = ar(100, 4, 0.2) + rep(c(0, 0, 0, 2), each = 100),
  widened = ar(100, 4, 0.2) * rep(c(1, 1, 1, 5), each = 100),
  cauchy = matrix(rcauchy(600), 150),
  walk = ar(900, 2, 1), # its autocorrelations last long enough to need the Fourier transform
  oneChain = ar(333, 1, 0.7),
  oneStuck = cbind(ar(100, 3, 0), 0.25),
  six = ar(6, 4, 0), seven = ar(7, 4, 0), twelve = ar(12, 4, 0.5), seventeen = ar(17, 2, 0.5))
cat("# posterior", format(packageVersion("posterior")), ": name, chains, R-hat, bulk ESS, tail ESS, MCSE, three quantiles, the draws\n")
for (name in names(cases)) {
  x <- signif(cases[[name]], 4)
  wanted <- suppressWarnings(c(rhat(x), ess_bulk(x), ess_tail(x), mcse_mean(x), quantile(x, c(0.025, 0.5, 0.975))))
  cat(name, ncol(x), sub("NA", "NaN", sprintf("%.12g", wanted)), x, "\n")
}
