# Writes golub.txt:  Rscript golub.R > golub.txt
# Needs Bioconductor's multtest (Debian: r-bioc-multtest).
data(golub, package = "multtest")
centred <- golub - rowMeans(golub)
# Centring costs one degree of freedom: the 38th value is zero.
singular <- svd(centred, nu = 0, nv = 0)$d[seq_len(ncol(golub) - 1)]
cat("# Singular values of the leukaemia expression matrix of Golub et al. (1999), Science 286, 531-537:\n")
cat("# 3051 genes by 38 samples, each gene centred, so 3051 variables and 37 observations.\n")
cat("# Computed by golub.R from the data set golub in Bioconductor's multtest (Pollard, Gilbert, Ge,\n")
cat("# Taylor and Dudoit; LGPL). These are summary statistics: no part of that package is copied here.\n")
cat(sprintf("%.10f\n", singular), sep = "")
