package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// quadSweep is a routine that does a whole operation on upper matrices. Of its
// arguments, columns is the table of the bytes at which each column of quads
// starts, quads is the order, and the rows from ≤ i < to are not padding.
type quadSweep struct {
	x86
	columns reg.Register
}

// stackQuads is the largest order at which sumSquaresSweep can use its own frame as scratch.
const stackQuads = 6

func quadKernels(x x86) {
	for _, k := range kernels {
		leftSweep(x, k, false)
	}
	leftSweep(x, kernel{"factor", true, true}, true)
	sumSquaresSweep(x)
	flipSweep(x)
}

func beginQuads(x x86, name, pointers, rest string) quadSweep {
	x.function(name+"Quads", "func("+pointers+" *float64, columns *int, quads int"+rest)
	return quadSweep{x, x.argument("columns")}
}

func (q quadSweep) plus(r reg.Register, n int) reg.Register {
	sum := q.GP64()
	q.LEAQ(at(r, n), sum)
	return sum
}

// column returns the bytes at which column index+n starts.
func (q quadSweep) column(index reg.Register, n int) reg.Register {
	bytes := q.GP64()
	q.MOVQ(operand.Mem{Base: q.columns, Index: index, Scale: 8, Disp: 8 * n}, bytes)
	return bytes
}

// down returns the address of a row in the first column of the matrix that an argument names.
func (q quadSweep) down(matrix string, row reg.Register) reg.Register {
	return q.step(q.argument(matrix), row, quadBytes)
}

func (q quadSweep) step(base, count reg.Register, bytes int) reg.Register {
	address := q.GP64()
	q.IMUL3Q(operand.I32(bytes), count, address)
	q.ADDQ(base, address)
	return address
}

func beside(row, column reg.Register) operand.Mem {
	return operand.Mem{Base: row, Index: column, Scale: 1}
}

func across(row reg.Register, columns []reg.Register) (quads quadRow) {
	for _, column := range columns {
		quads = append(quads, beside(row, column))
	}
	return quads
}

// repeat runs body as many times as count says, and uses count up.
func (q quadSweep) repeat(label string, count reg.Register, body func()) {
	q.TESTQ(count, count)
	q.JZ(operand.LabelRef(label + "Done"))
	q.Label(label)
	body()
	q.DECQ(count)
	q.JNZ(operand.LabelRef(label))
	q.Label(label + "Done")
}

// eachWidth emits a strip of every width, and runs the widest that fits in room.
func (q quadSweep) eachWidth(k kernel, room reg.Register, emit func(s quadStrip)) {
	for width := maxWidth; width > 0; width-- {
		narrower := fmt.Sprint("narrower", width)
		if width > 1 {
			q.CMPQ(room, operand.I32(width))
			q.JL(operand.LabelRef(narrower))
		}
		emit(quadStrip{q.x86, k, width})
		if width > 1 {
			q.JMP(operand.LabelRef("stripDone"))
			q.Label(narrower)
		}
	}
	q.Label("stripDone")
}

// clearUnused zeroes the quads of a result's tiles that no strip covers: the one
// below the diagonal in each panel, and the last column if the count is odd.
func (q quadSweep) clearUnused(matrix string) {
	clearQuad := func(base reg.Register, offset int) {
		for i := range quad {
			q.VMOVUPD(q.v(0), at(base, offset+i*line))
		}
	}
	panelEnd, panelBytes, left := q.argument(matrix), q.GP64(), q.argument("quads")
	q.zero(0)
	q.XORQ(panelBytes, panelBytes)
	q.Label("clearPanel")
	q.ADDQ(operand.I32(tileBytes), panelBytes)
	q.ADDQ(panelBytes, panelEnd)
	clearQuad(panelEnd, -quadBytes)
	q.SUBQ(operand.I32(2), left)
	q.JG(operand.LabelRef("clearPanel"))
	q.JZ(operand.LabelRef("cleared"))
	q.Label("clearColumn")
	q.SUBQ(operand.I32(quadBytes), panelEnd)
	clearQuad(panelEnd, line/2)
	q.SUBQ(operand.I32(quadBytes), panelBytes)
	q.JNZ(operand.LabelRef("clearColumn"))
	q.Label("cleared")
}

// leftSweep is one of the four kernels, or Cholesky: a transposed solve that factors its diagonal as it goes.
func leftSweep(x x86, k kernel, factor bool) {
	pointers, rest := "c, a, b", ")"
	if k.solve {
		pointers, rest = "c, a, b, reciprocals", ", from, to int)"
	}
	q := beginQuads(x, k.name, pointers, rest)
	if !factor {
		if k.solve {
			q.invertDiagonal(q.argument("reciprocals"))
		}
		q.clearUnused("c")
	}
	// The narrow group comes first, where a triangle has the least work.
	end, row, first := q.GP64(), q.GP64(), q.GP64()
	q.MOVQ(q.argument("quads"), end)
	q.Label("findFirstGroup")
	q.SUBQ(operand.I32(maxWidth), end)
	q.JG(operand.LabelRef("findFirstGroup"))
	q.ADDQ(operand.I32(maxWidth), end)

	q.Label("group")
	if k.topDown() {
		q.XORQ(row, row)
	} else {
		q.LEAQ(at(end, -1), row)
	}
	q.Label("strip")
	q.LEAQ(at(end, -maxWidth), first)
	q.CMPQ(first, row)
	q.CMOVQLT(row, first)
	room := q.plus(end, 0)
	q.SUBQ(first, room)
	q.eachWidth(k, room, func(s quadStrip) { q.leftStrip(s, row, first, factor) })
	if k.topDown() {
		q.INCQ(row)
		q.CMPQ(row, end)
		q.JL(operand.LabelRef("strip"))
	} else {
		q.DECQ(row)
		q.JGE(operand.LabelRef("strip"))
	}
	q.ADDQ(operand.I32(maxWidth), end)
	q.CMPQ(end, q.argument("quads"))
	q.JLE(operand.LabelRef("group"))
	q.leave()
}

// leftStrip computes the quads of a row from column first on.
func (q quadSweep) leftStrip(s quadStrip, row, first reg.Register, factor bool) {
	var columns []reg.Register
	for j := range s.width {
		columns = append(columns, q.column(first, j))
	}
	diagonal := func() operand.Mem { return beside(q.down("a", row), q.column(row, 0)) }
	reciprocals := func() operand.Mem { return at(q.step(q.argument("reciprocals"), row, quad*entry), 0) }
	terms := "b"
	if source := across(q.down("b", row), columns); s.solve {
		s.loadSums(source)
		terms = "c"
	} else {
		s.multiplyDiagonal(diagonal(), source)
	}
	if s.transposed {
		q.termsAbove(s, row, q.argument(terms), columns)
	} else {
		q.termsBelow(s, row, first, terms, columns)
	}

	if s.solve && !factor {
		s.solveDiagonal(diagonal(), reciprocals())
	}
	q.CMPQ(row, first)
	if factor {
		q.JE(operand.LabelRef(s.name("factor")))
		s.solveDiagonal(diagonal(), reciprocals())
		q.JMP(operand.LabelRef(s.name("store")))
		q.Label(s.name("factor"))
		s.factorDiagonal(reciprocals(), q.step(q.argument("to"), row, -quad))
	} else {
		q.JNE(operand.LabelRef(s.name("store")))
	}
	s.clearLower()
	q.Label(s.name("store"))
	s.storeSums(across(q.down("c", row), columns))
}

// termsAbove walks down A's column and B to the strip's row.
func (q quadSweep) termsAbove(s quadStrip, row, b reg.Register, columns []reg.Register) {
	a := q.argument("a")
	q.ADDQ(q.column(row, 0), a)
	q.repeat(s.name("term"), q.plus(row, 0), func() {
		s.addTerm(at(a, 0), across(b, columns), 0, s.width)
		q.ADDQ(operand.I32(quadBytes), a)
		q.ADDQ(operand.I32(quadBytes), b)
	})
}

// termsBelow walks back along A's row and up B, from its ragged diagonal to the strip's row.
func (q quadSweep) termsBelow(s quadStrip, row, first reg.Register, terms string, columns []reg.Register) {
	a, b := q.down("a", row), q.down(terms, first)
	for j := s.width - 1; j > 0; j-- {
		s.addTerm(beside(a, columns[j]), across(q.plus(b, j*quadBytes), columns), j, s.width)
	}
	k := q.plus(first, 0)
	q.CMPQ(k, row)
	q.JE(operand.LabelRef(s.name("termDone")))
	q.Label(s.name("term"))
	s.addTerm(beside(a, q.column(k, 0)), across(b, columns), 0, s.width)
	q.SUBQ(operand.I32(quadBytes), b)
	q.DECQ(k)
	q.CMPQ(k, row)
	q.JNE(operand.LabelRef(s.name("term")))
	q.Label(s.name("termDone"))
}

// invertDiagonal takes the reciprocals of a's diagonal, and zeros for its padding.
func (q quadSweep) invertDiagonal(reciprocals reg.Register) {
	next, row, columns := q.plus(reciprocals, 0), q.argument("a"), q.plus(q.columns, 0)
	q.loadOnes(entryOfA)
	q.repeat("invert", q.argument("quads"), func() {
		column := q.GP64()
		q.MOVQ(at(columns, 0), column)
		q.VMOVUPD(beside(row, column), q.v(0))
		for k := 1; k < quad; k++ {
			q.VBLENDPD(operand.U8(1<<k), beside(row, column).Offset(k*line), q.v(0), q.v(0))
		}
		q.VDIVPD(q.v(0), q.v(entryOfA), q.v(0))
		q.VMOVUPD(q.v(0), at(next, 0))
		q.ADDQ(operand.I32(8), columns)
		q.ADDQ(operand.I32(quadBytes), row)
		q.ADDQ(operand.I32(quad*entry), next)
	})
	clearBefore := func(label string, base, count reg.Register) {
		q.repeat(label, count, func() { q.MOVQ(operand.I32(0), operand.Mem{Base: base, Index: count, Scale: entry, Disp: -entry}) })
	}
	clearBefore("lead", reciprocals, q.argument("from"))
	to, trailing := q.argument("to"), q.argument("to")
	q.NEGQ(trailing)
	q.ANDQ(operand.I32(quad-1), trailing)
	clearBefore("trail", q.step(reciprocals, to, entry), trailing)
}

// sumSquaresSweep returns the sum of the squares of b·a⁻¹. It solves for the
// transpose, a⁻ᵀ·bᵀ, which is lower triangular, and keeps one group of it in
// scratch: a tile for each row of quads, and then the reciprocals.
func sumSquaresSweep(x x86) {
	q := beginQuads(x, "sumSquaresSolveRight", "scratch, a, b", ", from, to int) float64")
	frame := q.alignedLocal(stackQuads * (tileBytes + quad*entry))
	scratch, first, row, total := q.argument("scratch"), q.GP64(), q.GP64(), q.AllocLocal(quad*entry)
	q.TESTQ(scratch, scratch)
	q.CMOVQEQ(frame, scratch)
	reciprocals := q.step(scratch, q.argument("quads"), tileBytes)
	q.invertDiagonal(reciprocals)
	q.zero(0)
	q.VMOVUPD(q.v(0), total)
	q.XORQ(first, first)
	q.Label("group")
	q.MOVQ(first, row)
	q.Label("strip")
	room := q.plus(row, 1)
	q.SUBQ(first, room)
	q.eachWidth(kernel{solve: true, transposed: true}, room, func(s quadStrip) {
		q.lowerStrip(s, row, first, q.plus(scratch, 0), reciprocals)
		s.addSquares(total)
	})
	q.INCQ(row)
	q.CMPQ(row, q.argument("quads"))
	q.JL(operand.LabelRef("strip"))
	q.ADDQ(operand.I32(maxWidth), first)
	q.CMPQ(first, row)
	q.JL(operand.LabelRef("group"))
	q.VMOVUPD(total, reg.Y0)
	q.returnSumOfY0()
}

func (q quadSweep) lowerStrip(s quadStrip, row, first, scratch, reciprocals reg.Register) {
	column, b := q.column(row, 0), q.down("b", first)
	for j := range s.width {
		q.loadTransposed(func(i int) vector { return s.sum(i, j) }, beside(b, column).Offset(j*quadBytes), false)
	}
	a := q.down("a", first)
	solved := quadRow{at(scratch, 0), at(scratch, line/2), at(scratch, quadBytes)}
	q.ADDQ(column, a)
	term := func(width int) {
		s.addTerm(at(a, 0), solved, 0, width)
		q.ADDQ(operand.I32(quadBytes), a)
		q.ADDQ(operand.I32(tileBytes), scratch)
	}
	for width := 1; width < s.width; width++ {
		term(width)
	}
	if s.width == maxWidth {
		count := q.plus(row, 1-maxWidth)
		q.SUBQ(first, count)
		q.repeat("term", count, func() { term(maxWidth) })
	}
	s.solveDiagonal(at(a, 0), at(q.step(reciprocals, row, quad*entry), 0))
	s.storeSums(solved)
}

// flipSweep reflects src about its antidiagonal: each column of src becomes a row of dst.
func flipSweep(x x86) {
	q := beginQuads(x, "flip", "dst, src", ")")
	q.clearUnused("dst")
	left, to := q.argument("quads"), q.argument("dst")
	q.repeat("column", left, func() {
		from, mirror := q.argument("src"), q.argument("quads")
		q.ADDQ(q.column(left, -1), from)
		q.repeat("quad", q.plus(left, 0), func() {
			q.loadTransposed(func(i int) vector { return vector(i) }, at(from, 0), true)
			column := q.column(mirror, -1)
			for i := range quad {
				q.VMOVUPD(q.v(vector(i)), beside(to, column).Offset((quad-1-i)*line))
			}
			q.ADDQ(operand.I32(quadBytes), from)
			q.DECQ(mirror)
		})
		q.ADDQ(operand.I32(quadBytes), to)
	})
	q.leave()
}
