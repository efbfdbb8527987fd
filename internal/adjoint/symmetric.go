package adjoint

import (
	"gonum.org/v1/gonum/floats"

	"github.com/wishart/wishart/internal/tri"
)

// A symmetric matrix is h + hᵀ, where h is its upper triangle with half its
// diagonal. So the upper triangle of its product with an upper matrix takes two
// triangular products, where a full product would cost as much as three.

func borrowHalf(s *tri.Matrix) *tri.Matrix {
	h := tri.BorrowUpper(s.Order())
	h.Copy(s)
	for j := range s.Order() {
		h.Set(j, j, h.At(j, j)/2)
	}
	return h
}

// timesSymmetric sets dst to the upper triangle of t·s. dst may be s.
func timesSymmetric(dst, t, s *tri.Matrix) {
	h := borrowHalf(s)
	defer h.Release()
	tri.MulRightT(dst, t, h)
	tri.Mul(h, t, h)
	floats.AddScaled(dst.Data(), 1, h.Data())
}

// symmetricTimes sets dst to the upper triangle of s·t. dst may be s.
func symmetricTimes(dst, s, t *tri.Matrix) {
	h, part := borrowHalf(s), tri.BorrowUpper(s.Order())
	defer h.Release()
	defer part.Release()
	tri.Mul(dst, h, t)
	tri.MulT(part, h, t)
	floats.AddScaled(dst.Data(), 1, part.Data())
}

// Congruence sets dst = tᵀ·s·t for a symmetric s, which dst may be.
func Congruence(dst, t, s *tri.Matrix) {
	symmetricTimes(dst, s, t)
	tri.MulT(dst, t, dst)
}

// OuterCongruence sets dst = t·s·tᵀ for a symmetric s, which dst may be.
func OuterCongruence(dst, t, s *tri.Matrix) {
	timesSymmetric(dst, t, s)
	tri.MulRightT(dst, dst, t)
}

// Shift adds c to the diagonal of s.
func Shift(s *tri.Matrix, c float64) {
	for j := range s.Order() {
		s.Set(j, j, s.At(j, j)+c)
	}
}
