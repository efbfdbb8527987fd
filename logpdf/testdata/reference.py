"""Writes gamma.json and densities.json from the textbook formulas on full matrices. Needs mpmath."""
import json
import math
import random
from mpmath import mp, mpf, matrix, log, loggamma, psi, pi, fsum

mp.dps = 150
random.seed(1)


def exact(terms):
    terms = list(terms)
    return [float(fsum(terms)), float("%.3g" % fsum(terms, absolute=True))]


def write(name, cases):
    with open(name, "w") as f:
        f.write("[\n" + ",\n".join(json.dumps(c, separators=(",", ":")) for c in cases) + "\n]\n")


def log_gamma_terms(a, m):
    return [m * (m - 1) * log(pi) / 4] + [loggamma(a - mpf(j) / 2) for j in range(m)]


def gamma_case(a, m):
    derivative = lambda k: exact(psi(k, a - mpf(j) / 2) for j in range(m))
    with mp.workdps(40):
        return {"A": a, "M": m, "LogGamma": exact(log_gamma_terms(a, m)), "Digamma": derivative(0), "Trigamma": derivative(1)}


def just_above(x):
    return math.nextafter(x, math.inf) if x else 1e-100


def factor(units, size=1):
    """An upper factor, row by row, for variables of the given units."""
    m = len(units)
    entry = lambda i, j: 0 if j < i else random.uniform(1, 2) if i == j else random.gauss(0, m**-0.5)
    return [float("%.4g" % (entry(i, j) * units[j] * size)) or 0 for i in range(m) for j in range(m)]


def gram(entries, m):
    u = matrix([entries[i * m:(i + 1) * m] for i in range(m)])
    return u.T * u


def log_det(a):
    l = mp.cholesky(a)
    return 2 * fsum(log(l[i, i]) for i in range(a.rows))


def trace(a):
    return fsum(a[i, i] for i in range(a.rows))


def density_case(nu, units):
    """The points are of the size of draws, where the terms cancel most."""
    m, n = len(units), mpf(nu)
    size = math.sqrt(max(nu, 1))
    case = {"Nu": nu, "Scale": factor(units)}
    s = gram(case["Scale"], m)
    s_inverse, s_log_det = s**-1, log_det(s)
    normalizer = [-n * m / 2 * log(2)] + [-term for term in log_gamma_terms(n / 2, m)]
    for name, sign in ("Wishart", 1), ("InverseWishart", -1):
        point = factor(units, size**sign)
        x = gram(point, m)
        ratio = s_inverse * x if sign > 0 else s * x**-1
        terms = [(sign * n - m - 1) / 2 * log_det(x), -trace(ratio) / 2, -sign * n / 2 * s_log_det] + normalizer
        jacobian = [m * log(2)] + [(m - j) * log(point[j * m + j]) for j in range(m)]
        case[name] = {"X": point, "Matrix": exact(terms), "Factor": exact(terms + jacobian)}
    for name, sign in ("Normal", 1), ("NormalPrecision", -1):
        x, mu = ([float("%.9g" % ((size + random.gauss(0, 1)) * unit**sign)) for unit in units] for _ in range(2))
        r = matrix(x) - matrix(mu)
        distance = (r.T * (s_inverse if sign > 0 else s) * r)[0]
        case[name] = {"X": x, "Mu": mu, "Want": exact([-m * log(2 * pi) / 2, -sign * s_log_det / 2, -distance / 2])}
    return case


def densities():
    for m in 1, 2, 3, 9, 17:
        spread = [10.0 ** (10 - 20 * (j * 5 % m) / max(1, m - 1)) for j in range(m)]
        for nu in [just_above(m - 1), 1e6] + ([m - 0.99, m + 3.5, 1e15] if m < 9 else []):
            for units in [spread] + ([[1] * m, spread[::-1], [1e-25] * m] if m < 9 else []):
                yield density_case(nu, units)


write("gamma.json", (gamma_case(a, m) for m in (1, 2, 3, 10, 1000)
                     for a in (just_above((m - 1) / 2), m / 2 - 0.495, m / 2, m / 2 + 15.3, 5e5, 5e14)))
write("densities.json", densities())
