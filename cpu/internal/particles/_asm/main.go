// Command asm writes the vector kernels of package particles. Run it with go generate.
package main

import "github.com/mmcloughlin/avo/build"

func main() {
	build.Package("../washenberger_operands.go")
	philoxEach()
	pool := constantPool{}
	begin(pool)
	wait(pool)
	pick(pool)
	land()
	landOnKinds(pool)
	build.Generate()
}
