package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	planes    = 3
	laneSites = 256
	everyByte = 0x0101010101010101
)

type four = [4]reg.VecVirtual

// transposer writes the kernels between 32 sites of 32 lanes as bit planes and as rows:
//
//	planes  [plane][site]word            a bit for each lane
//	eights  [plane][lane/8][site]byte    by transposing bytes; on the stack
//	nibbles [lane%4][site]byte           of one lane/8, by transposing bits; lane%8/4 is the nibble
//	rows    [lane][site]byte
type transposer struct {
	byteOrder, evenBits, evenPairs, lowNibble operand.Mem
	rows, starts, planes, eights              operand.Mem
	site                                      reg.Register
}

func transposes() {
	t := transposer{
		byteOrder: constant("byteOrder", 0x0d0905010c080400, 0x0f0b07030e0a0602),
		evenBits:  constant("evenBits", 0x55*everyByte),
		evenPairs: constant("evenPairs", 0x33*everyByte),
		lowNibble: constant("lowNibble", 0x0f*everyByte),
	}
	t.loop("spreadAVX2", "Spread", t.spread)
	t.loop("collectAVX2", "Collect", t.collect)
}

func (t *transposer) loop(name, method string, body func()) {
	function(name, "func(rows *byte, starts *[32]uint16, planes *[3][256]uint32, first int)",
		name+" is Transposer."+method+" from a multiple of 32 on.")
	t.rows, t.starts, t.planes, t.site = pointer("rows"), pointer("starts"), pointer("planes"), number("first")
	t.eights = build.AllocLocal(planes * 4 * vectorBytes)
	build.ADDQ(t.site, t.rows.Base)
	build.Label("vector")
	body()
	build.ADDQ(operand.Imm(vectorBytes), t.rows.Base)
	build.ADDQ(operand.Imm(vectorBytes), t.site)
	build.CMPQ(t.site, operand.U32(laneSites))
	build.JLT(operand.LabelRef("vector"))
	finish()
}

// cell returns the words of four sites.
func (t *transposer) cell(plane, cell int) operand.Mem {
	return t.planes.Offset(4*laneSites*plane+16*cell).Idx(t.site, 4)
}

func (t *transposer) eight(plane, k int) operand.Mem {
	return t.eights.Offset((4*plane + k) * vectorBytes)
}

func (t *transposer) row(lane int) operand.Mem {
	start := build.GP64()
	build.MOVWQZX(t.starts.Offset(2*lane), start)
	return t.rows.Idx(start, 1)
}

func (t *transposer) spread() {
	for plane := range planes {
		var v four
		for i := range v {
			v[i] = build.YMM()
			build.VBROADCASTI128(t.cell(plane, i), v[i])
			build.VINSERTI128(operand.Imm(1), t.cell(plane, i+4), v[i], v[i])
			build.VPSHUFB(t.byteOrder, v[i], v[i])
		}
		for k, eight := range transposeWords(v) {
			build.VMOVDQU(eight, t.eight(plane, k))
		}
	}
	for k := 3; k >= 0; k-- {
		var v four
		for plane := range planes {
			v[plane] = load(t.eight(plane, k))
		}
		v[0], v[1] = swap(v[0], v[1], 1, t.evenBits)
		v[2], v[3] = apply(build.VPAND, t.evenBits, v[2]), apply(build.VPAND, t.evenBits, down(v[2], 1))
		v[0], v[2] = swap(v[0], v[2], 2, t.evenPairs)
		v[1], v[3] = swap(v[1], v[3], 2, t.evenPairs)
		for lane := 7; lane >= 0; lane-- {
			nibbles := v[lane%4]
			if lane >= 4 {
				nibbles = down(nibbles, 4)
			}
			build.VMOVDQU(apply(build.VPAND, t.lowNibble, nibbles), t.row(8*k+lane))
		}
	}
}

func (t *transposer) collect() {
	for k := range 4 {
		var v four
		for lane := range v {
			v[lane] = load(t.row(8*k + lane + 4))
			v[lane] = apply(build.VPOR, t.row(8*k+lane), up(v[lane], 4))
		}
		v[0], v[2] = swap(v[0], v[2], 2, t.evenPairs)
		v[1], v[3] = swap(v[1], v[3], 2, t.evenPairs)
		v[0], v[1] = swap(v[0], v[1], 1, t.evenBits)
		// States have no fourth bit, so the odd bits of these two are 0.
		v[2] = apply(build.VPOR, v[2], up(v[3], 1))
		for plane := range planes {
			build.VMOVDQU(v[plane], t.eight(plane, k))
		}
	}
	for plane := range planes {
		var v four
		for k := range v {
			v[k] = load(t.eight(plane, k))
		}
		for i, cells := range transposeWords(v) {
			build.VPSHUFB(t.byteOrder, cells, cells)
			build.VMOVDQU(cells.AsX(), t.cell(plane, i))
			build.VEXTRACTI128(operand.Imm(1), cells, t.cell(plane, i+4))
		}
	}
}

// transposeWords transposes the 4×4 words in each half of four vectors.
func transposeWords(v four) four {
	a, b := apply(variadic(build.VPUNPCKLDQ), v[1], v[0]), apply(variadic(build.VPUNPCKHDQ), v[1], v[0])
	c, d := apply(variadic(build.VPUNPCKLDQ), v[3], v[2]), apply(variadic(build.VPUNPCKHDQ), v[3], v[2])
	low, high := variadic(build.VPUNPCKLQDQ), variadic(build.VPUNPCKHQDQ)
	return four{apply(low, c, a), apply(high, c, a), apply(low, d, b), apply(high, d, b)}
}

// swap exchanges the odd fields of a with the even fields of b.
func swap(a, b reg.VecVirtual, bits uint64, even operand.Mem) (_, _ reg.VecVirtual) {
	differ := apply(build.VPAND, even, apply(build.VPXOR, b, down(a, bits)))
	return apply(build.VPXOR, a, up(differ, bits)), apply(build.VPXOR, b, differ)
}

func down(v reg.VecVirtual, bits uint64) reg.VecVirtual {
	return apply(variadic(build.VPSRLQ), operand.Imm(bits), v)
}

func up(v reg.VecVirtual, bits uint64) reg.VecVirtual {
	return apply(variadic(build.VPSLLQ), operand.Imm(bits), v)
}
