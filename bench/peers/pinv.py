"""Prints "pinv seconds" for SciPy's pseudo-inverse, by a dense SVD, of a matrix of order m and rank n."""
import sys
import timeit

import numpy as np
from scipy import linalg

m, n = map(int, sys.argv[1:])
factor = np.random.default_rng(1).standard_normal((n, m))
scatter = factor.T @ factor
print("pinv", min(timeit.repeat(lambda: linalg.pinv(scatter), number=1, repeat=3)))
