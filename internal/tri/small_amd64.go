//go:build !noasm

package tri

import "github.com/wishart/wishart/internal/isa"

// Up to smallOrder, padding and the sweep would cost more than the arithmetic,
// so one AVX2 routine does a whole operation on upper matrices. Each function
// here reports whether it took the job.
const smallOrder = 12

func (m *Matrix) small() bool { return m.rows <= smallOrder && m.upper && isa.Active != isa.Portable }

// rowMask has a bit for each row that is not padding.
func (m *Matrix) rowMask() int { return (1<<(m.rows&15) - 1) << (m.lead & 7) }

func runSmall(op operation, dst, a, b *Matrix) bool {
	switch {
	case !b.small() || !a.upper:
		return false
	case op == opMul:
		mulSmallAVX2(&dst.data[0], &a.data[0], &b.data[0], a.rowMask())
	case op == opMulT:
		mulTSmallAVX2(&dst.data[0], &a.data[0], &b.data[0], a.rowMask())
	case op == opSolve:
		solveSmallAVX2(&dst.data[0], &a.data[0], &b.data[0], a.rowMask())
	default:
		solveTSmallAVX2(&dst.data[0], &a.data[0], &b.data[0], a.rowMask())
	}
	return true
}

func sumSquaresSolveRightSmall(b, a *Matrix) (sum float64, done bool) {
	if !b.small() {
		return 0, false
	}
	return sumSquaresSolveRightSmallAVX2(&b.data[0], &a.data[0], a.rowMask()), true
}

func factorSmall(a *Matrix) bool {
	switch {
	case !a.small():
		return false
	case a.panels == 1:
		factorTileAVX2(&a.data[0], &a.reciprocals[0], a.rowMask())
	default:
		factorSmallAVX2(&a.data[0], &a.reciprocals[0], a.rowMask())
	}
	return true
}

// flipSmall returns the order of the square that it reflected, or 0.
func flipSmall(dst, src *Matrix) int {
	if !src.small() || src.panels == 1 {
		return 0
	}
	flipSmallAVX2(&dst.data[0], &src.data[0])
	return smallOrder
}

//go:noescape
func mulSmallAVX2(c, a, b *float64, mask int)

//go:noescape
func mulTSmallAVX2(c, a, b *float64, mask int)

//go:noescape
func solveSmallAVX2(c, a, b *float64, mask int)

//go:noescape
func solveTSmallAVX2(c, a, b *float64, mask int)

//go:noescape
func sumSquaresSolveRightSmallAVX2(b, a *float64, mask int) float64

//go:noescape
func factorSmallAVX2(a, reciprocals *float64, mask int)

//go:noescape
func factorTileAVX2(a, reciprocals *float64, mask int)

//go:noescape
func flipSmallAVX2(dst, src *float64)
