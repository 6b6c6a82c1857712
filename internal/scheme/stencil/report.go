package stencil

import (
	"iter"
	"math"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/model"
)

// Stop is a step at which an engine calls Report.
type Stop struct {
	Step int64
	// EndsRow is true where a row of Advance is due. Row is that row, which may be nil.
	EndsRow bool
	Row     []float64
}

// NeedsTotals reports whether Report has any use for the totals.
func (s Stop) NeedsTotals() bool { return s.Row != nil || s.Step%model.RoundingEvery == 0 }

// Stops yields the stops of a call of Advance: its rows, and the checks of the means between them.
func (s *Slab) Stops(steps int64, rows [][]float64) iter.Seq[Stop] {
	first := s.Step
	return func(yield func(Stop) bool) {
		for i, row := range rows {
			from, to := first+int64(i)*steps, first+int64(i+1)*steps
			for step := (from/model.RoundingEvery + 1) * model.RoundingEvery; step < to; step += model.RoundingEvery {
				if !yield(Stop{Step: step}) {
					return
				}
			}
			if !yield(Stop{to, true, row}) {
				return
			}
		}
	}
}

// Report fills a stop's row with the means over all ranks, given this rank's total of each field if the stop needs
// those. Every rank judges those, and any rank's fault before the stop, alike. A failure lasts until Begin.
func (s *Slab) Report(stop Stop, totals []Total) error {
	if err := s.Failure(); err != nil {
		return err
	}
	var fault model.Fault
	if s.Fault.Step < stop.Step {
		fault, s.Fault = s.Fault, fault
	}
	if s.Ring != nil {
		if err := s.share(totals, &fault); err != nil {
			return err
		}
	}
	if err := s.JudgeFault(&fault); err != nil || !stop.NeedsTotals() {
		return err
	}
	var room [model.MaxFields]float64
	means := room[:len(totals)]
	for field := range means {
		means[field] = totals[field].Mean(s.World.Inside(s.Array.Shape))
	}
	copy(stop.Row, means)
	return s.JudgeMeans(means, stop.Step)
}

// share turns this rank's totals and fault into those of the whole lattice.
func (s *Slab) share(totals []Total, fault *model.Fault) error {
	words := []uint64{uint64(fault.Cause)}
	for field := range totals {
		totals[field].carry()
		words = append(words, totals[field].words[:]...)
	}
	if err := s.Ring.Sum(words); err != nil {
		return err
	}
	for field := range totals {
		copy(totals[field].words[:], words[1+field*len(Total{}.words):])
	}
	if words[0] == 0 {
		return nil
	}
	// Each rank fills only its own words, so their sum gathers the faults.
	own := []uint64{uint64(fault.Step), uint64(fault.Cause), uint64(fault.Fields)}
	for _, largest := range fault.Largest[:s.World.Kinds()] {
		own = append(own, math.Float64bits(largest[0]), math.Float64bits(largest[1]))
	}
	all := make([]uint64, len(own)*s.Ring.Size())
	copy(all[len(own)*s.Ring.Rank():], own)
	if err := s.Ring.Sum(all); err != nil {
		return err
	}
	for w := range slices.Chunk(all, len(own)) {
		fault.NoteFields(int64(w[0]), uint8(w[2]))
		for kind := range s.World.Kinds() {
			fault.NoteSite(int64(w[0]), model.FaultCause(w[1]), kind, math.Float64frombits(w[3+2*kind]), math.Float64frombits(w[4+2*kind]))
		}
	}
	return nil
}
