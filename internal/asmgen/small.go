package main

import (
	"fmt"
	"math"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The small kernels do a whole operation on upper matrices of order up to
// twelve, in columns of one AVX2 vector: a column's rows are registers 0 to 11.
// Their mask has a bit for each row that is not padding, and so tells whether
// the matrix has a second panel.
const (
	quad       = 4
	smallOrder = 3 * quad
)

type small struct {
	x86
	mask reg.Register
}

// The registers that no column needs.
const (
	entryRegister vector = smallOrder + iota
	rowRegister
	totalRegister
	zeroRegister
)

func smallKernels(x x86) {
	for _, k := range kernels {
		smallLeft(x, k)
	}
	smallSumSquares(x)
	smallFactor(x, "factorSmall", smallOrder)
	smallFactor(x, "factorTile", tile)
	smallFlip(x)
}

func beginSmall(x x86, name, arguments, result string) small {
	x.function(name, "func("+arguments+", mask int)"+result)
	x.zero(zeroRegister)
	return small{x, x.argument("mask")}
}

// place is the address of entry (i, j).
func place(matrix reg.Register, i, j int) operand.Mem {
	return at(matrix, j/tile*tileBytes+i*line+j%tile*entry)
}

func (s small) skipUnless(rows int, label string) {
	s.TESTQ(operand.I32(rows), s.mask)
	s.JZ(operand.LabelRef(label))
}

func (s small) skipUnlessTwoPanels(label string) { s.skipUnless(0xff00, label) }

// reciprocals returns a table of the reciprocals of a's diagonal, zero for padding.
func (s small) reciprocals(a reg.Register) operand.Mem {
	table := s.AllocLocal(smallOrder * entry)
	s.loadOne(reg.X0)
	for k := range smallOrder {
		padding := fmt.Sprint("padding", k)
		s.VMOVAPD(reg.X15, reg.X1)
		s.skipUnless(1<<k, padding)
		s.VDIVSD(place(a, k, k), reg.X0, reg.X1)
		s.Label(padding)
		s.VMOVSD(reg.X1, table.Offset(k*entry))
	}
	return table
}

func (s small) loadOne(to reg.Register) {
	bits := s.GP64()
	s.MOVQ(operand.U64(math.Float64bits(1)), bits)
	s.VMOVQ(bits, to)
}

// clearRest zeroes what lies below and beside the column that starts at left.
func (s small) clearRest(c reg.Register, left int) {
	for row := left + quad; row < (left/tile+1)*tile; row++ {
		s.VMOVUPD(s.v(zeroRegister), place(c, row, left))
	}
	if left+quad == smallOrder {
		for row := range 2 * tile {
			s.VMOVUPD(s.v(zeroRegister), place(c, row, smallOrder))
		}
	}
}

func smallLeft(x x86, k kernel) {
	s := beginSmall(x, k.name+"Small", "c, a, b *float64", "")
	c, a, b := x.argument("c"), x.argument("a"), x.argument("b")
	var reciprocals operand.Mem
	if k.solve {
		reciprocals = s.reciprocals(a)
	}
	// The longest column goes first, so that the others fill its waits.
	s.skipUnlessTwoPanels("onePanel")
	for left := smallOrder - quad; left >= 0; left -= quad {
		if left == tile-quad {
			s.Label("onePanel")
		}
		if k.solve {
			s.solveColumn(k, a, b, reciprocals, left)
		} else {
			s.multiplyColumn(k, a, b, left)
		}
		for row := range left + quad {
			if row > left {
				s.clearLanes(vector(row), row-left, zeroRegister)
			}
			s.VMOVUPD(s.v(vector(row)), place(c, row, left))
		}
		s.clearRest(c, left)
	}
	s.leave()
}

func (s small) broadcastA(op kernel, a reg.Register, row, k int) {
	if op.transposed {
		row, k = k, row
	}
	s.VBROADCASTSD(place(a, row, k), s.v(entryRegister))
}

func (s small) multiplyColumn(op kernel, a, b reg.Register, left int) {
	for k := range left + quad {
		s.VMOVUPD(place(b, k, left), s.v(rowRegister))
		for row := range left + quad {
			if !op.needs(row, k) {
				continue
			}
			s.broadcastA(op, a, row, k)
			if k > 0 && op.needs(row, k-1) {
				s.addProduct(vector(row), entryRegister, rowRegister)
			} else {
				s.VMULPD(s.v(entryRegister), s.v(rowRegister), s.v(vector(row)))
			}
		}
	}
}

func (s small) solveColumn(op kernel, a, b reg.Register, reciprocals operand.Mem, left int) {
	for row := range left + quad {
		s.VMOVUPD(place(b, row, left), s.v(vector(row)))
	}
	order := op.substitution(left + quad)
	for step, k := range order {
		s.VBROADCASTSD(reciprocals.Offset(k*entry), s.v(entryRegister))
		s.scale(vector(k), entryRegister)
		for _, row := range order[step+1:] {
			s.broadcastA(op, a, row, k)
			s.subtractProduct(vector(row), entryRegister, vector(k))
		}
	}
}

// loadTransposed puts column j of four rows, in the given order, in register to+j.
func (s small) loadTransposed(to vector, matrix reg.Register, rows [quad]int, left int) {
	for j := 0; j < quad; j += 2 {
		for i, half := range []reg.Register{reg.X12, reg.X13} {
			s.VMOVUPD(place(matrix, rows[i], left+j), half)
			s.VINSERTF128(operand.U8(1), place(matrix, rows[i+2], left+j), s.v(entryRegister+vector(i)), s.v(entryRegister+vector(i)))
		}
		interleave(s.x86, 1, entryRegister, rowRegister, to+vector(j), to+vector(j+1))
	}
}

// smallSumSquares returns the sum of the squares of b·a⁻¹, four rows at a time.
func smallSumSquares(x x86) {
	s := beginSmall(x, "sumSquaresSolveRightSmall", "b, a *float64", "float64")
	b, a := x.argument("b"), x.argument("a")
	reciprocals := s.reciprocals(a)
	s.zero(totalRegister)
	s.skipUnlessTwoPanels("onePanel")
	for _, n := range []int{smallOrder, tile} {
		if n == tile {
			s.Label("onePanel")
		}
		for top := 0; top < n; top += quad {
			for left := top; left < n; left += quad {
				s.loadTransposed(vector(left), b, [quad]int{top, top + 1, top + 2, top + 3}, left)
			}
			for k := top; k < n; k++ {
				s.VBROADCASTSD(reciprocals.Offset(k*entry), s.v(entryRegister))
				s.scale(vector(k), entryRegister)
				for j := k + 1; j < n; j++ {
					s.VBROADCASTSD(place(a, k, j), s.v(entryRegister))
					s.subtractProduct(vector(j), entryRegister, vector(k))
				}
				if k == top {
					s.scale(vector(top), vector(top))
				} else {
					s.addProduct(vector(top), vector(k), vector(k))
				}
			}
			s.VADDPD(s.v(vector(top)), s.v(totalRegister), s.v(totalRegister))
		}
		s.VMOVAPD(s.v(totalRegister), reg.Y0)
		s.returnSumOfY0()
	}
}

// smallFactor is the Cholesky factorization. A step divides its row by the pivot
// and updates the rows below, so that the next step does not wait for a root.
func smallFactor(x x86, name string, n int) {
	s := beginSmall(x, name, "a, reciprocals *float64", "")
	a, reciprocals := x.argument("a"), x.argument("reciprocals")
	const row, ratio, pivot, spare vector = 0, 3, 6, 7 // row and ratio are three registers each
	s.loadOne(reg.X8)
	for k := range n {
		skip := fmt.Sprint("skip", k)
		if k < tile {
			s.VMOVSD(reg.X15, at(reciprocals, k*entry))
		}
		s.skipUnless(1<<k, skip)
		s.VBROADCASTSD(place(a, k, k), s.v(pivot))
		for q := k / quad; q < n/quad; q++ {
			s.VMOVUPD(place(a, k, q*quad), s.v(row+vector(q)))
			if k%quad > 0 && q == k/quad {
				s.clearLanes(row+vector(q), k%quad, zeroRegister)
			}
			if k+1 < (q+1)*quad {
				s.VDIVPD(s.v(pivot), s.v(row+vector(q)), s.v(ratio+vector(q)))
			}
		}
		for below := k + 1; below < n; below++ {
			s.VBROADCASTSD(place(a, k, below), s.v(entryRegister))
			for q := below / quad; q < n/quad; q++ {
				s.VMOVUPD(place(a, below, q*quad), s.v(spare))
				s.subtractProduct(spare, entryRegister, ratio+vector(q))
				s.VMOVUPD(s.v(spare), place(a, below, q*quad))
			}
		}
		s.VSQRTPD(s.v(pivot), s.v(pivot))
		s.VDIVSD(reg.X6, reg.X8, reg.X7)
		if k < tile {
			s.VMOVSD(reg.X7, at(reciprocals, k*entry))
		}
		s.VBROADCASTSD(reg.X7, s.v(spare))
		for q := k / quad; q < n/quad; q++ {
			s.scale(row+vector(q), spare)
			if q == k/quad {
				s.VBLENDPD(operand.U8(1<<(k%quad)), s.v(pivot), s.v(row+vector(q)), s.v(row+vector(q)))
			}
			s.VMOVUPD(s.v(row+vector(q)), place(a, k, q*quad))
		}
		s.Label(skip)
	}
	s.leave()
}

// smallFlip reflects the first twelve rows and columns about their antidiagonal.
func smallFlip(x x86) {
	x.function("flipSmall", "func(dst, src *float64)")
	s, dst, src := small{x86: x}, x.argument("dst"), x.argument("src")
	s.zero(zeroRegister)
	const last = smallOrder - 1
	for left := 0; left < smallOrder; left += quad {
		for top := 0; top <= left; top += quad {
			s.loadTransposed(0, src, [quad]int{top + 3, top + 2, top + 1, top}, left)
			for j := range quad {
				s.VMOVUPD(s.v(vector(j)), place(dst, last-left-j, last-top-3))
			}
		}
		s.clearRest(dst, left)
	}
	s.leave()
}
