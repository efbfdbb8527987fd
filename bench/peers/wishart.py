"""Prints "job m nanoseconds-per-call" for SciPy's frozen distributions, called
for many draws or densities at once, with the inputs of openblas.c."""
import sys
import timeit

import numpy as np
import scipy
from scipy import linalg, stats

print("SciPy", scipy.__version__, file=sys.stderr)
rng = np.random.default_rng(1)
for m in map(int, sys.argv[1:]):
    scale = linalg.toeplitz(1 / np.arange(1, m + 1))
    calls = 2 + 200000 // (m * m + 100)
    wishart, inverse = stats.wishart(m + 5, scale), stats.invwishart(m + 5, scale)
    points = np.moveaxis(np.tile(scale, (calls, 1, 1)), 0, -1)
    for name, job in {
        "Wishart": lambda: wishart.rvs(calls, rng),
        "InverseWishart": lambda: inverse.rvs(calls, rng),
        "WishartLogProb": lambda: wishart.logpdf(points),
    }.items():
        print(name, m, min(timeit.repeat(job, number=1, repeat=5)) / calls * 1e9)
