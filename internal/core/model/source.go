package model

import (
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

// Source is a user's own model as it was written: states and reactions, or equations.
type Source struct {
	Name       string             `json:"name"`
	States     []string           `json:"states,omitempty"`
	Reactions  []string           `json:"reactions,omitempty"`
	Equations  []string           `json:"equations,omitempty"`
	Parameters map[string]float64 `json:"parameters,omitempty"`
	// Formulas holds the parameters whose default is a formula or a list.
	Formulas map[string]string `json:"formulas,omitempty"`
}

// SourceError places a mistake within a Source, so that a reader of files can add the line.
type SourceError struct {
	// Key is "name", "states", "reactions", "equations" or "parameters".
	Key string
	// Index is the place in the list of states, reactions or equations, or -1.
	Index int
	// Parameter is the parameter's name, when Key is "parameters".
	Parameter string
	Err       error
}

func (e *SourceError) Error() string { return e.Err.Error() }
func (e *SourceError) Unwrap() error { return e.Err }

// Columns returns the names of the states, or of the fields. An equation that names none gives "".
func (s Source) Columns() []string {
	names := slices.Clone(s.States)
	for _, text := range s.Equations {
		name, _, _ := splitEquation(text)
		names = append(names, name)
	}
	return names
}

// Define checks the source and returns its model, with a column for each state or field. Errors are *SourceError.
func (s Source) Define() (*Definition, error) {
	if s.Name == "" || utf8.RuneCountInString(s.Name) > MaxNameLength || !utf8.ValidString(s.Name) ||
		strings.ContainsFunc(s.Name, func(r rune) bool { return !unicode.IsGraphic(r) }) {
		return nil, &SourceError{"name", -1, "", usage.Errorf("model name %.50q: expected 1 to %d printable characters", s.Name, MaxNameLength)}
	}
	parameters, err := s.parameters()
	if err != nil {
		return nil, err
	}
	definition := &Definition{Name: s.Name, Dim: 2, Parameters: parameters, Source: &s}
	if s.Equations != nil {
		err = definition.defineEquations()
	} else {
		err = definition.defineReactions()
	}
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

func (s Source) parameters() ([]Parameter, error) {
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

// Uses reports whether a parameter stands in any equation, or in the rate of any reaction.
func (d *Definition) Uses(name string) bool {
	has := func(tree *formula.Node) bool { return slices.Contains(tree.Parameters(), name) }
	return slices.ContainsFunc(d.equations, has) || slices.ContainsFunc(d.reactions, func(reaction writtenReaction) bool {
		return slices.ContainsFunc(reaction.rate.items, func(item formula.Item) bool { return has(item.Node) })
	})
}
