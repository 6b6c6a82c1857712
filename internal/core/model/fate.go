package model

import (
	"slices"
	"strings"
)

// Fate is what the rules allow a column from some row of the series on.
type Fate uint8

// The fates.
const (
	// Changing is the fate of a column that may still move, even if it is at zero now.
	Changing Fate = iota
	Constant
	// Extinct is the fate of a population that nothing can bring back from the states that remain.
	Extinct
	// Exploding is the fate of a population that can only grow, without bound.
	Exploding
)

// IsFixed reports whether the column keeps its present value.
func (f Fate) IsFixed() bool { return f == Constant || f == Extinct }

// IsVacancy reports whether a state's name says that nothing lives there. Such a state is no population.
func IsVacancy(name string) bool {
	return slices.Contains([]string{"empty", "vacant", "vacancy", "0", "∅"}, strings.ToLower(name))
}

// fateOf is for a population that only its own members can breed.
func fateOf(density float64, constant bool) Fate {
	switch {
	case density == 0:
		return Extinct
	case constant:
		return Constant
	default:
		return Changing
	}
}

// anyValue takes a probability that varies for one that allows every event.
func (w World) anyValue(name string, fixed float64) float64 {
	if w.Varied(name) != nil {
		return 0.5
	}
	return fixed
}

// Fates implements Rules.
func (l Lipowski) Fates(row []float64) []Fate {
	prey, predators := row[0], row[1]
	l.R = l.anyValue("r", l.R)
	uneaten := predators == 0 || l.R == 1
	return []Fate{fateOf(prey, uneaten && (prey == 1 || l.R == 0)), fateOf(predators, l.R == 1)}
}

// Fates implements Rules.
func (w Washenberger) Fates(row []float64) []Fate {
	prey, predators := row[0], row[1]
	w.Sigma, w.Mu, w.Lambda = w.anyValue("sigma", w.Sigma), w.anyValue("mu", w.Mu), w.anyValue("lambda", w.Lambda)
	uneaten := prey == 0 || predators == 0 || w.Lambda == 0
	fates := []Fate{fateOf(prey, uneaten && w.Sigma == 0), fateOf(predators, uneaten && w.Mu == 0)}
	if fates[0] == Changing && predators == 0 && w.Varied("sigma") == nil {
		fates[0] = Exploding
	}
	return fates
}

// Fates implements Rules. Plants always grow back.
func (Gerami) Fates(row []float64) []Fate {
	fates := []Fate{Changing, fateOf(row[1], false), Changing}
	if row[1] == 0 && row[0] == 1 {
		fates[0] = Constant
	}
	if row[1] == 0 && row[2] == 0 {
		fates[2] = Constant
	}
	return fates
}

// Fates implements Rules.
func (Hawick) Fates(row []float64) []Fate {
	return []Fate{fateOf(row[0], false), fateOf(row[1], false)}
}

// Fates implements Rules.
func (r Reactions) Fates(row []float64) []Fate {
	possible := r.possibleReactions(row)
	fates := make([]Fate, len(row))
	for i, density := range r.Densities {
		count := func(pair [2]int) (sites int) {
			for _, state := range pair {
				if slices.Contains(density.States, state) {
					sites++
				}
			}
			return sites
		}
		// A column at zero can only rise, so it stays there if no reaction raises it.
		moves := func(reaction Reaction) bool {
			change := count(reaction.To) - count(reaction.From)
			return change > 0 || change < 0 && row[i] > 0
		}
		switch {
		case slices.ContainsFunc(possible, moves):
		case row[i] == 0 && !IsVacancy(density.Name):
			fates[i] = Extinct
		default:
			fates[i] = Constant
		}
	}
	return fates
}

// possibleReactions lists those that can still happen, at once or after others.
func (r Reactions) possibleReactions(row []float64) (possible []Reaction) {
	reachable := map[int]bool{NoNeighbour: true}
	for state := range r.States {
		reachable[state] = true
		for i, density := range r.Densities {
			if counted := slices.Contains(density.States, state); counted && row[i] == 0 || !counted && row[i] == 1 {
				reachable[state] = false
			}
		}
	}
	for waiting := r.Oriented(); ; {
		i := slices.IndexFunc(waiting, func(reaction Reaction) bool { return reachable[reaction.From[0]] && reachable[reaction.From[1]] })
		if i < 0 {
			return possible
		}
		reachable[waiting[i].To[0]], reachable[waiting[i].To[1]] = true, true
		possible, waiting = append(possible, waiting[i]), slices.Delete(waiting, i, i+1)
	}
}
