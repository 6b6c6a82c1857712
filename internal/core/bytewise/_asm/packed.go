package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

type fold struct{ low, high, shift reg.VecVirtual }

// packer holds what the two kernels share. Each half of a vector has its own place in the packed bytes.
type packer struct {
	values  operand.Mem
	halves  [2]operand.Mem
	shuffle reg.VecVirtual
	folds   [3]fold
}

func packing() {
	var p packer
	p.loop("packAVX2", "Pack", p.pack)
	p.loop("unpackAVX2", "Unpack", p.unpack)
}

func (p *packer) loop(name, twin string, body func()) {
	function(name, "func(values, packed *byte, vectors, width int, shuffle *[16]byte, folds *[9]uint64)",
		name+" is "+twin+" for vectors of 32 values. It touches up to 16 packed bytes past their end.")
	packed, vectors, width, folds := pointer("packed"), number("vectors"), number("width"), pointer("folds")
	p.values, p.halves, p.shuffle = pointer("values"), [2]operand.Mem{packed, packed.Idx(width, 2)}, build.YMM()
	build.VBROADCASTI128(pointer("shuffle"), p.shuffle)
	for i := range p.folds {
		word := func(k int) reg.VecVirtual { return broadcast(build.VPBROADCASTQ, folds.Offset(8*(3*i+k))) }
		p.folds[i] = fold{word(0), word(1), word(2)}
	}
	build.Label("vector")
	body()
	build.ADDQ(operand.Imm(vectorBytes), p.values.Base)
	build.LEAQ(packed.Idx(width, 4), packed.Base)
	repeat("vector", vectors)
	finish()
}

func (p *packer) pack() {
	v := load(p.values)
	for _, f := range p.folds {
		moved := apply(variadic(build.VPSRLVQ), f.shift, apply(build.VPAND, f.high, v))
		v = apply(build.VPOR, moved, apply(build.VPAND, f.low, v))
	}
	build.VPSHUFB(p.shuffle, v, v)
	build.VMOVDQU(v.AsX(), p.halves[0])
	build.VEXTRACTI128(operand.Imm(1), v, p.halves[1])
}

func (p *packer) unpack() {
	v := build.YMM()
	build.VBROADCASTI128(p.halves[0], v)
	build.VINSERTI128(operand.Imm(1), p.halves[1], v, v)
	build.VPSHUFB(p.shuffle, v, v)
	for i := range p.folds {
		f := p.folds[len(p.folds)-1-i]
		moved := apply(build.VPAND, f.high, apply(variadic(build.VPSLLVQ), f.shift, v))
		v = apply(build.VPOR, moved, apply(build.VPAND, f.low, v))
	}
	build.VMOVDQU(v, p.values)
}

func highest() {
	function("highestAVX2", "func(found *[32]byte, values *byte, groups int)",
		"highestAVX2 finds the highest value at each place of a vector, in groups of four vectors.")
	values, groups, found := pointer("values"), number("groups"), build.YMM()
	build.VMOVDQU(values, found)
	build.Label("group")
	for i := range 4 {
		build.VPMAXUB(values.Offset(i*vectorBytes), found, found)
	}
	build.ADDQ(operand.U32(4*vectorBytes), values.Base)
	repeat("group", groups)
	build.VMOVDQU(found, pointer("found"))
	finish()
}
