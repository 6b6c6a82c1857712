package theory

import (
	"cmp"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/lotka-sim/lotka/internal/core/landscape"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/run/sim"
)

// Take sets the model, the start and the times to those of a run with these settings, and the dimension
// too unless r has one. No lattice is made, so it accepts some that a run would refuse. It returns notes for the user.
func (r *Request) Take(settings sim.Settings) (notes []string, err error) {
	if r.Model, err = settings.Model.With(settings.Parameters); err != nil {
		return nil, err
	}
	// The theory's own model has no formulas for its start: their means stand in for them.
	built, err := r.Model.WithFieldSettings(settings.FieldSettings)
	if err != nil {
		return nil, err
	}
	r.Start, r.Time, r.Sample, notes = settings.Start, settings.Time, settings.Sample, settings.Notes()
	settings, leftOut, err := readWorld(settings)
	if err != nil {
		return nil, err
	}
	notes = append(notes, leftOut...)
	var held lattice.Shape
	if settings.Init != "" {
		if settings.HasStart() {
			err = errors.New("start sets the initial state too")
		} else {
			held, r.measured, err = measureInit(settings, built)
		}
		if err != nil {
			held, r.measured = nil, nil
			notes = append(notes, fmt.Sprintf("warning: init %s is not used: %v", settings.Init, err))
		}
	}
	if held == nil && settings.Map != nil {
		held = settings.Map.Size
	}
	if r.Dim == 0 {
		r.Dim = dimension(settings, held)
	}
	if !built.HasFields {
		return notes, nil
	}
	more, err := r.takeLattice(settings, built, held)
	return append(notes, more...), err
}

// takeLattice is for equations, whose waves must fit a run's lattice, and whose start may be a mean over it.
func (r *Request) takeLattice(settings sim.Settings, built *model.Model, held lattice.Shape) (notes []string, err error) {
	shape, err := runShape(settings, held, cmp.Or(r.Dim, built.Dim))
	r.lattice.Shape, r.lattice.Spacing = shape, settings.Spacing
	r.lattice.Edges, _ = landscape.ParseEdges(settings.Edges, len(shape)) // Words for another dimension count as periodic.
	// Kinds have no orbits, and so need no start.
	if len(settings.StartFormulas) == 0 || model.WorldOf(built.Rules).ByKind() {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	r.Start, notes, err = averageStart(settings, built, shape)
	return notes, err
}

// runShape returns the sides of a file or of the size, or else a run's default. In another dimension, it is a cube of the longest.
func runShape(settings sim.Settings, held lattice.Shape, dim int) (shape lattice.Shape, err error) {
	if shape = held; held == nil {
		if shape, err = settings.SizeIn(dim); err != nil {
			return nil, err
		}
	}
	if len(shape) == dim || len(shape.Squeeze()) == dim {
		return shape.Squeeze(), nil
	}
	return lattice.ParseShape(strconv.Itoa(slices.Max(shape)), dim)
}

// dimension goes by dim, or else by the sides of the size or of a file. As in a run, those of 1
// do not count, and dim may include them. It is 0 for the model's default.
func dimension(settings sim.Settings, held lattice.Shape) int {
	sides := held
	if listed, _ := lattice.ParseShape(settings.Size, 1); len(listed) > 1 { // The run file's reader has checked it.
		sides = listed
	}
	if sides == nil || settings.Dim != 0 && settings.Dim != len(sides) {
		return settings.Dim
	}
	return len(sides.Squeeze())
}

// start checks the densities as a run would, and fills in the rest.
func (r Request) start() ([]float64, error) {
	if r.measured != nil {
		return r.measured, nil
	}
	rules := r.Model.Rules
	if _, err := rules.Start(rules.Array(lattice.Shape{4}, model.Numerics{Precision: 64}), r.Start, 0); err != nil {
		return nil, err
	}
	var start []float64
	switch rules := rules.(type) {
	case model.Reactions:
		return shares(rules, r.Start)
	case model.Equations:
		return rules.StartValues(r.Start)
	case model.Washenberger:
		start = []float64{0.2, 0.1} // A run's start is the fixed point at the default rates.
	case model.Gerami:
		start = []float64{0.75, 0.01}
	case model.Hawick:
		start = []float64{1, 1}
	default:
		start = slices.Repeat([]float64{0.5}, len(rules.Columns()))
	}
	for name, density := range r.Start {
		start[columnOf(rules, name)] = density
	}
	return start, nil
}

// shares returns those of a run, but works out what is left for the unnamed states in decimals. In
// binary, 0.3, 0.6 and 0.1 leave 3e-17 or nothing, by their order: no site of a lattice, but enough
// to take over an orbit.
func shares(rules model.Reactions, densities map[string]float64) ([]float64, error) {
	shares, err := rules.Shares(densities)
	countsSeveral := func(column model.Density) bool { return len(column.States) > 1 }
	if err != nil || len(densities) == 0 || len(densities) == len(shares) || slices.ContainsFunc(rules.Densities, countsSeveral) {
		return shares, err
	}
	left, named := big.NewRat(1, 1), make([]bool, len(shares))
	for name, density := range densities {
		decimal, _ := new(big.Rat).SetString(strconv.FormatFloat(density, 'g', -1, 64))
		left.Sub(left, decimal)
		alone, err := rules.Shares(map[string]float64{name: 1}) // The model knows which state a spelling means.
		if err != nil {
			return nil, err
		}
		named[floats.MaxIdx(alone)] = true
	}
	// Thirds have no decimals, and leave a unit in the last place.
	if len(densities) > 1 && left.Cmp(big.NewRat(4, 1e16)) < 0 {
		left.SetInt64(0)
	}
	each, _ := left.Quo(left, big.NewRat(int64(len(shares)-len(densities)), 1)).Float64()
	for state := range shares {
		if !named[state] {
			shares[state] = each
		}
	}
	return shares, nil
}
