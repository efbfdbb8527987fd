"""Writes singular.json and noncentral.json from the formulas on full matrices. Needs mpmath."""
import json
import random
from mpmath import mp, mpf, matrix, eye, log, loggamma, exp, pi, fsum

mp.dps = 150
random.seed(5)


def gaussian(rows, units):
    """Entries have few bits, so that a Gram matrix is exact in float64 and has the rank that it should."""
    a = matrix(max(rows, 1), len(units))
    for i in range(rows):
        for j, unit in enumerate(units):
            a[i, j] = mpf(round(random.gauss(0, 1) * 1024)) / 1024 * unit
    return a


def gram(a):
    return a.T * a


def flat(a):
    return [float(v) for row in a.tolist() for v in row]


def trace(a):
    return fsum(a[i, i] for i in range(a.rows))


def exact(terms):
    return [float(fsum(terms)), float("%.3g" % fsum(terms, absolute=True))]


def pseudo_terms(n, m, sigma, w, eigenvalues):
    """Uhlig (1994), Theorem 6."""
    return [mpf(n * n - m * n) / 2 * log(pi), -mpf(m * n) / 2 * log(2), -mpf(n * (n - 1)) / 4 * log(pi),
            -fsum(loggamma(mpf(n - j) / 2) for j in range(n)), -n * log(mp.det(sigma)) / 2,
            -trace(sigma**-1 * w) / 2] + [mpf(n - m - 1) / 2 * log(v) for v in eigenvalues]


def singular(n, units, inverse):
    m = len(units)
    scale = gram(gaussian(3 * m, units))
    f = gaussian(n, units)
    x = gram(f)
    values, vectors = mp.eigsy(x)
    top = range(m - n, m)
    if inverse:
        plus = sum((vectors[:, k] * vectors[:, k].T / values[k] for k in top), matrix(m, m))
        terms = pseudo_terms(n, m, scale**-1, plus, [1 / values[k] for k in top])
        terms += [(n - 2 * m - 1) * log(values[k]) for k in top]
    else:
        terms = pseudo_terms(n, m, scale, x, [values[k] for k in top])
    return dict(N=n, M=m, Inverse=inverse, Scale=flat(scale), Factor=flat(f), LogProb=exact(terms))


def transform(nu, sigma, theta, z, s):
    """The mean of exp(s·tr(ZX)). The log determinant is followed from Z = 0 in steps that turn it little."""
    m = sigma.rows
    log_det, last, t = 0, 1, mpf(1) / 100 / (1 + mp.mnorm(z * sigma, 1)) / m
    while True:
        det = mp.det(eye(m) - 2 * s * t * z * sigma)
        log_det, last = log_det + log(det / last), det
        if t == 1:
            return exp(s * trace((eye(m) - 2 * s * z * sigma)**-1 * z * theta) - mpf(nu) / 2 * log_det)
        t = min(1, t * mpf(1.25))


def noncentral(nu, sigma_rank, theta_rank, size, sigma_units, theta_units=None, z_units=None):
    theta_units = theta_units or sigma_units
    z_units = z_units or [1 / u for u in sigma_units]
    m = len(sigma_units)
    sigma, theta = gram(gaussian(sigma_rank, sigma_units)), gram(gaussian(theta_rank, theta_units))
    z = gram(gaussian(2 * m, z_units)) * size
    mixed = z - gram(gaussian(1, z_units)) * 4 * size
    phi = mp.mpc(transform(nu, sigma, theta, mixed, mp.j))
    return dict(M=m, Nu=nu, Sigma=flat(sigma), Theta=flat(theta), Z=flat(z), Mixed=flat(mixed),
                Laplace=float(transform(nu, sigma, theta, z, -1)), Characteristic=[float(phi.real), float(phi.imag)])


def write(name, cases):
    with open(name, "w") as out:
        out.write("[\n" + ",\n".join(json.dumps(c, separators=(",", ":")) for c in cases) + "\n]\n")


two = mpf(2)
write("singular.json", [
    singular(n, units, inverse)
    for n, units in [(1, [1] * 2), (2, [1] * 3), (2, [two**-20] * 5), (3, [two**20] * 4), (4, [1] * 10), (9, [1] * 11),
                     (1, [two**-20, 1, two**20]), (2, [two**-20, 1, two**20, 1]), (3, [two**20, 1, two**-20, two**10])]
    for inverse in (False, True)])
write("noncentral.json", [
    noncentral(2.5, 4, 1, two**-6, [1] * 2),
    noncentral(6.3, 12, 1, two**-12, [1] * 6),
    noncentral(6.3, 12, 6, 1, [1] * 6),  # the determinant winds round the origin
    noncentral(2.5, 6, 3, two**50, [1] * 3),
    noncentral(0, 2, 1, two**60, [1]),  # only the atom at zero is left
    noncentral(1e12, 6, 2, two**-46, [1] * 3),
    noncentral(3.5, 2, 3, two**-5, [1] * 4),
    noncentral(2, 1, 2, two**-5, [1] * 5),
    noncentral(3.5, 0, 2, two**-5, [1] * 3),
    noncentral(3.5, 5, 0, two**-2, [1] * 3),
    noncentral(2.5, 6, 2, two**-5, [two**-20, 1, two**20]),
    noncentral(2.5, 6, 3, two**-5, [1, two**-20, 1], [1] * 3, [1] * 3),  # Σ⁻¹Θ is huge
    # Z weighs some variables far more than others.
    noncentral(1.5, 4, 2, two**-2, [1] * 2, None, [1, two**30]),
    noncentral(5.5, 12, 3, two**-4, [1] * 6, None, [1, two**30, two**-3, two**15, 1, two**30]),
    noncentral(4.5, 10, 5, two**-4, [1, two**20, 1, two**10, 1], None, [1] * 5),
    noncentral(4.5, 4, 0, two**-4, [1] * 5, None, [1, 1, two**25, 1, two**12]),
])
