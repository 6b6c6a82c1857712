package model

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/lotka-sim/lotka/internal/core/formula"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

// Limits on a user's own model.
const (
	MaxStates     = 8
	MaxReactions  = 128
	MaxParameters = 128
	MaxNameLength = 40
	MaxRate       = 1e6
)

// ReactionSource is a reaction model as users write it.
type ReactionSource struct {
	Name       string             `json:"name"`
	States     []string           `json:"states"`
	Reactions  []string           `json:"reactions"`
	Parameters map[string]float64 `json:"parameters,omitempty"`
	// Formulas holds the parameters whose default is a formula or a list.
	Formulas map[string]string `json:"formulas,omitempty"`
}

// SourceError places a mistake within a ReactionSource, so that a reader of files can add the line.
type SourceError struct {
	// Key is "name", "states", "reactions" or "parameters".
	Key string
	// Index is the place in the list of states or reactions, or -1.
	Index int
	// Parameter is the parameter's name, when Key is "parameters".
	Parameter string
	Err       error
}

func (e *SourceError) Error() string { return e.Err.Error() }
func (e *SourceError) Unwrap() error { return e.Err }

// Define checks the source and returns its model, with a column for each state. Errors are *SourceError.
func (s ReactionSource) Define() (*Definition, error) {
	if err := s.checkNames(); err != nil {
		return nil, err
	}
	parameters, err := s.parameters()
	if err != nil {
		return nil, err
	}
	sites := Sites{States: s.States}
	for state, name := range s.States {
		sites.Densities = append(sites.Densities, Density{name, []int{state}})
	}
	definition := &Definition{Name: s.Name, Summary: "a user's own reactions", Dim: 2, Parameters: parameters, Source: &s}
	err = definition.setReactions(sites, s.Reactions, func(densities map[string]float64) ([]float64, error) {
		return sharesOfStates(densities, s.States)
	})
	if err != nil {
		return nil, err
	}
	for i, parameter := range parameters {
		// Of a phase or an amplitude only the rate that comes of it has a range.
		if !definition.isRate(parameter.Name) {
			parameters[i].Meaning, parameters[i].Min, parameters[i].Max = "a number in formulas", math.Inf(-1), math.Inf(1)
		}
		if _, err := parameters[i].readAlone(parameter.DefaultText(), definition.FormulaNames()); err != nil {
			return nil, &SourceError{"parameters", -1, parameter.Name, err}
		}
	}
	return definition, nil
}

func (s ReactionSource) checkNames() error {
	if s.Name == "" || utf8.RuneCountInString(s.Name) > MaxNameLength || !utf8.ValidString(s.Name) ||
		strings.ContainsFunc(s.Name, func(r rune) bool { return !unicode.IsGraphic(r) }) {
		return &SourceError{"name", -1, "", usage.Errorf("model name %.50q: expected 1 to %d printable characters", s.Name, MaxNameLength)}
	}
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

func (s ReactionSource) parameters() ([]Parameter, error) {
	names := slices.Compact(slices.Sorted(slices.Values(slices.AppendSeq(slices.Collect(maps.Keys(s.Parameters)), maps.Keys(s.Formulas)))))
	if len(names) > MaxParameters {
		return nil, &SourceError{"parameters", -1, "", usage.Errorf("%d parameters: expected at most %d", len(names), MaxParameters)}
	}
	var parameters []Parameter
	for _, name := range names {
		if err := checkParameterName(name); err != nil {
			return nil, &SourceError{"parameters", -1, name, err}
		}
		parameter := rate(name, "a rate", s.Parameters[name])
		parameter.Formula = s.Formulas[name]
		parameters = append(parameters, parameter)
	}
	return parameters, nil
}

func checkParameterName(name string) error {
	_, notNumber := strconv.ParseFloat(name, 64)
	first, _ := utf8.DecodeRuneInString(name)
	foreign := func(r rune) bool {
		return !unicode.In(r, unicode.Letter, unicode.Mark, unicode.Digit) && r != '_' && r != '-'
	}
	if notNumber == nil || !unicode.IsLetter(first) || strings.ContainsFunc(name, foreign) || utf8.RuneCountInString(name) > MaxNameLength {
		return usage.Errorf("parameter %.50q: expected a letter, then letters, digits, _ or -, up to %d in all", name, MaxNameLength)
	}
	return nil
}

func rate(name, meaning string, value float64) Parameter {
	return Parameter{Name: name, Meaning: meaning, Default: value, Max: MaxRate}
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

// Uses reports whether any reaction's rate has a parameter in it.
func (d *Definition) Uses(name string) bool {
	return slices.ContainsFunc(d.reactions, func(reaction writtenReaction) bool {
		return slices.ContainsFunc(reaction.rate.items, func(item formula.Item) bool { return slices.Contains(item.Parameters(), name) })
	})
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
