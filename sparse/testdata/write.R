# Writes the r-*.mtx files: Rscript write.R
library(Matrix)
real <- matrix(c(4.5, -0.25, 0, 1e-7, -0.25, 3, 0, 0, 0, 0, 1250000, -2, 1e-7, 0, -2, 0.75), 4)
whole <- matrix(c(4, -1, 0, -1, 4, -2, 0, -2, 5), 3)
ones <- 1 * (whole != 0)
for (name in c("real", "whole", "ones")) {
  general <- as(as(Matrix(get(name), sparse = TRUE), "generalMatrix"), "CsparseMatrix")
  writeMM(general, sprintf("r-%s-general.mtx", name))
  writeMM(forceSymmetric(general, "U"), sprintf("r-%s-upper.mtx", name))
}
