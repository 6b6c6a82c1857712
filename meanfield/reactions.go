package meanfield

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
)

// Reaction turns a site, or a site and one neighbour, from one state into another.
type Reaction struct {
	// From and To hold the number of the site's state, and then that of the neighbour's if there is one.
	From, To []int
	// Rate is for each site. With a neighbour, it is shared among all of them.
	Rate float64
}

// Reactions is a model in which each site holds one of a few states.
type Reactions struct {
	States []string
	List   []Reaction
}

// checked returns a copy that the caller cannot change.
func (r Reactions) checked() (Reactions, error) {
	if len(r.States) < 2 {
		return r, fmt.Errorf("a model needs at least two states, not %v", r.States)
	}
	copied := Reactions{States: slices.Clone(r.States)}
	for i, reaction := range r.List {
		all := slices.Concat(reaction.From, reaction.To)
		if len(reaction.From) != len(reaction.To) || len(all) != 2 && len(all) != 4 ||
			slices.Min(all) < 0 || slices.Max(all) >= len(r.States) || !(reaction.Rate >= 0) || !finite(reaction.Rate) {
			return r, fmt.Errorf("reaction %d: give one or two of the %d states on both sides, and a finite rate from 0 up", i, len(r.States))
		}
		copied.List = append(copied.List, Reaction{all[:len(all)/2], all[len(all)/2:], reaction.Rate})
	}
	return copied, nil
}

// System returns the rate equations that hold if sites are independent. Its variables are the
// densities of all states but the first, which has the rest.
func (r Reactions) System() (*System, error) {
	r, err := r.checked()
	if err != nil {
		return nil, err
	}
	return &System{
		variables: r.States[1:], equations: r.equations(), guesses: r.guesses, absTolerance: 1e-15,
		rate: func(dst, state []complex128) {
			densities := withRest(state)
			r.densityRates(dst, densities, func(a, b int) complex128 { return densities[a] * densities[b] })
		},
		allows: func(state []float64) bool { return slices.Min(state) >= -slack && floats.Sum(state) <= 1+slack },
	}, nil
}

func withRest(state []complex128) []complex128 {
	densities := slices.Concat([]complex128{1}, state)
	for _, density := range state {
		densities[0] -= density
	}
	return densities
}

func (r Reactions) densityRates(dst, densities []complex128, pair func(a, b int) complex128) {
	clear(dst)
	for _, reaction := range r.List {
		flux := densities[reaction.From[0]]
		if len(reaction.From) == 2 {
			flux = pair(reaction.From[0], reaction.From[1])
		}
		flux *= complex(reaction.Rate, 0)
		for i, from := range reaction.From {
			to := reaction.To[i]
			if from != to && from > 0 {
				dst[from-1] -= flux
			}
			if from != to && to > 0 {
				dst[to-1] += flux
			}
		}
	}
}

// guesses returns the pure states, and then mixtures of random subsets of the states.
func (r Reactions) guesses() (guesses [][]float64) {
	const mixturesPerState = 30
	n, random := len(r.States), rand.New(rand.NewPCG(1, 1))
	for i := range n * (1 + mixturesPerState) {
		densities := make([]float64, n)
		densities[i%n] = 1
		for state := range densities {
			if i >= n && state != i%n && (i/n%2 == 0 || random.IntN(2) == 0) {
				densities[state] = math.Exp(2 * random.NormFloat64())
			}
		}
		floats.Scale(1/floats.Sum(densities), densities)
		guesses = append(guesses, densities[1:])
	}
	return guesses
}

func (r Reactions) equations() (lines []string) {
	for state, name := range r.States {
		terms := map[string]float64{}
		for _, reaction := range r.List {
			var factors []string
			gain := 0.0
			for i, from := range reaction.From {
				factors = append(factors, r.States[from])
				if from == state {
					gain--
				}
				if reaction.To[i] == state {
					gain++
				}
			}
			slices.Sort(factors)
			terms[strings.Join(factors, " ")] += gain * reaction.Rate
		}
		lines = append(lines, name+"' = "+sumText(terms))
	}
	return lines
}

// sumText writes the gains first.
func sumText(terms map[string]float64) string {
	text := ""
	for _, product := range slices.SortedFunc(maps.Keys(terms), func(a, b string) int { return cmp.Or(cmp.Compare(terms[b], terms[a]), cmp.Compare(a, b)) }) {
		factor := strings.TrimPrefix(fmt.Sprintf("%.10g ", math.Abs(terms[product])), "1 ")
		if terms[product] > 0 {
			text += " + " + factor + product
		} else if terms[product] < 0 {
			text += " - " + factor + product
		}
	}
	return cmp.Or(strings.TrimSpace(strings.TrimPrefix(text, " + ")), "0")
}
