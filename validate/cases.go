package validate

import (
	"github.com/lotka-sim/lotka/validate/internal/fields"
	"github.com/lotka-sim/lotka/validate/internal/harness"
	"github.com/lotka-sim/lotka/validate/internal/particles"
	"github.com/lotka-sim/lotka/validate/internal/sites"

	"slices"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/usage"
)

// allCases returns the cases of every family, in the order of the report.
func allCases() []harness.Case {
	return slices.Concat(sites.Cases(), particles.Cases(), fields.Cases())
}

// selectCases returns the cases of a model whose names contain a text. An empty model or text matches all.
func selectCases(model, text string, full bool) ([]harness.Case, error) {
	cases := allCases()
	var models []string
	for _, c := range cases {
		models = append(models, c.Model)
	}
	if model != "" && !slices.Contains(models, strings.ToLower(model)) {
		return nil, usage.Unknown("model", model, slices.Compact(models))
	}
	cases = slices.DeleteFunc(cases, func(c harness.Case) bool {
		return model != "" && !strings.EqualFold(c.Model, model) || !strings.Contains(strings.ToLower(c.Name), strings.ToLower(text))
	})
	if len(cases) == 0 {
		return nil, usage.Errorf("case %.60q matches nothing: give part of a heading in the table, or leave out --case", text)
	}
	if !full && !slices.ContainsFunc(cases, func(c harness.Case) bool { return !c.FullOnly }) {
		return nil, usage.Errorf("case %.60q is part of the full validation only: add --full", text)
	}
	return cases, nil
}
