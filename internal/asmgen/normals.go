package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The lengths of the series in internal/variate.
const (
	logTerms   = 10
	angleTerms = 11
)

// boxMuller follows normalsPortable in internal/variate, for as many of the
// eight lanes as a vector holds.
func boxMuller(x x86) {
	x.function("normals", "func(dst *float64, blocks int, state *uint64, c *byte)")
	dst, blocks, state, table := x.argument("dst"), x.argument("blocks"), x.argument("state"), x.argument("c")
	var v [16]reg.Register
	for i := range v {
		v[i] = x.v(vector(i))
	}
	s, t, c := v[:4], v[4], v[5]
	word, exponent, ratio, square, radius, turn, sign, sin, cos := v[6], v[7], v[8], v[9], v[10], v[11], v[12], v[13], v[14]
	constant := func(name string, index int) reg.Register {
		x.VBROADCASTSD(member(table, "constants_"+name).Offset(index*entry), c)
		return c
	}
	series := func(sum reg.Register, name string, terms int) {
		x.VMOVAPD(constant(name, terms-1), sum)
		for i := terms - 2; i >= 0; i-- {
			x.VFMADD213PD(constant(name, i), square, sum)
		}
	}
	for i := range s {
		x.VMOVUPD(at(state, i*line), s[i])
	}

	x.Label("block")
	xoshiro(x, word, s, t)
	x.VPSRLQ(operand.U8(1), word, word)
	x.VORPD(constant("lowBit", 0), word, word)
	if x.wide() {
		x.VCVTQQ2PD(word, word)
	} else {
		// Each half becomes the mantissa of a large power of two, which is then taken away.
		x.VPSRLQ(operand.U8(32), word, t)
		x.VORPD(constant("twoTo84", 0), t, t)
		x.VSUBPD(c, t, t)
		x.VPBLENDD(operand.U8(0xaa), constant("twoTo52", 0), word, word)
		x.VSUBPD(c, word, word)
		x.VADDPD(t, word, word)
	}
	x.VPSUBQ(constant("rootHalf", 0), word, exponent)
	x.VPSRLQ(operand.U8(52), exponent, exponent)
	x.VPSLLQ(operand.U8(52), exponent, t)
	x.VPSUBQ(t, word, word)
	x.VORPD(constant("twoTo52", 0), exponent, exponent)
	x.VSUBPD(constant("exponentBias", 0), exponent, exponent)
	x.VSUBPD(constant("one", 0), word, ratio)
	x.VADDPD(c, word, word)
	x.VDIVPD(word, ratio, ratio)

	// The angle fills the wait for the division.
	xoshiro(x, turn, s, t)
	x.VPSLLQ(operand.U8(63), turn, sign)
	x.VPSRLQ(operand.U8(12), turn, turn)
	x.VORPD(constant("one", 0), turn, turn)
	x.VSUBPD(constant("oneAndHalf", 0), turn, turn)
	x.VMULPD(turn, turn, square)
	series(sin, "sin", angleTerms)
	series(cos, "cos", angleTerms)
	x.VMULPD(turn, sin, sin)

	x.VMULPD(ratio, ratio, square)
	series(radius, "log", logTerms)
	x.VMULPD(constant("perExponent", 0), exponent, exponent)
	x.VFMADD213PD(exponent, ratio, radius)
	x.VSQRTPD(radius, radius)
	x.VXORPD(sign, radius, radius)
	for i, side := range []reg.Register{cos, sin} {
		x.VMULPD(radius, side, side)
		x.VMOVUPD(side, at(dst, i*line))
	}
	x.ADDQ(operand.I32(2*line), dst)
	x.DECQ(blocks)
	x.JNZ(operand.LabelRef("block"))

	for i := range s {
		x.VMOVUPD(s[i], at(state, i*line))
	}
	x.leave()
}

// xoshiro is one step of xoshiro256++ in each lane.
func xoshiro(x x86, out reg.Register, s []reg.Register, t reg.Register) {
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
