// This program writes the vector kernels of bytewise. Run it with go generate.
package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const vectorBytes = 32

func main() {
	transposes()
	packing()
	highest()
	mapping()
	drawing()
	build.Generate()
}

func function(name, signature string, doc ...string) {
	build.TEXT(name, build.NOSPLIT, signature)
	build.Doc(doc...)
	build.Pragma("noescape")
}

func number(name string) reg.Register { return build.Load(build.Param(name), build.GP64()) }

func pointer(name string) operand.Mem { return operand.Mem{Base: number(name)} }

// constant returns a vector in memory that repeats some words.
func constant(name string, words ...uint64) operand.Mem {
	data := build.GLOBL(name, build.RODATA|build.NOPTR)
	for i := range vectorBytes / 8 {
		build.DATA(8*i, operand.U64(words[i%len(words)]))
	}
	return data
}

// apply returns the result of an instruction in a new vector. The operands are in the assembler's order.
func apply(instruction func(a, b, result operand.Op), a, b operand.Op) reg.VecVirtual {
	result := build.YMM()
	instruction(a, b, result)
	return result
}

// variadic lets apply take an instruction that has forms with masks as well.
func variadic(instruction func(...operand.Op)) func(a, b, result operand.Op) {
	return func(a, b, result operand.Op) { instruction(a, b, result) }
}

func load(from operand.Mem) reg.VecVirtual {
	result := build.YMM()
	build.VMOVDQU(from, result)
	return result
}

func broadcast(instruction func(...operand.Op), from operand.Op) reg.VecVirtual {
	result := build.YMM()
	instruction(from, result)
	return result
}

// repeat ends a loop that runs count times.
func repeat(label string, count reg.Register) {
	build.DECQ(count)
	build.JNZ(operand.LabelRef(label))
}

func finish() {
	build.VZEROUPPER()
	build.RET()
}
