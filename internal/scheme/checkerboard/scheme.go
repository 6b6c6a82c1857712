package checkerboard

import (
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/scheme/circuit"
)

// Scheme is a model on the checkerboard: all that a back end needs to run it.
type Scheme struct {
	Layout
	Rules  model.SiteRules
	Visit  *circuit.Circuit
	Params []uint32
	// Precompiled says that Visit is LipowskiVisit, whose generated code the back ends have checked in.
	Precompiled bool

	dt float64
}

// LipowskiVisit returns the circuit of Lipowski's model at the default step, for r from 0.015 to 0.985.
func LipowskiVisit(dim int) *circuit.Circuit {
	return visitCircuit(dim, 2, 0, oneCoin, lipowskiRule(fewestDigits))
}

// New returns the scheme of a model, or says why the lattice cannot be tiled. It allocates no lattice.
func New(rules model.SiteRules, shape lattice.Shape, numerics model.Numerics) (*Scheme, error) {
	layout, err := NewLayout(shape, len(rules.SiteStates().States))
	if err != nil {
		return nil, err
	}
	return newScheme(rules, layout, numerics, oneCoin)
}

func newScheme(rules model.SiteRules, layout Layout, numerics model.Numerics, coins clocks) (*Scheme, error) {
	s := &Scheme{Layout: layout, Rules: rules, dt: numerics.Dt}
	thinning := math.Ilogb(model.DefaultDt / numerics.Dt)
	var apply rule
	switch rules := rules.(type) {
	case model.Lipowski:
		digits := digitsFor(min(rules.R, 1-rules.R))
		apply, s.Params, s.Precompiled = lipowskiRule(digits), lipowskiParams(rules.R, digits), digits == fewestDigits && thinning == 0
	case model.Reactions:
		apply = reactionRule(rules)
	default:
		return nil, fmt.Errorf("the checkerboard has no rule for %T", rules)
	}
	s.Visit = visitCircuit(s.Dim(), s.Planes, thinning, coins, apply)
	return s, nil
}

// Updates returns the expected number of attempts in so many steps.
func (s *Scheme) Updates(steps int64) float64 {
	return 2 * s.dt * float64(steps) * float64(s.Shape.Sites())
}

// Tally holds, for each set of planes, the number of sites whose state has all of those bits.
// Entry 0 is not used.
type Tally [model.MaxStates]uint64

// Add adds another tally to this one.
func (t *Tally) Add(other Tally) {
	for set, count := range other {
		t[set] += count
	}
}

// CountedSets lists the entries of a Tally that the model's columns depend on. The others may stay 0.
func (s *Scheme) CountedSets() (sets []int) {
	for set := 1; set < 1<<s.Planes; set++ {
		counted := slices.ContainsFunc(s.Rules.SiteStates().Densities, func(column model.Density) bool {
			weight := 0
			for _, state := range column.States {
				if state&^set == 0 {
					weight += 1 - bits.OnesCount(uint(set^state))%2*2
				}
			}
			return weight != 0
		})
		if counted {
			sets = append(sets, set)
		}
	}
	return sets
}

// FillRows fills each row that is not nil with the model's columns, given this rank's tally for it,
// and returns what lattice.Engine's Advance does. All ranks call it together, after all their steps.
func (s *Scheme) FillRows(rows [][]float64, tallies []Tally, ring lattice.Ring) (filled int, err error) {
	for i, row := range rows {
		if row == nil {
			continue
		}
		tally := tallies[i]
		if ring != nil {
			if err := ring.Sum(tally[:]); err != nil {
				return i, err
			}
		}
		s.FillRow(row, tally)
	}
	return len(rows), nil
}

// FillRow fills a row with the model's columns, given the tally of a whole lattice.
func (s *Scheme) FillRow(row []float64, tally Tally) {
	// Inclusion and exclusion turn "has these bits" into "has just these".
	tally[0] = uint64(s.Shape.Sites())
	for plane := range s.Planes {
		for state := range 1 << s.Planes {
			if state>>plane&1 == 0 {
				tally[state] -= tally[state|1<<plane]
			}
		}
	}
	s.Rules.SiteStates().Row(row, tally[:])
}
