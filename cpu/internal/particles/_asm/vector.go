package main

import (
	"fmt"
	"log"
	"slices"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	vectorBytes = 32
	vectorLanes = 8
)

// vector is an AVX2 register. Unless said, it holds eight words of 32 bits.
type vector = reg.VecVirtual

// function opens a function whose signature may name the types in washenberger_operands.go.
func function(name, signature, doc string) {
	build.TEXT(name, build.NOSPLIT, signature)
	build.Doc(name + " " + doc)
	build.Pragma("noescape")
}

func leave() {
	build.VZEROUPPER()
	build.RET()
}

func imm(n int) operand.Op { return operand.U8(n) }

func load(c gotypes.Component) reg.Register { return build.Load(c, build.GP64()) }

// address returns where a number lies, for use as an operand.
func address(c gotypes.Component) operand.Mem {
	basic, err := c.Resolve()
	if err != nil {
		log.Fatal(err)
	}
	return basic.Addr
}

// op emits an instruction into a new register. The operands are in the assembler's order, last first.
func op(instruction any, operands ...operand.Op) vector {
	result := build.YMM()
	o := append(slices.Clone(operands), result)
	switch emit := instruction.(type) {
	case func(...operand.Op):
		emit(o...)
	case func(a, b operand.Op):
		emit(o[0], o[1])
	case func(a, b, c operand.Op):
		emit(o[0], o[1], o[2])
	case func(a, b, c, d operand.Op):
		emit(o[0], o[1], o[2], o[3])
	default:
		log.Fatalf("%T is no instruction", instruction)
	}
	return result
}

func loadVector(from operand.Mem) vector     { return op(build.VMOVDQU, from) }
func broadcast(from operand.Op) vector       { return op(build.VPBROADCASTD, from) }
func add(a vector, b operand.Op) vector      { return op(build.VPADDD, b, a) }
func subtract(a vector, b operand.Op) vector { return op(build.VPSUBD, b, a) }
func and(a vector, b operand.Op) vector      { return op(build.VPAND, b, a) }
func or(a vector, b operand.Op) vector       { return op(build.VPOR, b, a) }
func xor(a vector, b operand.Op) vector      { return op(build.VPXOR, b, a) }
func left(a vector, bits int) vector         { return op(build.VPSLLD, imm(bits), a) }
func right(a vector, bits int) vector        { return op(build.VPSRLD, imm(bits), a) }

// unless is b where a mask is clear, and else 0.
func unless(mask vector, b operand.Op) vector { return op(build.VPANDN, b, mask) }

// greater is the mask of a > b, with signs.
func greater(a vector, b operand.Op) vector { return op(build.VPCMPGTD, b, a) }

// choose is a where a mask is set, and else b.
func choose(mask, a, b vector) vector { return op(build.VBLENDVPS, mask, a, b) }

func zero() vector {
	v := build.YMM()
	build.VPXOR(v, v, v)
	return v
}

// interleave joins the low halves of two vectors of 64-bit elements.
func interleave(even, odd vector) vector {
	return op(build.VPBLENDD, imm(0xaa), op(build.VPSLLQ, imm(32), odd), even)
}

// multiply returns the high and the low words of the products.
func multiply(a, b vector) (high, low vector) {
	even := op(build.VPMULUDQ, b, a)
	odd := op(build.VPMULUDQ, op(build.VPSRLQ, imm(32), b), op(build.VPSRLQ, imm(32), a))
	return op(build.VPBLENDD, imm(0xaa), odd, op(build.VPSRLQ, imm(32), even)), interleave(even, odd)
}

// sumInto adds up a vector's words.
func sumInto(total reg.GPVirtual, v vector) {
	half := build.XMM()
	build.VEXTRACTI128(imm(1), v, half)
	build.VPADDD(v.AsX(), half, half)
	build.VPHADDD(half, half, half)
	build.VPHADDD(half, half, half)
	build.VMOVD(half, total.As32())
}

// gatherPairs loads, for each lane, the two words at some addresses. It returns the vector of the first
// words and that of the second for each address. AVX2's own gathers are slower on many processors.
func gatherPairs(addresses func(lane int) []operand.Mem) (pairs [][2]vector) {
	var halves [2][]vector
	for half, lanes := range [2][4]int{{0, 1, 4, 5}, {2, 3, 6, 7}} {
		for i, lane := range lanes {
			for j, from := range addresses(lane) {
				if pair := op(build.VPBROADCASTQ, from); i == 0 {
					halves[half] = append(halves[half], pair)
				} else {
					halves[half][j] = op(build.VPBLENDD, imm(3<<(2*i)), pair, halves[half][j])
				}
			}
		}
	}
	for j, a := range halves[0] {
		b := halves[1][j]
		pairs = append(pairs, [2]vector{op(build.VSHUFPS, imm(0x88), b, a), op(build.VSHUFPS, imm(0xdd), b, a)})
	}
	return pairs
}

// constantPool holds the constant vectors, each once.
type constantPool map[string]operand.Mem

// table returns the address of some words.
func (p constantPool) table(name string, words func() []uint32) operand.Mem {
	if _, ok := p[name]; !ok {
		p[name] = build.GLOBL(name, build.RODATA|build.NOPTR)
		all := words()
		for i := 0; i < len(all); i += 2 {
			build.DATA(4*i, operand.U64(uint64(all[i])|uint64(all[i+1])<<32))
		}
	}
	return p[name]
}

// each returns the address of a vector with the same word in each lane.
func (p constantPool) each(w uint32) operand.Mem {
	return p.table(fmt.Sprintf("each%x", w), func() []uint32 { return []uint32{w, w, w, w, w, w, w, w} })
}

// bothHalves copies the low 16 bits of each word to its high 16 bits.
func (p constantPool) bothHalves(v vector) vector {
	return op(build.VPSHUFB, p.table("bothHalves", func() []uint32 {
		return []uint32{0x01000100, 0x05040504, 0x09080908, 0x0d0c0d0c, 0x01000100, 0x05040504, 0x09080908, 0x0d0c0d0c}
	}), v)
}
