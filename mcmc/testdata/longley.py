"""Prints the least-squares fit of Longley's data in 60 digits, for regression_test.go."""
import mpmath as mp

mp.mp.dps = 60
rows = [[mp.mpf(v) for v in line.split(",")] for line in open("longley.csv") if line[0].isdigit()]
x, y = mp.matrix([[1] + r[1:] for r in rows]), mp.matrix([r[0] for r in rows])
inverse = (x.T * x) ** -1
b = inverse * x.T * y
variance = mp.norm(y - x * b) ** 2 / (x.rows - x.cols)
for j in range(x.cols):
    print("{%s, %s}," % (mp.nstr(b[j], 16), mp.nstr(mp.sqrt(variance * inverse[j, j]), 16)))
print("residual sum of squares:", mp.nstr(mp.norm(y - x * b) ** 2, 16))
print("last row:", mp.nstr((x[15, :] * b)[0], 16), mp.nstr(mp.sqrt(variance * (1 + (x[15, :] * inverse * x[15, :].T)[0])), 16))
