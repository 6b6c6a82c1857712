// Package suite lists the validation cases of every built-in model.
package suite

import (
	"slices"

	"github.com/lotka-sim/lotka/internal/validate"
	"github.com/lotka-sim/lotka/internal/validate/fieldcases"
	"github.com/lotka-sim/lotka/internal/validate/particlecases"
	"github.com/lotka-sim/lotka/internal/validate/sitecases"
)

// Cases returns all cases, in the order of the report. A model joins with one line here.
func Cases() []validate.Case {
	return slices.Concat(
		sitecases.Cases(),
		particlecases.Cases(),
		fieldcases.Cases(),
	)
}
