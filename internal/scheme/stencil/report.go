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

// Report fills a stop's row with the means over all ranks, given this rank's totals there. Every rank
// judges those, and any rank's fault before the stop, alike. A failure lasts until Begin.
func (s *Slab) Report(stop Stop, totals *[2]Total) error {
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
	if err := s.JudgeFault(&fault); err != nil {
		return err
	}
	sites := s.Rules.Inside(s.Array.Shape)
	means := [2]float64{totals[0].Mean(sites), totals[1].Mean(sites)}
	copy(stop.Row, means[:])
	return s.JudgeMeans(means, stop.Step)
}

// share turns this rank's totals and fault into those of the whole lattice.
func (s *Slab) share(totals *[2]Total, fault *model.Fault) error {
	totals[0].carry()
	totals[1].carry()
	words := slices.Concat(totals[0].words[:], totals[1].words[:], []uint64{uint64(fault.Cause)})
	if err := s.Ring.Sum(words); err != nil {
		return err
	}
	copy(totals[1].words[:], words[copy(totals[0].words[:], words):])
	if words[len(words)-1] == 0 {
		return nil
	}
	// Each rank fills only its own words, so their sum gathers the faults.
	own := []uint64{uint64(fault.Step), uint64(fault.Cause)}
	for _, largest := range fault.Largest[:s.Rules.Kinds()] {
		own = append(own, math.Float64bits(largest[0]), math.Float64bits(largest[1]))
	}
	all := make([]uint64, len(own)*s.Ring.Size())
	copy(all[len(own)*s.Ring.Rank():], own)
	if err := s.Ring.Sum(all); err != nil {
		return err
	}
	for w := range slices.Chunk(all, len(own)) {
		for kind := range s.Rules.Kinds() {
			fault.NoteSite(int64(w[0]), model.FaultCause(w[1]), kind, math.Float64frombits(w[2+2*kind]), math.Float64frombits(w[3+2*kind]))
		}
	}
	return nil
}
