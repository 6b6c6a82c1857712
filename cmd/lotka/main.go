// Lotka simulates predator-prey dynamics on lattices. Run it without arguments for its commands.
package main

import (
	"context"
	"os"

	"github.com/lotka-sim/lotka/internal/cli"
)

func main() {
	program := cli.Program{Stdout: os.Stdout, Stderr: os.Stderr}
	os.Exit(program.Main(context.Background(), os.Args[1:]))
}
