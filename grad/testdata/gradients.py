"""Writes gradients.json: log densities, and their gradients by central
differences at 60 digits, from the textbook formulas on full matrices."""
import json

import mpmath as mp

mp.mp.dps = 60
H = mp.mpf(10) ** -20
M = 3
# Rows of upper triangles. Each is used as a symmetric matrix and as a factor.
POINT = [2.5, 0.75, -0.5, 1.5, 0.25, 3.0]
SCALE = [1.75, -0.5, 0.625, 2.25, 1.0, 1.25]
MU = [0.5, -1.0, 0.25]
ROWS = [[1.0, 0.5, -2.0], [0.0, -3.0, 1.5]]
CELLS = [(i, j) for i in range(M) for j in range(i, M)]


def upper(v):
    u = mp.zeros(M)
    for cell, value in zip(CELLS, v):
        u[cell] = value
    return u


def symmetric(v):
    u = upper(v)
    return u + u.T - mp.diag([u[i, i] for i in range(M)])


def gram(v):
    return upper(v).T * upper(v)


def trace(a):
    return sum(a[i, i] for i in range(M))


def wishart(x, nu, s):
    gamma = M * (M - 1) * mp.log(mp.pi) / 4 + sum(mp.loggamma((nu - j) / 2) for j in range(M))
    return ((nu - M - 1) * mp.log(mp.det(x)) - trace(s**-1 * x) - nu * M * mp.log(2) - nu * mp.log(mp.det(s))) / 2 - gamma


def inverse_wishart(x, nu, s):
    return wishart(x**-1, nu, s**-1) - (M + 1) * mp.log(mp.det(x))


def jacobian(v):
    return M * mp.log(2) + sum((M - j) * mp.log(upper(v)[j, j]) for j in range(M))


def gradient(f, v, is_symmetric=False):
    out = []
    for k in range(len(v)):
        moved = lambda h: [mp.mpf(e) + (h if i == k else 0) for i, e in enumerate(v)]
        slope = (f(moved(H)) - f(moved(-H))) / (2 * H)
        out.append(float(slope / 2 if is_symmetric and CELLS[k][0] != CELLS[k][1] else slope))
    return out


def unflatten(x):
    return [mp.exp(x[j * (j + 1) // 2 + i]) if i == j else x[j * (j + 1) // 2 + i] for i, j in CELLS]


FORMS = {
    "Scale": symmetric,
    "ScaleCholesky": gram,
    "InverseScale": lambda v: symmetric(v) ** -1,
    "InverseScaleCholesky": lambda v: gram(v) ** -1,
}
FLAT = [0.25, -0.5, -0.75, 1.5, 0.125, 0.5]
densities, normals = [], []
for name, density in [("Wishart", wishart), ("InverseWishart", inverse_wishart)]:
    faces = {
        name: lambda x, nu, s: density(symmetric(x), nu, s),
        "Cholesky" + name: lambda x, nu, s: density(gram(x), nu, s) + jacobian(x),
    }
    for family, f in faces.items():
        for form, scale in FORMS.items():
            for nu in [mp.mpf(2.0625), mp.mpf(7.5)]:
                flat = lambda x: faces["Cholesky" + name](unflatten(x), nu, scale(SCALE)) + x[0] + x[2] + x[5]
                densities.append({
                    "Family": family, "Form": form, "Nu": float(nu),
                    "LogProb": float(f(POINT, nu, scale(SCALE))),
                    "DX": gradient(lambda v: f(v, nu, scale(SCALE)), POINT, family == name),
                    "DNu": gradient(lambda v: f(POINT, v[0], scale(SCALE)), [nu])[0],
                    "DScale": gradient(lambda v: f(POINT, nu, scale(v)), SCALE, "Cholesky" not in form),
                    "FlatLogProb": float(flat(FLAT)), "DFlat": gradient(flat, FLAT),
                })


def normal(mu, sigma):
    residuals = [mp.matrix(row) - mp.matrix(mu) for row in ROWS]
    return -sum(M * mp.log(2 * mp.pi) + mp.log(mp.det(sigma)) + (r.T * sigma**-1 * r)[0] for r in residuals) / 2


for form in ["ScaleCholesky", "InverseScaleCholesky"]:
    sigma = FORMS[form]
    normals.append({
        "Form": form, "LogProb": float(normal(MU, sigma(SCALE))),
        "DX": gradient(lambda v: normal(v, sigma(SCALE)), MU),
        "DScale": gradient(lambda v: normal(MU, sigma(v)), SCALE),
    })

with open("gradients.json", "w") as out:
    text = json.dumps({"Point": POINT, "Scale": SCALE, "Flat": FLAT, "Mu": MU, "Rows": sum(ROWS, []), "Densities": densities, "Normals": normals})
    print(text.replace('{"F', '\n{"F'), file=out)
