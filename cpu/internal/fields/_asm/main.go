// Command asm writes the vector kernels of package fields. One description serves both instruction
// sets and both precisions. It is a module of its own so that avo is no dependency of the engine.
package main

import (
	"log"
	"strings"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	build.Package("../operands.go")
	for _, t := range []target{{"AVX2", 32, 4}, {"AVX2", 32, 8}, {"AVX512", 64, 4}, {"AVX512", 64, 8}} {
		stage(t)
		combine(t)
		average(t)
		if t.size == 4 {
			copyRectangle(t)
		}
	}
	sumRun()
	swapMXCSR()
	build.Generate()
}

// function opens a function whose signature may name the types in operands.go.
func function(name, signature, doc string) {
	build.TEXT(name, build.NOSPLIT, signature)
	build.Doc(name + " " + doc)
	if strings.Contains(signature, "*") {
		build.Pragma("noescape")
	}
}

// address returns where a number lies, for use as an operand.
func address(c gotypes.Component) operand.Mem {
	basic, err := c.Resolve()
	if err != nil {
		log.Fatal(err)
	}
	return basic.Addr
}

func load(c gotypes.Component) reg.Register { return build.Load(c, build.GP64()) }

func clone(r reg.Register) reg.Register {
	copied := build.GP64()
	build.MOVQ(r, copied)
	return copied
}

func label(name string) operand.LabelRef { return operand.LabelRef(name) }
