//go:build !noasm

package tri

import "github.com/wishart/wishart/internal/isa"

// The functions here that take a Matrix report whether the quad sweeps took the job.

const (
	quad = Tile / 2
	// largestQuadOrder is where AVX2's strips catch up, and a second core starts to pay.
	largestQuadOrder = 384
	// stackQuads is the most for which sumSquaresSolveRightQuadsAVX2 has scratch of its own.
	stackQuads = 6
)

// quadOrders is the largest order that each instruction set gives to the quad sweeps.
// AVX-512's strips have twice the lanes, and by instruction counts overtake them early.
var quadOrders = [...]int{isa.AVX2: largestQuadOrder, isa.AVX512: 32}

// quadColumns holds the byte at which each column of quads starts, in an upper matrix of any order.
var quadColumns = func() (starts [largestQuadOrder / quad]int) {
	upper := Matrix{upper: true}
	for i := range starts {
		starts[i] = 8 * upper.ColumnStart(i*quad)
	}
	return starts
}()

func (m *Matrix) inQuads() bool { return m.upper && m.rows <= quadOrders[isa.Active] }

func quadsFor(n int) int { return (n + quad - 1) >> 2 }

func (m *Matrix) quads() int { return quadsFor(m.rows) }

func runQuads(op operation, dst, a, b *Matrix) bool {
	if !b.inQuads() || !a.upper {
		return false
	}
	c, left, right, columns := &dst.data[0], &a.data[0], &b.data[0], &quadColumns[0]
	switch op {
	case opMul:
		mulQuadsAVX2(c, left, right, columns, a.quads())
	case opMulT:
		mulTQuadsAVX2(c, left, right, columns, a.quads())
	case opSolve:
		solveQuadsAVX2(c, left, right, &dst.reciprocals[0], columns, a.quads(), a.lead, a.lead+a.rows)
	default:
		solveTQuadsAVX2(c, left, right, &dst.reciprocals[0], columns, a.quads(), a.lead, a.lead+a.rows)
	}
	return true
}

func sumSquaresSolveRightInQuads(b, a *Matrix) (sum float64, done bool) {
	if !b.inQuads() {
		return 0, false
	}
	var space *float64
	if b.quads() > stackQuads {
		scratch := BorrowFull(b.rows, 3*Tile) // a tile and a half for each quad
		defer scratch.Release()
		space = &scratch.data[0]
	}
	return sumSquaresSolveRightQuadsAVX2(space, &a.data[0], &b.data[0], &quadColumns[0], a.quads(), 0, a.rows), true
}

func factorInQuads(a *Matrix) bool {
	if !a.inQuads() {
		return false
	}
	factorQuads(a.first(), &a.reciprocals[0], a.lead, a.lead+a.rows)
	return true
}

// factorTile waits on its divisions, so wider vectors would gain nothing.
func factorTile(t *tile, reciprocals *[Tile]float64, from, to int) {
	if isa.Active == isa.Portable {
		factorTilePortable(t, reciprocals, from, to)
	} else {
		factorQuads(t, &reciprocals[0], from, to)
	}
}

// factorQuads factors rows from ≤ i < to of the matrix that starts at first, and leaves
// a failure to show on the diagonal. The padding before them gets pivots of one meanwhile.
func factorQuads(first *tile, reciprocals *float64, from, to int) {
	for i := range from {
		first[i*(Tile+1)] = 1
	}
	factorQuadsAVX2(&first[0], &first[0], &first[0], reciprocals, &quadColumns[0], quadsFor(to), from, to)
	for i := range from {
		first[i*(Tile+1)] = 0
	}
}

// flipInQuads returns the order of the square that it reflected, or 0.
func flipInQuads(dst, src *Matrix) int {
	if !src.inQuads() {
		return 0
	}
	flipQuadsAVX2(&dst.data[0], &src.data[0], &quadColumns[0], src.quads())
	return src.quads() * quad
}

//go:noescape
func mulQuadsAVX2(c, a, b *float64, columns *int, quads int)

//go:noescape
func mulTQuadsAVX2(c, a, b *float64, columns *int, quads int)

//go:noescape
func solveQuadsAVX2(c, a, b, reciprocals *float64, columns *int, quads, from, to int)

//go:noescape
func solveTQuadsAVX2(c, a, b, reciprocals *float64, columns *int, quads, from, to int)

//go:noescape
func factorQuadsAVX2(c, a, b, reciprocals *float64, columns *int, quads, from, to int)

//go:noescape
func sumSquaresSolveRightQuadsAVX2(scratch, a, b *float64, columns *int, quads, from, to int) float64

//go:noescape
func flipQuadsAVX2(dst, src *float64, columns *int, quads int)
