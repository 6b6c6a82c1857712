package fields

import (
	"fmt"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/validate/internal/harness"
)

// threeFields has a forcing, cross-diffusion, a term in x, and functions of the fields themselves, which
// the kernels must compute. It has no jump, at which a rounding would decide.
func threeFields(dim int) experiment {
	return experiment{
		source: own(map[string]float64{"a": 0.8},
			"u' = 0.5*laplacian(u) + 0.1*laplacian(v) + u*(1 - u) - u*v/(1 + u^2) + 0.3*sin(2*t)",
			"v' = 0.3*laplacian(v) + a*exp(-u*w) - v*(1 + 0.5*cos(0.4*x))",
			"w' = 0.2*laplacian(w) + sin(3*u + t) - w + v"),
		dim: dim, dt: 0.025, edges: []string{"closed", "closed,periodic", "closed,periodic,fixed"}[dim-1],
		FieldSettings: model.FieldSettings{
			Spacing: 0.7, StartFormulas: map[string]string{"u": "0.5 + random()", "v": "random()", "w": "2*random() - 1"},
		},
	}
}

// threeFieldsAgainstReference compares every value after 100 steps from one seed with the reference's in 64 bits.
func threeFieldsAgainstReference(t *harness.Trial) error {
	for _, dim := range dimensions(t, 2) {
		e := threeFields(dim)
		e.seed = t.Seed()
		time := 100 * e.dt
		expected, err := finest(t).after(e, time)
		if err != nil {
			return err
		}
		err = inEachWay(t, func(v variant) error {
			if v.backend == backend.Reference {
				return nil
			}
			worst, err := v.errorAfter(e, time, fieldsOf(expected))
			if err == nil {
				t.Equal(fmt.Sprintf("%s, %dD: distance from the reference", v, dim), harness.Exact(0), harness.Exact(worst), v.margin(1e-4, 1e-9))
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// sameBitsOnCPU leaves out the GPU, whose driver may round a division otherwise.
func sameBitsOnCPU(dim, precision int) harness.Case {
	bits := harness.Bits{System: threeFields(dim).system(precision), Samples: 2, OnlyCPU: true}
	return harness.Case{Model: equations, Name: fmt.Sprintf("same bits on cpu in %dD, %d bits", dim, precision), Seconds: 0.1, Run: bits.Run}
}
