package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// From internal/variate: the lengths of the series, and a block's pairs of lines.
const (
	logTerms   = 10
	angleTerms = 11
	blockPairs = 2
)

// boxMuller follows normalsPortable in internal/variate. It makes three passes,
// so that registers are free for several vectors to hide each other's latency:
// random words, then a radius in the first line of each pair, then the variates.
func boxMuller(x x86) {
	x.function("normals", "func(dst *float64, blocks int, state *uint64, c *byte)")
	p := passes{x: x, dst: x.argument("dst"), blocks: x.argument("blocks"), table: x.argument("c"), block: x.GP64()}
	for pair := range blockPairs {
		for lane := 0; lane < tile; lane += x.lanes() {
			n := vector(3 * len(p.slots))
			p.slots = append(p.slots, slot{
				first: at(p.block, 2*pair*line+lane*entry), second: at(p.block, (2*pair+1)*line+lane*entry),
				a: x.v(n), b: x.v(n + 1), c: x.v(n + 2),
			})
		}
	}
	p.words(x.argument("state"))
	p.pass("radii", p.radii)
	p.pass("angles", p.angles)
	x.leave()
}

// A slot is one vector of a pair of lines, with three registers to work in.
type slot struct {
	first, second operand.Mem
	a, b, c       reg.Register
}

type passes struct {
	x                         x86
	dst, blocks, table, block reg.Register
	slots                     []slot
}

func (p passes) pass(name string, body func()) {
	left := p.x.GP64()
	p.x.MOVQ(p.dst, p.block)
	p.x.MOVQ(p.blocks, left)
	p.x.Label(name)
	body()
	p.x.ADDQ(operand.I32(2*blockPairs*line), p.block)
	p.x.DECQ(left)
	p.x.JNZ(operand.LabelRef(name))
}

func (p passes) each(do func(s slot)) {
	for _, s := range p.slots {
		do(s)
	}
}

// with is each, given a constant in every lane.
func (p passes) with(name string, index int, do func(s slot, k reg.Register)) {
	k := p.x.v(15)
	p.x.VBROADCASTSD(member(p.table, "constants_"+name).Offset(index*entry), k)
	p.each(func(s slot) { do(s, k) })
}

// horner takes in term i of a series in register a.
func (p passes) horner(name string, i, terms int, sum func(slot) reg.Register) {
	p.with(name, i, func(s slot, k reg.Register) {
		if i == terms-1 {
			p.x.VMOVAPD(k, sum(s))
		} else {
			p.x.VFMADD213PD(k, s.a, sum(s))
		}
	})
}

func (p passes) words(state reg.Register) {
	x := p.x
	out, spare := x.v(14), x.v(15)
	generators := make([][4]reg.Register, tile/x.lanes())
	eachWord := func(do func(memory operand.Mem, r reg.Register)) {
		for g := range generators {
			for i := range 4 {
				generators[g][i] = x.v(vector(4*g + i))
				do(at(state, i*line+g*x.lanes()*entry), generators[g][i])
			}
		}
	}
	eachWord(func(memory operand.Mem, r reg.Register) { x.VMOVUPD(memory, r) })
	p.pass("words", func() {
		for row := range 2 * blockPairs {
			for g, s := range generators {
				xoshiro(x, out, s, spare)
				x.VMOVUPD(out, at(p.block, row*line+g*x.lanes()*entry))
			}
		}
	})
	eachWord(func(memory operand.Mem, r reg.Register) { x.VMOVUPD(r, memory) })
}

func (p passes) radii() {
	x := p.x
	p.with("lowBit", 0, func(s slot, k reg.Register) {
		x.VMOVUPD(s.first, s.a)
		x.VPSRLQ(operand.U8(1), s.a, s.a)
		x.VORPD(k, s.a, s.a)
	})
	if x.wide() {
		p.each(func(s slot) { x.VCVTQQ2PD(s.a, s.a) })
	} else {
		// Each half becomes the mantissa of a large power of two, which is then taken away.
		p.with("twoTo84", 0, func(s slot, k reg.Register) {
			x.VPSRLQ(operand.U8(32), s.a, s.b)
			x.VORPD(k, s.b, s.b)
			x.VSUBPD(k, s.b, s.b)
		})
		p.with("twoTo52", 0, func(s slot, k reg.Register) {
			x.VPBLENDD(operand.U8(0xaa), k, s.a, s.a)
			x.VSUBPD(k, s.a, s.a)
			x.VADDPD(s.b, s.a, s.a)
		})
	}
	// The exponent goes to c, the mantissa to a, and the ratio to b.
	p.with("rootHalf", 0, func(s slot, k reg.Register) {
		x.VPSUBQ(k, s.a, s.c)
		x.VPSRLQ(operand.U8(52), s.c, s.c)
		x.VPSLLQ(operand.U8(52), s.c, s.b)
		x.VPSUBQ(s.b, s.a, s.a)
	})
	p.with("one", 0, func(s slot, k reg.Register) {
		x.VSUBPD(k, s.a, s.b)
		x.VADDPD(k, s.a, s.a)
		x.VDIVPD(s.a, s.b, s.b)
	})
	p.with("twoTo52", 0, func(s slot, k reg.Register) { x.VORPD(k, s.c, s.c) })
	p.with("exponentBias", 0, func(s slot, k reg.Register) { x.VSUBPD(k, s.c, s.c) })
	p.with("perExponent", 0, func(s slot, k reg.Register) {
		x.VMULPD(k, s.c, s.c)
		x.VMOVUPD(s.c, s.first)
		x.VMULPD(s.b, s.b, s.a)
	})
	for i := logTerms - 1; i >= 0; i-- {
		p.horner("log", i, logTerms, func(s slot) reg.Register { return s.c })
	}
	p.each(func(s slot) {
		x.VFMADD213PD(s.first, s.b, s.c)
		x.VMOVUPD(s.c, s.first)
	})
}

// angles also takes the radii's roots, whose unit is free while the series run.
func (p passes) angles() {
	x := p.x
	p.with("one", 0, func(s slot, k reg.Register) {
		x.VSQRTPD(s.first, s.c)
		x.VMOVUPD(s.second, s.a)
		x.VPSLLQ(operand.U8(63), s.a, s.b)
		x.VXORPD(s.b, s.c, s.c)
		x.VMOVUPD(s.c, s.first)
		x.VPSRLQ(operand.U8(12), s.a, s.a)
		x.VORPD(k, s.a, s.a)
	})
	p.with("oneAndHalf", 0, func(s slot, k reg.Register) {
		x.VSUBPD(k, s.a, s.a)
		x.VMULPD(s.a, s.c, s.c)
		x.VMOVUPD(s.c, s.second)
		x.VMULPD(s.a, s.a, s.a)
	})
	for i := angleTerms - 1; i >= 0; i-- {
		p.horner("cos", i, angleTerms, func(s slot) reg.Register { return s.b })
		p.horner("sin", i, angleTerms, func(s slot) reg.Register { return s.c })
	}
	p.each(func(s slot) {
		x.VMULPD(s.first, s.b, s.b)
		x.VMOVUPD(s.b, s.first)
		x.VMULPD(s.second, s.c, s.c)
		x.VMOVUPD(s.c, s.second)
	})
}

// xoshiro is one step of xoshiro256++ in each lane.
func xoshiro(x x86, out reg.Register, s [4]reg.Register, t reg.Register) {
	rotate := func(v reg.Register, by int) {
		if x.wide() {
			x.VPROLQ(operand.U8(by), v, v)
			return
		}
		x.VPSRLQ(operand.U8(64-by), v, t)
		x.VPSLLQ(operand.U8(by), v, v)
		x.VORPD(t, v, v)
	}
	x.VPADDQ(s[0], s[3], out)
	rotate(out, 23)
	x.VPADDQ(s[0], out, out)
	x.VPSLLQ(operand.U8(17), s[1], t)
	for _, pair := range [][2]int{{2, 0}, {3, 1}, {1, 2}, {0, 3}} {
		x.VXORPD(s[pair[1]], s[pair[0]], s[pair[0]])
	}
	x.VXORPD(t, s[2], s[2])
	rotate(s[3], 45)
}
