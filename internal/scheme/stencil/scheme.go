package stencil

import "github.com/lotka-sim/lotka/internal/core/model"

// MostStages is the number of RK4's stages.
const MostStages = 4

// Stage is measured in steps: its length, and the time from the start of the step at which it takes its rates.
type Stage struct{ Length, Time float64 }

// Scheme is one step. Euler's has one stage. The four of RK4 are arranged so that no slope is stored:
//
//	y1 = y + d0(y)
//	y2 = y + d1(y1)
//	y3 = y + d2(y2),  b = y + (((y1 − y) + d2(y2)) + 2(y2 − y))·(1/3)
//	y' = b + d3(y3)
//
// Each d is the slab's Program, and 0 on a site that does not move. Its Laplacians are S − n·y, with S the sum over
// a site's n neighbours inside. Every kernel adds those in pairs, x first, rounds after each operation and fuses none.
// A denormal operand counts as zero, and so does a result that is denormal once rounded.
// That is why they all give the same bits.
type Scheme struct {
	Stages []Stage
	// Averaged is the number of sites in the mean that follows the stages, which then have no
	// diffusion. It is 0 for the Laplacian coupling.
	Averaged int
}

// NewScheme returns the step for resolved numerics.
func NewScheme(rules model.FieldRules, dim int, numerics model.Numerics) Scheme {
	scheme := Scheme{Stages: []Stage{{1.0 / 2, 0}, {1.0 / 2, 1.0 / 2}, {1, 1.0 / 2}, {1.0 / 6, 1}}}
	if numerics.Method == model.Euler {
		scheme.Stages = []Stage{{1, 0}}
	}
	hawick, _ := rules.(model.Hawick) // Other equations have the Laplacian coupling.
	switch hawick.Coupling {
	case model.Inclusive:
		scheme.Averaged = 2*dim + 1
	case model.Exclusive:
		scheme.Averaged = 2 * dim
	}
	return scheme
}

// HaloWidth is the distance over which one step carries a value, and so the width of its halo.
func (s Scheme) HaloWidth() int {
	if s.Averaged > 0 {
		return 1
	}
	return len(s.Stages)
}

// Numbers fills dst with those of the Program, for one kind in one stage of a step. They depend on the step only if
// the world is forced.
func (s *Slab) Numbers(dst []float64, kind int, step int64, stage int) {
	dt := s.Numerics.Dt
	s.Program.Numbers(dst, kind, model.StageTime(step, s.Stages[stage].Time, dt), s.Stages[stage].Length*dt)
}

// HasLimits reports whether the rules have model.Limits, which an engine applies before every step. Of other
// equations it only notes the fields that are not finite.
func (s *Slab) HasLimits() bool {
	_, has := s.Rules.(model.Hawick)
	return has
}

// Limits returns those of the state before a step, for one kind. The slab must have some.
func Limits[T float32 | float64](s *Slab, kind int, step int64) model.Limits[T] {
	return model.NewLimits[T](s.Rules.(model.Hawick).AtStep(kind, step, s.Numerics), len(s.Array.Shape), s.Numerics)
}
