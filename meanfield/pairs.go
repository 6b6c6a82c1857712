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
	system := pairApproximation{r, 2 * dim, 1}.system()
	system.allStates = pairApproximation{r, 2 * dim, 0}.system()
	system.allStates.sortFrom = 1
	return system, nil
}

// pairApproximation follows the share of the bonds that join each two states: P(a,a), or 2 P(a,b).
type pairApproximation struct {
	Reactions
	neighbours int
	// first is the first state that the System's variables speak of.
	first int
}

// bond numbers the bond between two states.
func bond(a, b int) int { return max(a, b)*(max(a, b)+1)/2 + min(a, b) }

// perBond is P(a,b) over the bond's share.
func perBond(a, b int) float64 {
	if a == b {
		return 1
	}
	return 0.5
}

// pairsFrom lists the pairs first ≤ a ≤ b, in the order of a System's variables.
func (p pairApproximation) pairsFrom(first int) (pairs [][2]int) {
	for a := first; a < len(p.States); a++ {
		for b := a; b < len(p.States); b++ {
			pairs = append(pairs, [2]int{a, b})
		}
	}
	return pairs
}

func (p pairApproximation) system() *System {
	s := &System{
		variables: slices.Clone(p.States[p.first:]), densities: len(p.States) - p.first, network: p.network(make([]float64, len(p.States))),
		equations: []string{fmt.Sprintf("the reactions' equations for P(a,b) with %d neighbours, closed by P(a,b,c) = P(a,b) P(b,c) / P(b)", p.neighbours)},
	}
	for _, pair := range p.pairsFrom(p.first) {
		s.variables = append(s.variables, "P("+p.States[pair[0]]+","+p.States[pair[1]]+")")
	}
	if s.network.symmetries != nil {
		s.forStart = func(state []float64) *network {
			n := p.network(p.densities(state[:s.densities]))
			bonds := floatAll(n.pack(state))
			n.symmetries = slices.DeleteFunc(n.symmetries, func(symmetry []int) bool { return !slices.Equal(permuted(bonds, symmetry), bonds) })
			return n
		}
	}
	return s
}

// network takes marks that tell states apart.
func (p pairApproximation) network(marks []float64) *network {
	canonical, symmetries := p.canonical(marks)
	n := &network{size: len(p.pairsFrom(0)), shares: true, ceiling: 1, sums: make([][]weighted, len(p.States))}
	for a := range p.States {
		for b := range p.States {
			n.sums[a] = append(n.sums[a], weighted{bond(a, b), perBond(a, b)})
		}
	}
	for _, one := range canonical.rules {
		p.addTerms(n, one)
	}
	for _, symmetry := range symmetries {
		n.symmetries = append(n.symmetries, p.ofBonds(symmetry))
	}
	number, listed := canonical.number, p.pairsFrom(p.first)
	place := p.ofBonds(number)
	n.pack = func(state []float64) []wide { return permuted(p.bonds(state), place) }
	n.unpack = func(bonds []float64) (state []float64) {
		for _, a := range number[p.first:] {
			var density sum
			for _, part := range n.sums[a] {
				density.add(part.weight * bonds[part.variable])
			}
			state = append(state, density.value())
		}
		for _, pair := range listed {
			state = append(state, perBond(pair[0], pair[1])*bonds[place[bond(pair[0], pair[1])]])
		}
		return state
	}
	n.guesses = func() [][]float64 { return p.guesses(n, canonical.rules) }
	return n
}

// addTerms adds what a reaction does to the bonds. A factor of 2 counts a bond from both its ends.
func (p pairApproximation) addTerms(n *network, r rule) {
	rate, factors, z := widen(r.rate), []int{}, float64(p.neighbours)
	if r.sites() == 2 {
		reacting := bond(r.from[0], r.from[1])
		rate, factors = rate.scaled(perBond(r.from[0], r.from[1])/z), []int{reacting}
		n.add(rate.scaled(2), factors, none, weighted{reacting, -1}, weighted{bond(r.to[0], r.to[1]), 1})
		rate = rate.scaled(z - 1)
	}
	// A site that changes takes its other bonds along.
	for site := range r.sites() {
		from, to, divisor := r.from[site], r.to[site], none
		if r.sites() == 2 {
			divisor = n.size + from
		}
		for other := range p.States {
			n.add(rate.scaled(2*perBond(from, other)), append(slices.Clip(factors), bond(from, other)), divisor,
				weighted{bond(from, other), -1}, weighted{bond(to, other), 1})
		}
	}
}

// ofBonds returns the permutation of the bonds that goes with one of the states.
func (p pairApproximation) ofBonds(permutation []int) []int {
	pairs := p.pairsFrom(0)
	bonds := make([]int, len(pairs))
	for _, pair := range pairs {
		bonds[bond(pair[0], pair[1])] = bond(permutation[pair[0]], permutation[pair[1]])
	}
	return bonds
}

// bonds returns their shares in a System's state.
func (p pairApproximation) bonds(state []float64) []wide {
	states, all := len(p.States), p.pairsFrom(0)
	densities, given := p.densities(state[:states-p.first]), state[states-p.first:]
	pairs := make([]float64, len(all))
	for i, pair := range p.pairsFrom(p.first)[:len(given)] {
		pairs[bond(pair[0], pair[1])] = given[i]
	}
	for a := states - 1; a >= 0 && p.first > 0; a-- {
		var known []float64
		for b := 1; b < states; b++ {
			known = append(known, pairs[bond(a, b)])
		}
		pairs[bond(a, 0)] = rest(densities[a], known)
	}
	bonds := make([]wide, len(all))
	for _, pair := range all {
		a, b := pair[0], pair[1]
		probability := widen(pairs[bond(a, b)])
		if len(given) == 0 {
			probability = widen(densities[a]).times(widen(densities[b]))
		}
		bonds[bond(a, b)] = probability.scaled(1 / perBond(a, b)).normal()
	}
	return bonds
}

// guesses adds to the usual subsets the bonds of a jammed lattice.
func (p pairApproximation) guesses(n *network, rules []rule) [][]float64 {
	jammed := slices.Repeat([]float64{1}, n.size)
	for _, one := range rules {
		if one.sites() == 2 {
			jammed[bond(one.from[0], one.from[1])] = 0
		}
	}
	subsets := slices.DeleteFunc(append(n.subsets(), jammed), p.fallsApart)
	return slices.Concat(slices.DeleteFunc(n.settled(), p.fallsApart), n.mixtures(subsets, 3))
}

// fallsApart reports whether some states never touch the others: two lattices rather than one.
func (p pairApproximation) fallsApart(bonds []float64) bool {
	joined := []int{0}
	for i := 0; i < len(joined); i++ {
		for state := range p.States {
			if bonds[bond(joined[i], state)] > 0 && !slices.Contains(joined, state) {
				joined = append(joined, state)
			}
		}
	}
	return len(joined) < len(p.States)
}
