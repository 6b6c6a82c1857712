// Lotka simulates predator-prey dynamics on lattices. Run it without arguments for its commands.
// Built with the tag mpi, it is lotka-mpi.
package main

import (
	"os"
	"runtime"

	"github.com/lotka-sim/lotka/internal/core/mainthread"
)

// Only a lock taken this early keeps main on the process's first thread.
func init() { runtime.LockOSThread() }

func main() {
	os.Exit(mainthread.Run(func() int { return run(os.Args[1:], os.Stdout, os.Stderr) }))
}
