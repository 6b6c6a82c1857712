package meanfield

import (
	"fmt"
	"slices"
)

// Pairs returns the pair approximation on a hypercubic lattice: it follows the states of
// neighbours, and takes a site's neighbours to be independent of each other given its own state.
//
// Its variables are those of [Reactions.System], and then the probabilities P(a,b) that a site is
// in state a and a given neighbour in b, for 1 ≤ a ≤ b. A state with only the densities stands for
// independent sites.
func (r Reactions) Pairs(dim int) (*System, error) {
	r, err := r.checked()
	if err != nil {
		return nil, err
	}
	if dim < 1 || dim > 3 {
		return nil, fmt.Errorf("dimension %d: use 1, 2 or 3", dim)
	}
	p := pairApproximation{Reactions: r, neighbours: complex(float64(2*dim), 0)}
	s := &System{
		variables: slices.Clone(r.States[1:]), absTolerance: 1e-15,
		equations: []string{fmt.Sprintf("the reactions' equations for P(a,b) with %d neighbours, closed by P(a,b,c) = P(a,b) P(b,c) / P(b)", 2*dim)},
	}
	for a := 1; a < len(r.States); a++ {
		for b := a; b < len(r.States); b++ {
			p.free = append(p.free, [2]int{a, b})
			s.variables = append(s.variables, "P("+r.States[a]+","+r.States[b]+")")
		}
	}
	s.rate, s.allows, s.complete = p.rate, p.allows, p.independent
	s.guesses = func() [][]float64 { return p.guesses(s) }
	return s, nil
}

type pairApproximation struct {
	Reactions
	neighbours complex128
	// free lists the pairs that are variables. The others follow from the densities.
	free [][2]int
}

func (p pairApproximation) independent(state []float64) []float64 {
	if len(state) != len(p.States)-1 {
		return state
	}
	state = slices.Clone(state)
	for _, pair := range p.free {
		state = append(state, state[pair[0]-1]*state[pair[1]-1])
	}
	return state
}

// unpack returns all densities, and all pairs with P(a,b) at a·n + b.
func (p pairApproximation) unpack(state []complex128) (densities, pairs []complex128) {
	n := len(p.States)
	densities, pairs = withRest(state[:n-1]), make([]complex128, n*n)
	for i, pair := range p.free {
		pairs[pair[0]*n+pair[1]], pairs[pair[1]*n+pair[0]] = state[n-1+i], state[n-1+i]
	}
	for a := n - 1; a >= 0; a-- {
		rest := densities[a]
		for _, probability := range pairs[a*n+1 : a*n+n] {
			rest -= probability
		}
		pairs[a*n], pairs[a] = rest, rest
	}
	return densities, pairs
}

func (p pairApproximation) rate(dst, state []complex128) {
	n := len(p.States)
	densities, pairs := p.unpack(state)
	p.densityRates(dst[:n-1], densities, func(a, b int) complex128 { return pairs[a*n+b] })

	// change counts the events that begin at the first site of a pair. The mirror image is added last.
	change := make([]complex128, n*n)
	transition := func(from, to int, rate complex128) {
		for other := 0; other < n && from != to; other++ {
			flux := rate * pairs[from*n+other]
			change[from*n+other] -= flux
			change[to*n+other] += flux
		}
	}
	for _, reaction := range p.List {
		from, to, rate := reaction.From, reaction.To, complex(reaction.Rate, 0)
		if len(from) == 1 {
			transition(from[0], to[0], rate)
			continue
		}
		flux := rate / p.neighbours * pairs[from[0]*n+from[1]]
		change[from[0]*n+from[1]] -= flux
		change[to[0]*n+to[1]] += flux
		for end := range from {
			if density := densities[from[end]]; real(density) > 1e-14 {
				transition(from[end], to[end], (p.neighbours-1)*flux/density)
			}
		}
	}
	for i, pair := range p.free {
		dst[n-1+i] = change[pair[0]*n+pair[1]] + change[pair[1]*n+pair[0]]
	}
}

func (p pairApproximation) allows(state []float64) bool {
	values := make([]complex128, len(state))
	for i, x := range state {
		values[i] = complex(x, 0)
	}
	densities, pairs := p.unpack(values)
	return !slices.ContainsFunc(densities, func(z complex128) bool { return real(z) < 1e-7 }) &&
		!slices.ContainsFunc(pairs, func(z complex128) bool { return real(z) < -slack })
}

// guesses holds mixtures of independent sites, and places that the flow takes the even mixture to.
func (p pairApproximation) guesses(s *System) (guesses [][]float64) {
	const mixtures, samples = 12, 10
	fastest := 1e-300
	for _, reaction := range p.List {
		fastest = max(fastest, reaction.Rate)
	}
	even := slices.Repeat([]float64{1 / float64(len(p.States))}, len(p.States)-1)
	guesses, _ = s.Orbit(even, 200/fastest, samples) // Any part of it will do.
	slices.Reverse(guesses)
	for _, densities := range p.Reactions.guesses() {
		if state := p.independent(densities); len(guesses) <= samples+mixtures && p.allows(state) {
			guesses = append(guesses, state)
		}
	}
	return guesses
}
