package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// tileKernels are the quadratic steps around the strip kernels.
func tileKernels(c *build.Context) {
	for _, x := range []x86{avx512(c), avx2(c)} {
		transpose(x, "transposeTile", func(row int) int { return row })
		// Reversing the rows before and after reflects about the other diagonal.
		transpose(x, "flipTile", func(row int) int { return tile - 1 - row })
		sumSquares(x)
	}
	moveRows(avx512(c), "loadRows", true)
	moveRows(avx512(c), "storeRows", false)
}

func at(base reg.Register, bytes int) operand.Mem { return operand.Mem{Base: base, Disp: bytes} }

// transpose works on squares as wide as a vector.
func transpose(x x86, name string, place func(row int) int) {
	x.function(name, "func(dst, src *[64]float64)")
	dst, src, n := x.argument("dst"), x.argument("src"), x.lanes()
	for top := 0; top < tile; top += n {
		for left := 0; left < tile; left += n {
			for i := range n {
				x.VMOVUPD(at(src, place(top+i)*line+left*entry), x.v(vector(i)))
			}
			// Each round interleaves rows twice as far apart, into the other bank of registers.
			from, to := 0, n
			for apart := 1; apart < n; apart, from, to = 2*apart, to, from {
				for i := range n {
					if i&apart == 0 {
						interleave(x, apart, vector(from+i), vector(from+i+apart), vector(to+i), vector(to+i+apart))
					}
				}
			}
			for i := range n {
				x.VMOVUPD(x.v(vector(from+i)), at(dst, place(left+i)*line+top*entry))
			}
		}
	}
	x.leave()
}

func interleave(x x86, apart int, a, b, low, high vector) {
	switch {
	case apart == 1:
		x.VUNPCKLPD(x.v(b), x.v(a), x.v(low))
		x.VUNPCKHPD(x.v(b), x.v(a), x.v(high))
	case x.wide():
		x.VSHUFF64X2(operand.U8(0x88), x.v(b), x.v(a), x.v(low))
		x.VSHUFF64X2(operand.U8(0xdd), x.v(b), x.v(a), x.v(high))
	default:
		x.VPERM2F128(operand.U8(0x20), x.v(b), x.v(a), x.v(low))
		x.VPERM2F128(operand.U8(0x31), x.v(b), x.v(a), x.v(high))
	}
}

func sumSquares(x x86) {
	const sums = 8
	x.function("sumSquares", "func(data *float64, n int) float64")
	data, n := x.argument("data"), x.argument("n")
	for i := range vector(sums) {
		x.zero(i)
	}
	x.Label("loop")
	for i := range vector(sums) {
		x.VMOVUPD(at(data, int(i)*x.lanes()*entry), x.v(sums))
		x.addProduct(i, sums, sums)
	}
	x.ADDQ(operand.I32(sums*x.lanes()*entry), data)
	x.SUBQ(operand.I32(sums*x.lanes()), n)
	x.JG(operand.LabelRef("loop"))
	for half := vector(sums / 2); half > 0; half /= 2 {
		for i := range half {
			x.VADDPD(x.v(i+half), x.v(i), x.v(i))
		}
	}
	if x.wide() {
		x.VEXTRACTF64X4(operand.U8(1), reg.Z0, reg.Y1)
		x.VADDPD(reg.Y1, reg.Y0, reg.Y0)
	}
	x.VEXTRACTF128(operand.U8(1), reg.Y0, reg.X1)
	x.VADDPD(reg.X1, reg.X0, reg.X0)
	x.VHADDPD(reg.X0, reg.X0, reg.X0)
	x.VZEROUPPER()
	x.Store(reg.X0, x.ReturnIndex(0))
	x.RET()
}

// moveRows copies the n rows of a triangle between tiles and row-major data,
// with masks that keep it from touching anything outside the triangle.
func moveRows(x x86, name string, load bool) {
	x.function(name, "func(tiles, data *float64, n, step, shrink int)")
	diagonalLine, row := x.argument("tiles"), x.argument("data")
	n, step, shrink := x.argument("n"), x.argument("step"), x.argument("shrink")
	head, tail, first, all := reg.K1, reg.K2, reg.K3, reg.K4
	mask, panelBytes, rowsLeft := x.GP32(), x.GP64(), x.GP64()
	to, from, jump, columns := x.GP64(), x.GP64(), x.GP64(), x.GP64()
	move := func(k reg.Register) {
		if load {
			x.VMOVUPD_Z(at(from, 0), k, reg.Z0)
			x.VMOVUPD(reg.Z0, at(to, 0))
		} else {
			x.VMOVUPD(at(to, 0), reg.Z0)
			x.VMOVUPD(reg.Z0, k, at(from, 0))
		}
	}

	x.MOVQ(n, reg.RCX)
	x.NEGQ(reg.RCX)
	x.ANDQ(operand.I32(tile-1), reg.RCX)
	x.MOVL(operand.U32(0xff), mask)
	x.SHRL(reg.CL, mask)
	x.KMOVW(mask, tail)
	x.KXNORW(all, all, all)
	x.MOVQ(operand.I32(tileBytes), panelBytes)
	x.MOVQ(n, rowsLeft)

	// n counts the columns from the diagonal tile on, and row points at the first of them.
	x.Label("tileRow")
	x.MOVL(operand.U32(0xff), mask)
	x.Label("row")
	x.KMOVW(mask, head)
	x.MOVQ(diagonalLine, to)
	x.MOVQ(row, from)
	x.MOVQ(panelBytes, jump)
	x.MOVQ(n, columns)
	x.SUBQ(operand.I32(tile), columns)
	x.JLE(operand.LabelRef("last"))
	x.Label("line")
	move(head)
	x.KMOVW(all, head)
	x.ADDQ(operand.I32(line), from)
	x.ADDQ(jump, to)
	x.ADDQ(operand.I32(tileBytes), jump)
	x.SUBQ(operand.I32(tile), columns)
	x.JG(operand.LabelRef("line"))
	x.Label("last")
	x.KANDW(head, tail, first)
	move(first)

	x.LEAQ(operand.Mem{Base: row, Index: step, Scale: entry, Disp: -entry}, row)
	x.SUBQ(shrink, step)
	x.ADDQ(operand.I32(line), diagonalLine)
	x.ADDL(mask, mask)
	x.DECQ(rowsLeft)
	x.JZ(operand.LabelRef("done"))
	x.TESTL(operand.U32(0xff), mask)
	x.JNZ(operand.LabelRef("row"))
	x.ADDQ(operand.I32(line), row)
	x.ADDQ(panelBytes, diagonalLine)
	x.ADDQ(operand.I32(tileBytes), panelBytes)
	x.SUBQ(operand.I32(tile), n)
	x.JMP(operand.LabelRef("tileRow"))

	x.Label("done")
	if load {
		x.zero(0)
		x.Label("padding")
		x.TESTL(operand.U32(0xff), mask)
		x.JZ(operand.LabelRef("padded"))
		x.VMOVUPD(reg.Z0, at(diagonalLine, 0))
		x.ADDQ(operand.I32(line), diagonalLine)
		x.ADDL(mask, mask)
		x.JMP(operand.LabelRef("padding"))
		x.Label("padded")
	}
	x.leave()
}
