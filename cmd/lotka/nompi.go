//go:build !mpi

package main

import (
	"context"
	"fmt"
	"io"
	"os"

	"github.com/lotka-sim/lotka/cmd/internal/cli"
	"github.com/lotka-sim/lotka/cmd/internal/mpi"
)

func run(args []string, stdout, stderr io.Writer) int {
	// Each rank would run the whole lattice, and all would contend for one folder.
	if launcher := mpi.Launched(os.Getenv); launcher != "" && os.Getenv("LOTKA_INDEPENDENT") != "1" {
		_, _ = fmt.Fprintf(stderr, "lotka: started as one of several ranks (%s), but built without MPI; "+
			"use lotka-mpi (make build MPI=1), or set LOTKA_INDEPENDENT=1 if each rank has a run of its own\n", launcher)
		return 2
	}
	program := cli.Program{Stdout: stdout, Stderr: stderr}
	return program.Main(context.Background(), args)
}
