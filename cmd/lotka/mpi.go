//go:build mpi

package main

import (
	"io"

	"github.com/lotka-sim/lotka/cmd/internal/cluster"
	"github.com/lotka-sim/lotka/internal/backend"
)

func run(args []string, stdout, stderr io.Writer) int {
	return cluster.Main(args, stdout, stderr, (*backend.Plan).Open)
}
