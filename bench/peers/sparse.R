# Times R's Matrix package, which is CHOLMOD, on the matrices of bench/sparse.go.
# Arguments: a job, then triples of a name, an order and a file of binary triplets.
suppressPackageStartupMessages(library(Matrix))
message("R ", getRversion(), ", Matrix ", packageVersion("Matrix"), ", BLAS ", basename(dirname(extSoftVersion()[["BLAS"]])))
args <- commandArgs(trailingOnly = TRUE)

load <- function(order, path) {
  count <- file.size(path) / 24
  x <- matrix(readBin(path, "double", 3 * count, endian = "little"), count)
  sparseMatrix(x[, 2], x[, 1], x = x[, 3], dims = c(order, order), symmetric = TRUE, index1 = FALSE)
}

# The best of five calls, or of as many as start within two seconds, and at least three: the first ones map memory.
seconds <- function(f) {
  times <- c()
  while (length(times) < 3 || length(times) < 5 && sum(times) < 2) {
    gc()
    start <- Sys.time()
    f()
    times <- c(times, as.numeric(Sys.time() - start, units = "secs"))
  }
  min(times)
}

# Cholesky keeps its result in its argument, so each call gets a copy without it.
factorize <- function(a, super) {
  a@factors <- list()
  Cholesky(a, LDL = FALSE, super = super)
}

factor <- function(name, a) {
  chosen <- NULL
  time <- seconds(function() chosen <<- factorize(a, NA)) # NA lets CHOLMOD choose the method
  cat(name, "factor", time, "\n")
  cat(name, "nnz", sum(as.numeric(chosen@colcount)), "\n")
  cat(name, "refactor", seconds(function() update(chosen, a)), "\n")
}

# Braun's equations 1 to 5, with L and P taken from the factor beforehand.
normal <- function(name, a) {
  rows <- 1000
  n <- nrow(a)
  mu <- sin(seq_len(n))
  f <- factorize(a, FALSE)
  l <- as(f, "CsparseMatrix")
  p <- f@perm + 1L
  back <- order(p)
  logDet <- 2 * sum(log(diag(l)))
  forms <- list(
    covariance = list(power = 1, colour = function(z) l %*% z, whiten = function(r) solve(f, r, system = "L")),
    precision = list(power = -1, colour = function(z) solve(f, z, system = "Lt"), whiten = function(r) crossprod(l, r))
  )
  for (form in names(forms)) with(forms[[form]], {
    draw <- function() {
      z <- rnorm(n * rows)
      dim(z) <- c(n, rows)
      t(as.matrix(colour(z))[back, ] + mu)
    }
    density <- function(x) -(n * log(2 * pi) + power * logDet + colSums(as.matrix(whiten((t(x) - mu)[p, ]))^2)) / 2
    x <- draw()
    cat(name, form, "draws", seconds(draw), "\n")
    cat(name, form, "densities", seconds(function() density(x)), "\n")
    cat(name, form, "check", sprintf("%.17g", density(matrix(0, 2, n))[1]), "\n")
  })
}

job <- get(args[1])
for (k in seq(2, length(args), by = 3)) job(args[k], load(as.integer(args[k + 1]), args[k + 2]))
