package stencil

import "github.com/lotka-sim/lotka/internal/core/model"

// Rates are the equations' constants, each times the length of one stage. With S the sum over a
// site's n neighbours inside, the stage changes the fields by
//
//	du = PreyDiffusion·(Su − n·u) + u·((Growth − Predation·v) − Crowding·u)
//	dv = PredatorDiffusion·(Sv − n·v) + v·(Conversion·u − Death)
//
// Every kernel adds the neighbours in pairs, x first, rounds after each operation and fuses none.
// A denormal operand counts as zero, and so does a result that is denormal once rounded.
// That is why they all give the same bits.
type Rates struct {
	PreyDiffusion, PredatorDiffusion float64
	Growth, Predation, Crowding      float64
	Conversion, Death                float64
}

// RateCount is the number of fields in Rates, and MostStages that of RK4's stages.
const (
	RateCount  = 7
	MostStages = 4
)

// List returns the rates in the order of their fields.
func (r Rates) List() [RateCount]float64 {
	return [...]float64{r.PreyDiffusion, r.PredatorDiffusion, r.Growth, r.Predation, r.Crowding, r.Conversion, r.Death}
}

// Stage is measured in steps: its length, and the time from the start of the step at which it takes its rates.
type Stage struct{ Length, Time float64 }

// Scheme is one step. Euler's has one stage. The four of RK4 are arranged so that no slope is stored:
//
//	y1 = y + d0(y)
//	y2 = y + d1(y1)
//	y3 = y + d2(y2),  b = y + (((y1 − y) + d2(y2)) + 2(y2 − y))·(1/3)
//	y' = b + d3(y3)
type Scheme struct {
	Stages []Stage
	// Averaged is the number of sites in the mean that follows the stages, which then have no
	// diffusion. It is 0 for the Laplacian coupling.
	Averaged int
}

// NewScheme returns the step for resolved numerics.
func NewScheme(rules model.Hawick, dim int, numerics model.Numerics) Scheme {
	scheme := Scheme{Stages: []Stage{{1.0 / 2, 0}, {1.0 / 2, 1.0 / 2}, {1, 1.0 / 2}, {1.0 / 6, 1}}}
	if numerics.Method == model.Euler {
		scheme.Stages = []Stage{{1, 0}}
	}
	switch rules.Coupling {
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

// Rates returns those of each stage of a step, for one kind. They depend on the step only if the rules are forced.
func (s *Slab) Rates(kind int, step int64) (rates [MostStages]Rates) {
	var rules model.Hawick
	for i, stage := range s.Stages {
		if i == 0 || stage.Time != s.Stages[i-1].Time {
			rules = s.Rules.At(model.Instant(kind, model.StageTime(step, stage.Time, s.Numerics.Dt)))
		}
		h := stage.Length * s.Numerics.Dt
		rates[i] = Rates{
			PreyDiffusion: h * rules.Diffusion[0], PredatorDiffusion: h * rules.Diffusion[1],
			Growth: h * rules.Growth, Predation: h * rules.Predation, Crowding: h * rules.Growth / rules.Capacity,
			Conversion: h * rules.Conversion, Death: h * rules.Death,
		}
	}
	return rates
}

// Limits returns those of the state before a step, for one kind.
func Limits[T float32 | float64](s *Slab, kind int, step int64) model.Limits[T] {
	return model.NewLimits[T](s.Rules.AtStep(kind, step, s.Numerics), len(s.Array.Shape), s.Numerics)
}
