package validate

import (
	"slices"
	"strings"

	"github.com/lotka-sim/lotka/internal/usage"
)

// Select returns the cases of a model whose names contain a text. An empty model or text matches all.
func Select(cases []Case, model, text string, full bool) ([]Case, error) {
	var models []string
	for _, c := range cases {
		models = append(models, c.Model)
	}
	if model != "" && !slices.Contains(models, strings.ToLower(model)) {
		return nil, usage.Unknown("model", model, slices.Compact(models))
	}
	cases = slices.DeleteFunc(slices.Clone(cases), func(c Case) bool {
		return model != "" && !strings.EqualFold(c.Model, model) || !strings.Contains(strings.ToLower(c.Name), strings.ToLower(text))
	})
	if len(cases) == 0 {
		return nil, usage.Errorf("case %.60q matches nothing: give part of a heading in the table, or leave out --case", text)
	}
	if !full && !slices.ContainsFunc(cases, func(c Case) bool { return !c.FullOnly }) {
		return nil, usage.Errorf("case %.60q is part of the full validation only: add --full", text)
	}
	return cases, nil
}
