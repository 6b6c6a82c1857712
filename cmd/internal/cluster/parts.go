//go:build mpi

package cluster

import (
	"iter"
	"math/bits"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/output/checkpoint"
)

// partBytes is the most of its lattice that a rank moves to or from a file at a time, before packing.
const partBytes = 4 << 20

// part is values of a rank that fill whole bytes of a file, with the rank that writes them.
type part struct {
	lattice.Span
	writer int
	// joint marks a part of which other ranks may hold some values.
	joint bool
}

// cutter cuts the values of a rank into parts. All ranks have the same.
type cutter struct {
	// The array has total values, of which a rank's share is the mean.
	total, share int
	// Parts begin at multiples of group, and have at most longest values.
	group, longest int
}

// newCutter takes the number of spans that all ranks hold together.
func newCutter(body checkpoint.Body, ranks, spans int) cutter {
	const (
		// Parts are small beside a share, so that they can be dealt out evenly.
		partsPerShare = 16
		// One write takes as long as packing and sending so many values.
		writeCost = 1 << 13
	)
	c := cutter{total: body.Array.Len(), group: body.Group()}
	c.share = (c.total + ranks - 1) / ranks
	c.longest = min(partBytes/body.Array.Element.Size(), max(c.group, 1<<bits.Len(uint(c.share/partsPerShare/2))))
	// Where the ranks take turns every few sites, as in 1D, they join whole parts.
	if spans > partsPerShare*ranks && spans/ranks*writeCost > c.total {
		c.group = c.longest
	}
	return c
}

// partsOf returns a rank's parts in rising order. It is their writer, except that joint ones go to a rank
// that their place alone decides.
func (c cutter) partsOf(held iter.Seq[lattice.Span], rank int) (parts []part) {
	join := func(first int) {
		if len(parts) == 0 || parts[len(parts)-1].First != first {
			parts = append(parts, part{lattice.Span{First: first, End: min(first+c.group, c.total)}, first / c.share, true})
		}
	}
	for span := range held {
		whole := lattice.Span{First: (span.First + c.group - 1) / c.group * c.group, End: span.End / c.group * c.group}
		if span.First < whole.First {
			join(whole.First - c.group)
		}
		for piece := range whole.Pieces(c.longest) {
			parts = append(parts, part{piece, rank, false})
		}
		if whole.End < span.End {
			join(whole.End)
		}
	}
	return parts
}

// loadOf counts the values in parts that are not joint.
func loadOf(parts []part) (load int) {
	for _, p := range parts {
		if !p.joint {
			load += p.Len()
		}
	}
	return load
}

// deal evens out the writing where slabs are few, and some ranks hold far more than others. Such a rank keeps
// the mean load. The surpluses of all ranks, laid end to end, go to the shortfalls, laid likewise.
func deal(parts []part, loads []uint64, rank int) {
	total := 0
	for _, load := range loads {
		total += int(load)
	}
	mean := (total + len(loads) - 1) / len(loads)
	surplus := func(load uint64) int {
		if 4*int(load) <= 5*mean {
			return 0
		}
		return int(load) - mean
	}
	dealt, kept := 0, int(loads[rank])-surplus(loads[rank])
	for _, load := range loads[:rank] {
		dealt += surplus(load)
	}
	taker, room := -1, 0
	for i, p := range parts {
		switch {
		case p.joint:
		case kept > 0:
			kept -= p.Len()
		default:
			for room <= dealt {
				taker++
				room += max(0, mean-int(loads[taker]))
			}
			parts[i].writer, dealt = taker, dealt+p.Len()
		}
	}
}
