//go:build mpi

package cluster

import (
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/output/checkpoint"
)

// plannedParts returns the parts of each rank that holds these spans.
func plannedParts(body checkpoint.Body, held [][]lattice.Span) [][]part {
	cutter := newCutter(body, len(held), len(slices.Concat(held...)))
	parts, loads := make([][]part, len(held)), make([]uint64, len(held))
	for rank, spans := range held {
		parts[rank] = cutter.partsOf(slices.Values(spans), rank)
		loads[rank] = uint64(loadOf(parts[rank]))
	}
	for rank := range held {
		deal(parts[rank], loads, rank)
	}
	return parts
}

func TestPartsCoverAFileOnceAndEvenly(t *testing.T) {
	const ranks = 4
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		// Lanes are of unequal length, and some lattices have more than 2^32 bytes.
		slabs, lanes, slabSites := 1+random.IntN(12), 1+random.IntN(40), []int{4, 12, 10004, 1<<28 + 4}[random.IntN(4)]
		if slabSites < 100 {
			lanes += 1000
		}
		held, total := make([][]lattice.Span, ranks), 0
		for range lanes {
			length := max(1, slabs-random.IntN(2))
			for rank := range ranks {
				first, end := lattice.Split(slabs, rank, ranks)
				if count := (min(end, length) - first) * slabSites; count > 0 {
					held[rank], total = append(held[rank], lattice.Span{First: total, End: total + count}), total+count
				}
			}
		}
		body := checkpoint.Body{Array: lattice.Array{Shape: lattice.Shape{total}, Element: lattice.Uint8, Layers: 1}, States: []int{0, 2, 4, 5}[random.IntN(4)]}
		all := slices.Concat(plannedParts(body, held)...)
		slices.SortFunc(all, func(a, b part) int { return a.First - b.First })
		all = slices.CompactFunc(all, func(a, b part) bool { return a == b && a.joint })
		written, next := make([]int, ranks), 0
		for _, p := range all {
			if p.First != next || p.First%body.Group() != 0 {
				t.Fatalf("%d slabs in %d lanes, %+v: the part %+v follows value %d", slabs, lanes, body, p, next)
			}
			next, written[p.writer] = p.End, written[p.writer]+p.Len()
		}
		if next != total || 3*slices.Max(written) > total {
			t.Fatalf("%d slabs in %d lanes, %+v: the ranks write %v", slabs, lanes, body, written)
		}
	}
}

func TestBytesThatHaveNotArrivedAreMissed(t *testing.T) {
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, []byte{7, 0, 9}, 0o666); err != nil {
		t.Fatal(err)
	}
	for at, arrived := range []bool{false, false, true, false} {
		err := checkArrival(path, []receipt{{Sample: 7}, {}, {Sample: 9, SampleAt: int64(at)}})
		if errors.As(err, new(unshared)) == arrived {
			t.Errorf("at %d: %v", at, err)
		}
	}
}
