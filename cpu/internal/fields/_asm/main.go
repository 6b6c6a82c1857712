// Command asm writes those vector kernels of package fields that are the same for all equations. It
// is a module of its own so that avo is no dependency of the engine.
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
	build.Package("../rectangle.go")
	copyRectangle(target{"AVX2", 32, 4})
	copyRectangle(target{"AVX512", 64, 4})
	sumRun()
	swapMXCSR()
	build.Generate()
}

// function opens a function whose signature may name the types in rectangle.go.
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

func label(name string) operand.LabelRef { return operand.LabelRef(name) }
