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
	Coding
	// Size is the lattice that users see. The Layout's Shape has margins too.
	Size  lattice.Shape
	Rules model.SiteRules
	Visit *circuit.Circuit
	// Params holds the circuit's parameters. If it is Forced, each Batch has others in their place.
	Params []uint32
	Forced bool
	// Precompiled says that Visit is LipowskiVisit, whose generated code the back ends have checked in.
	Precompiled bool

	forcing
	dt     float64
	inside int
}

// LipowskiVisit returns the circuit of Lipowski's model on a uniform torus at the default step, for r from 0.015 to 0.985.
func LipowskiVisit(dim int) *circuit.Circuit {
	return visitCircuit(dim, plainCoding(4), 0, oneCoin, lipowskiRule(fewestDigits))
}

// New returns the scheme of a model, or says why the lattice cannot be tiled. It allocates no lattice.
func New(rules model.SiteRules, shape lattice.Shape, numerics model.Numerics) (*Scheme, error) {
	return NewFor(0, rules, shape, numerics)
}

// NewFor is New for some replicas of an ensemble, or with 0 for an ordinary run. Where they come in
// bundles, the scheme is that of a bundle.
func NewFor(replicas int, rules model.SiteRules, shape lattice.Shape, numerics model.Numerics) (_ *Scheme, err error) {
	world, coins := model.WorldOf(rules), oneCoin
	s := &Scheme{Coding: codingOf(rules), Size: shape, Rules: rules, dt: numerics.Dt, inside: world.Inside(shape)}
	if err := checkSides(shape, world.Landscape); err != nil {
		return nil, err
	}
	if s.Layout, err = NewLayout(WithMargins(rules, shape), 1<<s.planes()); err != nil {
		return nil, err
	}
	if replicas > 0 {
		if bundled, pays := bundleLayout(s.Shape); pays {
			s.Lanes, s.Positions, s.Bundle = bundled.Lanes, bundled.Positions, bundled.Bundle
		}
		coins = clocksOf(rules)
	}
	thinning := math.Ilogb(model.DefaultDt / numerics.Dt)
	apply, err := s.chooseRule()
	if err != nil {
		return nil, err
	}
	s.Visit, s.Precompiled = visitCircuit(s.Dim(), s.Coding, thinning, coins, apply), s.Precompiled && thinning == 0
	s.stepsPerUnit, s.Params = rules.StepsPerUnit(numerics), s.params(nil, model.Moment{}, 1)
	s.Forced = world.Forced() && len(s.Params) > 0
	return s, nil
}

// chooseRule returns the model's rule, and says where its parameters come from.
func (s *Scheme) chooseRule() (rule, error) {
	switch rules := s.Rules.(type) {
	case model.Lipowski:
		digits := lipowskiDigits(rules)
		s.Precompiled = digits == fewestDigits && s.isPlain()
		s.params = func(to []uint32, m model.Moment, _ int) []uint32 {
			for m.Kind = range s.kinds {
				to = appendR(to, rules.RAt(m), digits)
			}
			return to
		}
		return lipowskiRule(digits), nil
	case model.Reactions:
		sums := newRateSums(rules)
		if s.params = sums.params; sums.divides {
			s.parts = sums.parts
		}
		return reactionRule(sums, s.Coding), nil
	default:
		return nil, fmt.Errorf("the checkerboard has no rule for %T", rules)
	}
}

// Updates returns the expected number of attempts in so many steps, or parts of steps.
func (s *Scheme) Updates(steps int64) float64 { return 2 * s.dt * float64(steps) * float64(s.inside) }

// Tally holds, for each set of the StatePlanes, the number of sites whose state has all of those bits.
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
	for set := 1; set < 1<<s.StatePlanes; set++ {
		counted := slices.ContainsFunc(s.Rules.SiteStates().Densities, func(column model.Density) bool {
			weight := 0
			for _, state := range column.States {
				if state = s.counted(state); state&^set == 0 {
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
	// Inclusion and exclusion turn "has these bits" into "has just these". The sites outside have none.
	tally[0] = uint64(s.inside)
	for plane := range s.StatePlanes {
		for state := range 1 << s.StatePlanes {
			if state>>plane&1 == 0 {
				tally[state] -= tally[state|1<<plane]
			}
		}
	}
	var counts Tally
	for state := range 1 << s.StatePlanes {
		counts[state] = tally[s.counted(state)]
	}
	s.Rules.SiteStates().Row(row, counts[:])
}
