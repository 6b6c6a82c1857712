package checkerboard

import (
	"iter"
	"math"

	"github.com/lotka-sim/lotka/internal/core/lattice"
)

// relay is a rank without slabs.
type relay struct {
	scheme *Scheme
	ring   lattice.Ring
	sheet  []byte
	// It is at step now, and has taken so many since Begin, parts of steps included.
	now, taken int64
}

// Relay returns the engine of a rank that has no slabs. It only passes its neighbours' sheet on.
func (s *Scheme) Relay(ring lattice.Ring) lattice.Engine {
	return &relay{scheme: s, ring: ring, sheet: make([]byte, 4*s.SheetWords())}
}

func (r *relay) Advance(steps int64, rows [][]float64) (int, error) {
	end, taken := r.now+steps*int64(len(rows)), int64(0)
	for batch := range r.scheme.Batches(r.now, end, math.MaxInt64) {
		taken += batch.Steps
	}
	r.now, r.taken = end, r.taken+taken
	for range taken {
		for _, way := range [][2]lattice.Side{{lattice.Above, lattice.Below}, {lattice.Below, lattice.Above}} {
			if err := r.ring.Receive(way[0], r.sheet)(); err != nil {
				return 0, err
			}
			if err := r.ring.Send(way[1], r.sheet)(); err != nil {
				return 0, err
			}
		}
	}
	return r.scheme.FillRows(rows, make([]Tally, len(rows)), r.ring)
}

func (r *relay) Measure(row []float64) error {
	_, err := r.Advance(0, [][]float64{row})
	return err
}

func (r *relay) Updates() float64      { return r.scheme.Updates(r.taken) }
func (*relay) Holds(_, _ int) bool     { return false }
func (*relay) Write(int, []byte) error { return nil }
func (*relay) Close() error            { return nil }

func (r *relay) Held() iter.Seq[lattice.Span] { return r.scheme.Held(0, 0) }

func (*relay) Read(_ int, dst []byte) error {
	clear(dst)
	return nil
}

func (r *relay) Begin(_ uint64, step int64) error {
	r.now, r.taken = step, 0
	return nil
}
