package model

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/usage"
)

// Values maps each parameter's name to its value. A choice is held as its index.
type Values map[string]float64

// Parameter describes one of a model's settings.
type Parameter struct {
	Name    string
	Meaning string
	// Default holds unless there is a Formula in its place.
	Default float64
	Formula string
	// Min and Max are inclusive. Max may be infinite, but a value never is.
	Min, Max float64
	Whole    bool
	// Global marks one that cannot have a value for each kind.
	Global bool
	// Choices, if any, are the words that the parameter takes in place of a number.
	Choices []string
}

// anyNumber returns a parameter that may have any finite value.
func anyNumber(name string) Parameter {
	return Parameter{Name: name, Min: math.Inf(-1), Max: math.Inf(1)}
}

// Parse reads one number or choice as users write it.
func (p Parameter) Parse(text string) (float64, error) {
	text = strings.TrimSpace(text)
	if p.Choices != nil {
		i, err := find(p.Name, text, p.Choices)
		return float64(i), err
	}
	if i := slices.Index([]string{"false", "true"}, strings.ToLower(text)); i >= 0 && p.Whole && p.Max == 1 {
		return float64(i), nil
	}
	value, err := strconv.ParseFloat(text, 64)
	if err != nil && strings.Contains(text, ",") {
		return 0, usage.Errorf("%s=%.40q: write a decimal point, not a comma, and no thousands separators", p.Name, text)
	}
	if err != nil {
		return 0, usage.Errorf("%s=%.40q is not a number: give %s", p.Name, text, p.Range())
	}
	return value, p.check(value)
}

func (p Parameter) check(value float64) error {
	if !(value >= p.Min && value <= p.Max) || math.IsInf(value, 0) || p.Whole && value != math.Trunc(value) {
		return usage.Errorf("%s=%v is out of range: give %s", p.Name, value, p.Range())
	}
	return nil
}

// Format writes a value so that Parse reads it back exactly.
func (p Parameter) Format(value float64) string {
	if p.Choices != nil {
		return p.Choices[int(value)]
	}
	return strconv.FormatFloat(value, 'g', -1, 64)
}

// DefaultText returns the default as users would write it.
func (p Parameter) DefaultText() string { return cmp.Or(p.Formula, p.Format(p.Default)) }

// Range says in words which values are allowed.
func (p Parameter) Range() string {
	kind := "a number"
	if p.Whole {
		kind = "a whole number"
	}
	switch {
	case p.Choices != nil:
		return "one of " + strings.Join(p.Choices, ", ")
	case math.IsInf(p.Min, -1) && math.IsInf(p.Max, 1):
		return "a finite number"
	case math.IsInf(p.Min, -1):
		return fmt.Sprintf("at most %v", p.Max)
	case math.IsInf(p.Max, 1):
		return fmt.Sprintf("%s from %v up", kind, p.Min)
	default:
		return fmt.Sprintf("%s from %v to %v", kind, p.Min, p.Max)
	}
}
