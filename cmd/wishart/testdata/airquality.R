# Prints the maximum likelihood estimates that posterior_test.go holds, by EM:  Rscript airquality.R
x <- as.matrix(airquality[1:4])
mu <- colMeans(x, na.rm = TRUE)
sigma <- diag(apply(x, 2, var, na.rm = TRUE))
for (step in 1:500) {
  filled <- x
  extra <- matrix(0, 4, 4)
  for (i in which(!complete.cases(x))) {
    h <- is.na(x[i, ])
    slope <- sigma[h, !h, drop = FALSE] %*% solve(sigma[!h, !h])
    filled[i, h] <- mu[h] + slope %*% (x[i, !h] - mu[!h])
    extra[h, h] <- extra[h, h] + sigma[h, h] - slope %*% sigma[!h, h, drop = FALSE]
  }
  mu <- colMeans(filled)
  sigma <- (crossprod(sweep(filled, 2, mu)) + extra) / nrow(x)
}
print(rbind(mean = mu, sd = sqrt(diag(sigma)), cov2cor(sigma)), digits = 5)
