package model

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

// MaxFields is the most fields of a system of equations.
const MaxFields = 8

// The integrators, as --method spells them.
const (
	RK4   = "rk4"
	Euler = "euler"
)

const (
	shortestStep = 1e-12
	// In 32 bits, a change below this share of the value is rounded by 0.2% or more, the same way for many steps.
	slowestChange = 0x1p-15
)

// FieldRules is the family of equations for real fields: Hawick and Equations. Each column is the mean of a field.
type FieldRules interface {
	Rules
	// CheckStart refuses a state at t = 0 that the numerics cannot carry, or warns of it. Exact gives it in 64 bits.
	CheckStart(shape lattice.Shape, n Numerics, exact lattice.Source) (warning string, err error)

	// stableDiffusion returns the constants of diffusion that change in time, with the range in which the step is stable.
	stableDiffusion(dim int, n Numerics) []*Varied
	// judge turns a fault into a monitor's warning or failure.
	judge(*Monitor, *Fault)
}

// FieldSettings are those that only equations take. They can be stored and sent.
type FieldSettings struct {
	// Spacing is the distance between neighbours, or 0 for 1.
	Spacing float64 `json:"spacing,omitempty"`
	// StartFormulas holds the start of some fields, by their names.
	StartFormulas map[string]string `json:"start_formulas,omitempty"`
}

// WithFieldSettings returns the model with those. It comes before On.
func (m *Model) WithFieldSettings(s FieldSettings) (_ *Model, err error) {
	switch {
	case !m.HasFields && s.Spacing != 0:
		return nil, usage.Errorf("spacing %v: the sites of %s have no size; leave it out, as it is for equations", s.Spacing, m.Name)
	case !m.HasFields && len(s.StartFormulas) > 0:
		return nil, usage.Errorf("start %s: a formula is for equations; give %s a number", slices.Min(slices.Collect(maps.Keys(s.StartFormulas))), m.Name)
	case s.Spacing != 0 && !(s.Spacing >= 1e-12 && s.Spacing <= 1e12):
		return nil, usage.Errorf("spacing %v: give a length from 1e-12 to 1e12, such as 0.5", s.Spacing)
	}
	set, world := *m, WorldOf(m.Rules)
	set.FieldSettings, world.spacing = s, s.Spacing
	if world.starts, err = set.readStarts(); err != nil {
		return nil, err
	}
	set.Rules, err = m.rules(m.numbers, world)
	return &set, err
}

// Spacing returns the distance between neighbours.
func (w World) Spacing() float64 { return cmp.Or(w.spacing, 1) }

// fastestMode is the rate at which diffusion with a constant of 1 damps the shortest waves.
func (w World) fastestMode(dim int) float64 { return float64(4*dim) / (w.Spacing() * w.Spacing()) }

// resolveFields is the part of Rules.Resolve that all equations share.
func resolveFields(asked Numerics) (Numerics, error) {
	asked.Dt, asked.Precision, asked.Method = cmp.Or(asked.Dt, 0.05), cmp.Or(asked.Precision, 32), cmp.Or(strings.ToLower(asked.Method), RK4)
	switch {
	case asked.Precision != 32 && asked.Precision != 64:
		return asked, usage.Errorf("precision %d: use 32 or 64", asked.Precision)
	case asked.Method != RK4 && asked.Method != Euler:
		return asked, usage.Unknown("method", asked.Method, []string{RK4, Euler})
	case !(asked.Dt >= shortestStep && asked.Dt <= 1e12):
		return asked, usage.Errorf("dt %v: give a time from 1e-12 to 1e12, such as 0.05", asked.Dt)
	}
	return asked, nil
}

func orderOf(method string) int {
	if method == Euler {
		return 1
	}
	return 4
}

func fieldArray(shape lattice.Shape, n Numerics, fields int) lattice.Array {
	if n.Precision == 64 {
		return lattice.Array{Shape: shape, Element: lattice.Float64, Layers: fields}
	}
	return lattice.Array{Shape: shape, Element: lattice.Float32, Layers: fields}
}

// SmallestNormal returns the least number of so many bits that is not denormal.
func SmallestNormal(precision int) float64 {
	if precision == 32 {
		return 0x1p-126
	}
	return 0x1p-1022
}

// StageTime returns the time at a share of a step. Its ends lie a few roundings inside the step, so that
// a rate may jump between two steps at no cost in order.
func StageTime(step int64, share, dt float64) float64 {
	return (float64(step) + share) * dt * (1 + float64((0.5-share)*0x1p-48))
}

func isFinite(value float64) bool { return math.Abs(value) <= math.MaxFloat64 }
