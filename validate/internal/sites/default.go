package sites

import (
	"math"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/validate/internal/harness"
)

// defaultCases returns cases for the site models that have none among own, so that a new model is
// checked from its first day: the fast back ends against each other, and against the reference.
func defaultCases(definitions []*model.Definition, own []harness.Case) (cases []harness.Case) {
	const sites, replicas = 4096, 200
	// Independent sites give the difference of two ensembles an error of at most this. The factor
	// allows for correlations, and a model that has more of them comes out inconclusive.
	noise := 3 * math.Sqrt(2*0.25/(sites*replicas))
	for _, d := range definitions {
		if !isSiteModel(d) || slices.ContainsFunc(own, func(c harness.Case) bool { return c.Model == d.Name }) {
			continue
		}
		system := harness.System{Model: d.Name, Shape: lattice.Cube(d.Dim, int(math.Round(math.Pow(sites, 1/float64(d.Dim)))))}
		cases = append(cases, sameBits(system),
			relaxation(harness.Relaxation{System: system, Interval: 1, Samples: 4, Replicas: replicas}, tolerance{0.002, noise}))
	}
	return cases
}

func isSiteModel(d *model.Definition) bool {
	m, err := d.With(nil)
	if err != nil {
		return true // Its cases then fail with that error.
	}
	_, ok := m.Rules.(model.SiteRules)
	return ok
}
