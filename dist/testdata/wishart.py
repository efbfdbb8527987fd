"""Writes wishart.json from the textbook formulas on full matrices. Needs mpmath.

Each value is [exact, size of its terms], or null where it does not exist.
"""
import json
import math
import random
from mpmath import mp, mpf, matrix, log, loggamma, digamma, exp, sqrt, pi, fsum

mp.dps = 150
random.seed(2)


def exact(*terms):
    return [float(fsum(terms)), float("%.3g" % fsum(terms, absolute=True))]


def sized(value, size):
    return [float(value), float("%.3g" % abs(size))]


def upper(a):
    return mp.cholesky((a + a.T) / 2).T


def log_det(a):
    u = upper(a)
    return 2 * fsum(log(u[i, i]) for i in range(a.rows))


def trace(a):
    return fsum(a[i, i] for i in range(a.rows))


def flat(a):
    return [float(a[i, j]) if i <= j else 0 for i in range(a.rows) for j in range(a.rows)]


def random_factor(units, size=1):
    m = len(units)
    entry = lambda i, j: 0 if j < i else random.uniform(1, 2) if i == j else random.gauss(0, m**-0.5)
    return matrix([[float("%.4g" % (entry(i, j) * units[j] * size)) for j in range(m)] for i in range(m)])


def log_gamma(nu, m):
    return m * (m - 1) * log(pi) / 4 + fsum(loggamma((nu - j) / 2) for j in range(m))


def mv_digamma(nu, m):
    return fsum(digamma((nu - j) / 2) for j in range(m))


def chi_moment(df, power):
    return 2 ** (mpf(power) / 2) * exp(loggamma((df + power) / 2) - loggamma(df / 2)) if df + power > 0 else None


def matrix_moments(sign, nu, s, entries, pairs):
    m = s.rows

    def multiple(a, alpha):
        return alpha and [sized(alpha * a[i, j], alpha * sqrt(a[i, i] * a[j, j])) for i, j in entries]

    def covariance(i, j, k, l):
        paired, crossed = 0, nu
        if sign < 0:
            paired = 2 / ((nu - m) * (nu - m - 1) ** 2 * (nu - m - 3))
            crossed = paired * (nu - m - 1) / 2
        value = paired * s[i, j] * s[k, l] + crossed * (s[i, k] * s[j, l] + s[i, l] * s[j, k])
        return sized(value, (paired + 2 * crossed) * sqrt(s[i, i] * s[j, j] * s[k, k] * s[l, l]))

    excess = nu - m - 1 if nu > m + 1 else None
    over_excess, second = excess and 1 / excess, sign > 0 or nu > m + 3
    return {
        "Mean": multiple(s, nu if sign > 0 else over_excess),
        "Mode": multiple(s, excess if sign > 0 else 1 / (nu + m + 1)),
        "MeanInverse": multiple(s**-1, over_excess if sign > 0 else nu),
        "Variance": [covariance(i, j, i, j) for i, j in entries] if second else None,
        "Covariance": [covariance(*p) if second else None for p in pairs],
    }


def factor_moments(sign, nu, u, degrees, entries, pairs):
    """The factor is RU, where R is Bartlett's matrix, or the inverse of its mirror image."""
    m = u.rows
    norm = [mp.norm(u[:, j]) for j in range(m)]

    def variances(i):
        if sign > 0:
            return [0] * i + [degrees[i] - chi_moment(degrees[i], 1) ** 2] + [1] * (m - 1 - i)
        if degrees[i] <= 2:
            return None
        # Row i of R·Z = I gives each entry's mean square from those before it.
        squares = [1 / (degrees[i] - 2)]
        for j in range(i + 1, m):
            squares.append(fsum(squares) / (degrees[j] - 2))
        return [0] * i + [squares[0] - chi_moment(degrees[i], -1) ** 2] + squares[1:]

    def covariance(i, j, k, l):
        row = variances(i)
        if not row or not variances(k):
            return None
        if i != k:
            return [0, 0]
        return sized(fsum(row[t] * u[t, j] * u[t, l] for t in range(m)), max(row) * norm[j] * norm[l])

    def rows(weights):
        return [sized(weights[i] * u[i, j], weights[i] * norm[j]) for i, j in entries] if all(weights) else None

    return {
        "Mean": rows([chi_moment(df, sign) for df in degrees]),
        "Mode": rows([(nu > m and sqrt(nu - i - 1)) if sign > 0 else 1 / sqrt(nu + i + 1) for i in range(m)]),
        "Variance": [covariance(i, j, i, j) for i, j in entries] if variances(0) else None,
        "Covariance": [covariance(*p) for p in pairs],
    }


def family(sign, nu, u, other, units, entries, pairs):
    m, s = u.rows, u.T * u
    degrees = [nu - i if sign > 0 else nu - m + 1 + i for i in range(m)]
    of_matrix, of_factor = matrix_moments(sign, nu, s, entries, pairs), factor_moments(sign, nu, u, degrees, entries, pairs)
    normalizer = [-nu * m / 2 * log(2), -log_gamma(nu, m), -sign * nu / 2 * log_det(s)]
    point = random_factor(units, max(nu, 1) ** (sign / 2))
    x = point.T * point
    terms = [(sign * nu - m - 1) / 2 * log_det(x), -trace(s**-sign * x**sign) / 2] + normalizer
    of_matrix["LogProb"] = exact(*terms)
    of_factor["LogProb"] = exact(*terms, m * log(2), *[(m - j) * log(point[j, j]) for j in range(m)])

    # From here on, terms of size nu·log nu must cancel: they do not count towards the size.
    log_diagonal = [(log(u[j, j]), sign * (log(2) + digamma(degrees[j] / 2)) / 2) for j in range(m)]
    of_matrix["MeanLogDet"] = exact(*[2 * term for pair in log_diagonal for term in pair])
    entropy = -(sign * nu - m - 1) * fsum(map(fsum, log_diagonal)) + nu * m / 2 - fsum(normalizer)
    size = m * m + (m + 1) * fsum(abs(a) + abs(b) for a, b in log_diagonal)
    of_matrix["Entropy"] = sized(entropy, size)
    of_factor["Entropy"] = sized(entropy - m * log(2) - fsum((m - j) * fsum(log_diagonal[j]) for j in range(m)), size)

    def divergence(nu_q, s_q):
        ratio = s_q**-sign * s**sign
        return ((nu - nu_q) / 2 * mv_digamma(nu, m) - sign * nu_q / 2 * (log_det(s) - log_det(s_q))
                + nu / 2 * (trace(ratio) - m) + log_gamma(nu_q, m) - log_gamma(nu, m))

    far, near = divergence(m + mpf(2.5), other.T * other), divergence(mpf(float(nu + 1)), s)
    # Rounding the scale moves a divergence by about √(nu·divergence) roundings.
    kl = [sized(value, m + value + sqrt(nu * value)) for value in (far, near)]
    return {"X": flat(point), "Matrix": of_matrix, "Factor": of_factor, "FarKL": kl[0], "NearKL": kl[1]}


def cases():
    for m in 1, 2, 4, 11:
        just_above = math.nextafter(m - 1, m) if m > 1 else 1e-100
        spread = [10.0 ** (10 - 20 * (j * 3 % m) / max(1, m - 1)) for j in range(m)]
        last, middle = m - 1, m // 2
        entries = sorted({(0, 0), (0, last), (middle, last), (last, last)})
        pairs = sorted({(0, middle, 0, last), (middle, last, middle, middle), (last, last, 0, middle), (last, 0, middle, last)})
        for units in [spread] + ([[1e-20] * m] if m == 2 else []):
            u, other = random_factor(units), random_factor(units)
            s = u.T * u
            laws = [{"Nu": nu, "Wishart": family(1, mpf(nu), u, other, units, entries, pairs),
                     "InverseWishart": family(-1, mpf(nu), u, other, units, entries, pairs)}
                    for nu in [just_above, m + 3.5, 1e6] + ([m - 0.9, m, m + 1, m + 3, 29.5, 1e15] if m < 9 and units is spread else [])]
            yield {"Scale": flat(s), "Factor": flat(u), "Inverse": flat(s**-1), "InverseFactor": flat(upper(s**-1)),
                   "Other": flat(other), "Entries": entries, "Pairs": pairs, "Laws": laws}


with open("wishart.json", "w") as f:
    f.write(json.dumps(list(cases()), separators=(",", ":")).replace('{"Nu"', '\n{"Nu"') + "\n")
