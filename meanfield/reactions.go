package meanfield

import (
	"cmp"
	"fmt"
	"maps"
	"math"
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

// Reactions is a model in which each site holds one of a few states. No result depends on the
// order or the names of the states, on the order of the reactions, or on that of a reaction's two sites.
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
	system := r.system(r.States[1:])
	system.allStates = r.system(r.States)
	system.allStates.sortFrom = 1
	return system, nil
}

// system takes all states as its variables, or all but the first.
func (r Reactions) system(variables []string) *System {
	first := len(r.States) - len(variables)
	s := &System{variables: variables, equations: r.equations(), network: r.network(first, make([]float64, len(r.States)))}
	if s.network.symmetries != nil {
		s.forStart = func(state []float64) *network { return r.network(first, r.densities(state)) }
	}
	return s
}

// network takes the first state that a System's state holds, and marks that tell states apart.
func (r Reactions) network(first int, marks []float64) *network {
	canonical, symmetries := r.canonical(marks)
	n := &network{size: len(r.States), shares: true, ceiling: 1, symmetries: symmetries}
	for _, one := range canonical.rules {
		var changes []weighted
		for site := range one.sites() {
			changes = append(changes, weighted{one.from[site], -1}, weighted{one.to[site], 1})
		}
		n.add(widen(one.rate), one.from[:one.sites()], none, changes...)
	}
	stateOf := inverse(canonical.number)
	n.pack = func(state []float64) []wide { return widenAll(permuted(r.densities(state), canonical.number)) }
	n.unpack = func(values []float64) []float64 { return permuted(values, stateOf)[first:] }
	n.guesses = func() [][]float64 { return slices.Concat(n.mixtures(n.subsets(), 4*n.size), n.settled()) }
	return n
}

// densities returns those of all states, given all or all but the first.
func (r Reactions) densities(given []float64) []float64 {
	if len(given) == len(r.States) {
		return given
	}
	return slices.Concat([]float64{rest(1, given)}, given)
}

// rest returns what parts leave of a whole. Where only their rounding keeps that from being 0, or
// equal to one of them, it is taken to be so: 0.3, 0.6 and 0.1 leave nothing that could multiply.
func rest(whole float64, parts []float64) float64 {
	left, count := sum{rounded: whole}, 0
	for _, part := range parts {
		if left.add(-part); part != 0 {
			count++
		}
	}
	rounding := 0x1p-52 * math.Abs(whole)
	if exact := count == 1 && whole == 1; left.value() >= -16*rounding && left.value() <= rounding && (!exact || left.value() < 0) {
		return 0
	}
	for _, part := range parts {
		if math.Abs(left.value()-part) <= min(rounding, 1e-12*part) {
			return part
		}
	}
	return left.value()
}

func (r Reactions) equations() (lines []string) {
	rules := r.rules()
	for state, name := range r.States {
		parts := map[string][]float64{}
		for _, one := range rules {
			var factors []string
			gain := 0.0
			for site := range one.sites() {
				factors = append(factors, r.States[one.from[site]])
				if one.from[site] == state {
					gain--
				}
				if one.to[site] == state {
					gain++
				}
			}
			slices.Sort(factors)
			product := strings.Join(factors, " ")
			parts[product] = append(parts[product], gain*one.rate)
		}
		terms := map[string]float64{}
		for product, rates := range parts {
			slices.Sort(rates)
			if total := floats.Sum(rates); math.Abs(total) > 1e-15*floats.Norm(rates, 1) {
				terms[product] = total
			}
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
