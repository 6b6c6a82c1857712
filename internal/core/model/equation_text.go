package model

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/lotka-sim/lotka/internal/core/formula"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

const (
	fieldName = `\s*(\pL[\pL\pM\p{Nd}_]*)\s*`
	// Word processors make other marks of a prime.
	prime = `['’‘′´ʹ]`
)

// leftSide matches u' = and du/dt =.
var leftSide = regexp.MustCompile(`^[\s\pZ\x{200b}\x{feff}]*(?:` + fieldName + prime + `|[d∂]` + fieldName + `/\s*[d∂]t)[\s\pZ]*=`)

// secondOrder matches the start of u”.
var secondOrder = regexp.MustCompile(`^` + fieldName + `(?:` + prime + `{2}|["″”])`)

// splitEquation returns the name of an equation's field, and its right-hand side.
func splitEquation(text string) (name, slope string, err error) {
	match := leftSide.FindStringSubmatch(text)
	switch {
	case match != nil:
		name, slope = match[1]+match[2], text[len(match[0]):]
	case secondOrder.MatchString(text):
		return "", "", usage.Errorf("only first derivatives in time are possible: write two equations, as in u' = v and v' = laplacian(u)")
	default:
		return "", "", usage.Errorf("expected a field's name, ' and = at its start, as in u' = laplacian(u) + u*(1 - u)")
	}
	switch {
	case name == "t":
		return "", "", usage.Errorf(`"t" is the time: expected another name for the field`)
	case utf8.RuneCountInString(name) > MaxNameLength:
		return "", "", usage.Errorf("expected a name of at most %d characters", MaxNameLength)
	}
	return name, slope, nil
}

// defineEquations gives the definition the rules that its source's equations describe.
func (d *Definition) defineEquations() error {
	texts := d.Source.Equations
	switch {
	case d.Source.States != nil || d.Source.Reactions != nil:
		return &SourceError{"equations", -1, "", usage.Errorf("a model has either equations, or states and reactions: keep one of the two")}
	case len(texts) == 0 || len(texts) > MaxFields:
		return &SourceError{"equations", -1, "", usage.Errorf("%d equations: expected 1 to %d, one for each field", len(texts), MaxFields)}
	}
	refuse := func(i int, err error) error {
		return &SourceError{"equations", i, "", fmt.Errorf("equation %.80q: %w", texts[i], err)}
	}
	scope, slopes := formula.Scope{Parameters: d.FormulaNames(), Time: true, Dim: 3}, make([]string, len(texts))
	for i, text := range texts {
		name, slope, err := splitEquation(text)
		switch {
		case err != nil:
			return refuse(i, err)
		case slices.Contains(scope.Fields, name):
			return refuse(i, usage.Errorf("%s has an equation already: keep one", name))
		case slices.Contains(scope.Parameters, name):
			return refuse(i, usage.Errorf("%s is a parameter too: rename one of them; a field's first value belongs under start", name))
		}
		scope.Fields, slopes[i] = append(scope.Fields, name), slope
	}
	for i, slope := range slopes {
		tree, err := formula.Parse(slope, scope)
		if mistake, placed := errors.AsType[*formula.Error](err); placed {
			// Users count the columns of the whole equation.
			mistake.Text, mistake.Column = texts[i], mistake.Column+utf8.RuneCountInString(strings.TrimSuffix(texts[i], slope))
			return &SourceError{"equations", i, "", fmt.Errorf("equation %w", mistake)}
		}
		if err != nil {
			return refuse(i, err)
		}
		d.equations = append(d.equations, tree)
	}
	trees := d.equations
	d.Summary, d.HasFields = "a user's own equations", true
	d.rules = func(n numbers, world World) (Rules, error) {
		e := Equations{World: world, Names: scope.Fields}
		for field, tree := range trees {
			e.Slopes = append(e.Slopes, world.withNumbers(tree, n.Values))
			for kind := range world.Listed() {
				if world.OnKind(e.Slopes[field], kind).TooLarge() {
					return nil, usage.Errorf("with its parameters written out, the equation of %s has more than the limit of %d terms", e.Names[field], formula.MaxSize)
				}
			}
		}
		return e, nil
	}
	return nil
}
