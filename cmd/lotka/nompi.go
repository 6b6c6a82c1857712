//go:build !mpi

package main

import (
	"context"
	"io"
	"os"

	"github.com/lotka-sim/lotka/cmd/internal/cli"
	"github.com/lotka-sim/lotka/cmd/internal/mpi"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

func run(args []string, stdout, stderr io.Writer) int {
	program := cli.Program{Stdout: stdout, Stderr: stderr}
	// Each rank would run the whole lattice, and all would contend for one folder.
	if launcher := mpi.Launched(os.Getenv); launcher != "" && os.Getenv("LOTKA_INDEPENDENT") != "1" {
		program.RefuseWriting = usage.Errorf("started as one of several ranks (%s), but built without MPI; "+
			"use lotka-mpi (make build MPI=1), or set LOTKA_INDEPENDENT=1 if each rank has a run of its own", launcher)
	}
	return program.Main(context.Background(), args)
}
