package model

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/lotka-sim/lotka/internal/core/usage"
)

// defineReactions gives the definition the rules that its source's states and reactions describe.
func (d *Definition) defineReactions() error {
	s := d.Source
	if err := s.checkStates(); err != nil {
		return err
	}
	sites := Sites{States: s.States}
	for state, name := range s.States {
		sites.Densities = append(sites.Densities, Density{name, []int{state}})
	}
	d.Summary = "a user's own reactions"
	return d.setReactions(sites, s.Reactions, func(densities map[string]float64) ([]float64, error) {
		return sharesOfStates(densities, s.States)
	})
}

func (s Source) checkStates() error {
	if len(s.States) < 2 || len(s.States) > MaxStates {
		return &SourceError{"states", -1, "", usage.Errorf("%d states: expected 2 to %d", len(s.States), MaxStates)}
	}
	for i, name := range s.States {
		err := checkStateName(name)
		if err == nil && slices.Contains(s.States[:i], name) {
			err = usage.Errorf("state %q is listed twice: expected a different name for each", name)
		}
		if err != nil {
			return &SourceError{"states", i, "", err}
		}
	}
	return nil
}

// checkStateName admits no character that a reaction, a --start flag, CSV or a spreadsheet would act on.
func checkStateName(name string) error {
	const reserved = `+@=,;"<>→`
	switch {
	case name == "t":
		return usage.Errorf(`state "t": that is the name of the time column; expected another name`)
	case name == "" || utf8.RuneCountInString(name) > MaxNameLength || !utf8.ValidString(name) || name != strings.TrimSpace(name):
		return usage.Errorf("state %.50q: expected a name of 1 to %d characters, with no space at either end", name, MaxNameLength)
	case name[0] == '-' || strings.ContainsAny(name, reserved) || strings.ContainsFunc(name, func(r rune) bool { return !unicode.IsPrint(r) }):
		return usage.Errorf("state %q: expected a printable name that has none of %s and does not begin with -", name, reserved)
	}
	return nil
}

// setReactions gives the definition the rules that the texts describe.
func (d *Definition) setReactions(sites Sites, texts []string, shares func(map[string]float64) ([]float64, error)) error {
	if len(texts) == 0 || len(texts) > MaxReactions {
		return &SourceError{"reactions", -1, "", usage.Errorf("%d reactions: expected 1 to %d", len(texts), MaxReactions)}
	}
	d.reactions = make([]writtenReaction, len(texts))
	for i, text := range texts {
		var err error
		if d.reactions[i], err = parseReaction(text, sites.States, d.FormulaNames()); err != nil {
			return &SourceError{"reactions", i, "", fmt.Errorf("reaction %.80q: %w", text, err)}
		}
	}
	parsed := d.reactions
	d.rules = func(n numbers, world World) (Rules, error) {
		list := make([]Reaction, len(parsed))
		for i, rate := range n.rates {
			list[i] = parsed[i].Reaction
			if list[i].Rate = rate.first(); rate.varies() {
				list[i].Varied = rate
			}
		}
		return Reactions{sites.in(world), list, shares}, nil
	}
	return nil
}

// isRate reports whether a parameter is the whole rate of any reaction.
func (d *Definition) isRate(name string) bool {
	return slices.ContainsFunc(d.reactions, func(reaction writtenReaction) bool { return reaction.rate.items[0].Name == name })
}

// sharesOfStates gives the named states their densities, and the others equal shares of what is left.
func sharesOfStates(densities map[string]float64, states []string) ([]float64, error) {
	const unnamed, rounding = -1, 1e-9
	shares, err := startDensities(densities, states, slices.Repeat([]float64{unnamed}, len(states)), 1)
	if err != nil {
		return nil, err
	}
	left, others := 1.0, len(states)-len(densities)
	for _, share := range shares {
		left -= max(share, 0)
	}
	if left < -rounding || others == 0 && math.Abs(left) > rounding {
		return nil, usage.Errorf("the start densities add up to %.10g: make that 1, or less and leave a state out to take the rest", 1-left)
	}
	for i, share := range shares {
		if share == unnamed {
			shares[i] = max(left, 0) / float64(others)
		}
	}
	return shares, nil
}
