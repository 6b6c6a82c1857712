//go:build !mpi

package main

import (
	"io"
	"strings"
	"testing"
)

func TestOneOfSeveralRanksRefusesUnlessIndependent(t *testing.T) {
	t.Setenv("OMPI_COMM_WORLD_SIZE", "2")
	var stderr strings.Builder
	if status := run([]string{"models"}, io.Discard, &stderr); status != 2 || !strings.Contains(stderr.String(), "lotka-mpi") {
		t.Errorf("status %d: %s", status, &stderr)
	}
	t.Setenv("LOTKA_INDEPENDENT", "1")
	if status := run([]string{"models"}, io.Discard, io.Discard); status != 0 {
		t.Errorf("an independent rank got status %d", status)
	}
}
