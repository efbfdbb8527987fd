# The JAGS models that jags.R and the benchmark share. root is the module's folder.
suppressMessages({library(rjags); library(posterior)})

# Each returns the model, its data, and the names of the nodes to watch.
normal_model <- function(root, half_t = FALSE) {
  y <- as.matrix(na.omit(read.csv(file.path(root, "mcmc/testdata/airquality.csv"), comment.char = "#")))
  units <- c(30, 90, 4, 10)
  list(
    text = paste("model {
      for (i in 1:n) { y[i, 1:4] ~ dmnorm(mean, precision) }
      mean ~ dmnorm(centre, weight)
      covariance <- inverse(precision)
      precision ~", if (half_t) "dscaled.wishart(scale, 2)" else "dwish(scale, 5)", "}"),
    data = list(y = y, n = nrow(y), centre = c(50, 200, 10, 70), weight = diag(1 / units^2),
                scale = if (half_t) units else diag(units^2)),
    watch = c("mean", "covariance"))
}

hierarchical_model <- function(root, half_t = FALSE) {
  d <- read.csv(file.path(root, "examples/hierarchical/grunfeld.csv"), comment.char = "#")
  list(
    text = paste("model {
      for (i in 1:n) {
        y[i] ~ dnorm(coefficient[g[i], 1] + coefficient[g[i], 2] * value[i] + common[1] * capital[i], tau)
      }
      for (k in 1:groups) { coefficient[k, 1:2] ~ dmnorm(mean, precision) }
      mean ~ dmnorm(c(0, 0), weight)
      common[1] ~ dnorm(0, 0.01)
      covariance <- inverse(precision)
      noiseVariance <- 1 / tau",
      # Written out as mixtures, since JAGS 4.3.1 crashes on this model with dscaled.wishart and dscaled.gamma.
      if (half_t) "
        for (j in 1:2) { w[j] ~ dgamma(0.5, 1 / scale[j]^2); for (k in 1:2) { mixed[j, k] <- 8 * w[j] * (j == k) } }
        precision ~ dwish(mixed, 5)
        v ~ dgamma(0.5, 1)
        tau ~ dgamma(2, 4 * v) }"
      else "\n precision ~ dwish(scale, 5) \n tau ~ dgamma(1, 0.05) }"),
    data = list(y = log(d$invest), value = log(d$value) - 6, capital = log(d$capital) - 5,
                g = match(d$firm, unique(d$firm)), n = nrow(d), groups = length(unique(d$firm)),
                weight = diag(0.01, 2), scale = if (half_t) c(1, 0.5) else diag(c(1, 0.25))),
    watch = c("mean", "common", "covariance", "noiseVariance", "coefficient"))
}

compile_model <- function(m) {
  seeds <- lapply(1:4, function(c) list(.RNG.name = "base::Mersenne-Twister", .RNG.seed = c))
  jags.model(textConnection(m$text), m$data, seeds, n.chains = 4, n.adapt = 0, quiet = TRUE)
}

# as_named_draws names the values as package mcmc does, and drops the lower triangle.
as_named_draws <- function(samples) {
  draws <- as_draws_array(samples)
  variables(draws) <- sub("^common$", "common[1]", variables(draws))
  entry <- regmatches(variables(draws), regexec("^covariance\\[(\\d+),(\\d+)\\]", variables(draws)))
  draws[, , !sapply(entry, function(e) length(e) > 0 && as.integer(e[2]) > as.integer(e[3]))]
}
