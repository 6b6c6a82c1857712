package meanfield

import (
	"cmp"
	"slices"
)

// numbering gives a model's states numbers that depend on the reactions alone, not on the order or
// the names that they were written in. Working in these numbers, two writings of one model round
// alike, start from the same guesses, and list the same points of a line of fixed points.
type numbering struct {
	// number holds the new number of each state.
	number []int
	// rules holds the reactions in those numbers, sorted.
	rules []rule
}

// rule is a reaction whose second site is none if it has only one.
type rule struct {
	from, to [2]int
	rate     float64
}

func compareRules(a, b rule) int {
	return cmp.Or(slices.Compare(a.from[:], b.from[:]), slices.Compare(a.to[:], b.to[:]), cmp.Compare(a.rate, b.rate))
}

func (r rule) sites() int {
	if r.from[1] == none {
		return 1
	}
	return 2
}

// renumbered returns rules in other numbers, sorted, and each with its two sites in a fixed order.
func renumbered(rules []rule, number []int) []rule {
	rules = slices.Clone(rules)
	for i, r := range rules {
		for site := range r.sites() {
			r.from[site], r.to[site] = number[r.from[site]], number[r.to[site]]
		}
		if mirror := (rule{[2]int{r.from[1], r.from[0]}, [2]int{r.to[1], r.to[0]}, r.rate}); r.sites() == 2 && compareRules(mirror, r) < 0 {
			r = mirror
		}
		rules[i] = r
	}
	slices.SortFunc(rules, compareRules)
	return rules
}

// rules returns the reactions that change something, each once.
func (r Reactions) rules() (rules []rule) {
	var all []rule
	for _, reaction := range r.List {
		one := rule{[2]int{none, none}, [2]int{none, none}, reaction.Rate}
		copy(one.from[:], reaction.From)
		copy(one.to[:], reaction.To)
		if one.rate > 0 && one.from != one.to {
			all = append(all, one)
		}
	}
	for _, one := range renumbered(all, sequence(len(r.States))) {
		if last := len(rules) - 1; last >= 0 && rules[last].from == one.from && rules[last].to == one.to {
			rules[last].rate += one.rate
		} else {
			rules = append(rules, one)
		}
	}
	return rules
}

// canonical returns the numbering, and generators of the model's symmetries in its numbers. States
// with different marks are told apart.
//
// It is the canonical labelling of a graph: colour the states by their part in the reactions; where
// several share a colour, single out each in turn; and keep the numbering whose rules sort first.
func (r Reactions) canonical(marks []float64) (numbering, [][]int) {
	s := search{rules: r.rules()}
	best := s.best(s.refined(ranks(marks, cmp.Compare[float64])))
	var symmetries [][]int
	for _, pair := range s.alike {
		symmetry, stateOf := make([]int, len(marks)), inverse(pair[1])
		for state, number := range pair[0] {
			symmetry[best.number[state]] = best.number[stateOf[number]]
		}
		symmetries = append(symmetries, symmetry)
	}
	return best, symmetries
}

type search struct {
	rules []rule
	// alike holds pairs of numberings that give the same rules.
	alike [][2][]int
}

func (s *search) best(colours []int) (best numbering) {
	tied := firstTie(colours)
	if tied == nil {
		return s.first(colours)
	}
	best = s.best(s.singledOut(colours, tied[0]))
	for _, state := range tied[1:] {
		// A branch that begins as the best one ends is its mirror image, and needs no search.
		branch := s.singledOut(colours, state)
		found := s.first(branch)
		if !slices.Equal(found.rules, best.rules) {
			found = s.best(branch)
		}
		switch order := slices.CompareFunc(found.rules, best.rules, compareRules); {
		case order < 0:
			best = found
		case order == 0:
			s.alike = append(s.alike, [2][]int{best.number, found.number})
		}
	}
	return best
}

// first breaks every tie in favour of the first state.
func (s *search) first(colours []int) numbering {
	for tied := firstTie(colours); tied != nil; tied = firstTie(colours) {
		colours = s.singledOut(colours, tied[0])
	}
	return numbering{colours, renumbered(s.rules, colours)}
}

func (s *search) singledOut(colours []int, state int) []int {
	split := slices.Clone(colours)
	for other, colour := range colours {
		if colour == colours[state] && other != state {
			split[other]++
		}
	}
	return s.refined(split)
}

// refined splits the colours until states of one colour have the same part in the reactions.
func (s *search) refined(colours []int) []int {
	for {
		views := make([][]rule, len(colours))
		for state := range views {
			seen := slices.Clone(colours)
			seen[state] = len(colours)
			views[state] = slices.Insert(renumbered(s.rules, seen), 0, rule{rate: float64(colours[state])})
		}
		next := ranks(views, func(a, b []rule) int { return slices.CompareFunc(a, b, compareRules) })
		if slices.Equal(next, colours) {
			return colours
		}
		colours = next
	}
}

// ranks returns, for each key, the number of smaller ones.
func ranks[T any](keys []T, compare func(a, b T) int) []int {
	sorted, ranks := slices.SortedFunc(slices.Values(keys), compare), make([]int, len(keys))
	for i, key := range keys {
		ranks[i], _ = slices.BinarySearchFunc(sorted, key, compare)
	}
	return ranks
}

// firstTie returns the states of the lowest colour that several have, or nil.
func firstTie(colours []int) []int {
	states := make([][]int, len(colours))
	for state, colour := range colours {
		states[colour] = append(states[colour], state)
	}
	if colour := slices.IndexFunc(states, func(tied []int) bool { return len(tied) > 1 }); colour >= 0 {
		return states[colour]
	}
	return nil
}

func sequence(n int) []int {
	numbers := make([]int, n)
	for i := range numbers {
		numbers[i] = i
	}
	return numbers
}

func inverse(permutation []int) []int { return permuted(sequence(len(permutation)), permutation) }

// permuted moves value i to place to[i].
func permuted[T any](values []T, to []int) []T {
	moved := make([]T, len(values))
	for i, value := range values {
		moved[to[i]] = value
	}
	return moved
}
