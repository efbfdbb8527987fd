# Writes spiked.txt, in a minute or two:  Rscript spiked.R > spiked.txt
# Eigenvalues of GG' by brute force, with the spikes of Figure 1 of Brooks's paper.
set.seed(1)
cat("# Written by spiked.R. Each line: variables, observations, draws, the rank of an eigenvalue,\n")
cat("# then its 5%, 10%, ..., 95% points, for spikes of standard deviation 100, 30 and 10.\n")
simulate <- function(m, n, draws, ranks) {
  values <- replicate(draws, {
    g <- matrix(rnorm(m * n), m, n)
    g[1:3, ] <- g[1:3, ] * c(100, 30, 10)
    eigen(crossprod(g), symmetric = TRUE, only.values = TRUE)$values
  })
  for (l in ranks) cat(m, n, draws, l, signif(quantile(values[l, ], 1:19 / 20), 7), "\n")
}
simulate(1000, 10, 10000, 1:10)
simulate(1000, 1000, 400, c(1:5, 500, 1000))
