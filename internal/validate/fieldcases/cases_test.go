package fieldcases

import (
	"slices"
	"testing"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/lattice"
	"github.com/lotka-sim/lotka/internal/model"
	"github.com/lotka-sim/lotka/internal/validate"
)

// failing returns the cases that fail when the cpu back end is given other equations than it should.
func failing(t *testing.T, fault func(*model.Equations, *model.Numerics)) (names []string) {
	t.Helper()
	open := func(plan *backend.Plan) (lattice.Engine, error) {
		if plan.Backend == backend.Reference {
			return plan.Open()
		}
		request, changed := plan.Request, *plan.Model
		rules := changed.Rules.(model.Equations)
		fault(&rules, &request.Numerics)
		changed.Rules, request.Model = rules, &changed
		faulty, err := backend.Prepare(request)
		if err != nil {
			return nil, err
		}
		return faulty.Open()
	}
	report, err := validate.Run(t.Context(), Cases(), validate.Options{Seed: 1, NoGPU: "the faults are the processor's", Open: open})
	if err != nil {
		t.Fatal(err)
	}
	for _, check := range report.Checks {
		if check.Verdict != validate.Pass {
			names = append(names, check.Case)
		}
	}
	return slices.Compact(names)
}

func TestEachFaultFailsTheCasesThatShouldSeeIt(t *testing.T) {
	for name, c := range map[string]struct {
		fault func(*model.Equations, *model.Numerics)
		want  []string
	}{
		"none": {func(*model.Equations, *model.Numerics) {}, nil},
		"diffusion a millionth too fast": {
			func(e *model.Equations, _ *model.Numerics) { e.Diffusion[1] *= 1 + 1e-6 },
			[]string{"Fourier mode", "order in dt", "200 steps"},
		},
		"predators leak": {
			func(e *model.Equations, _ *model.Numerics) { e.Death += 1e-6 },
			[]string{"Fourier mode", "mass", "fixed point", "uniform orbit", "order in dt", "200 steps"},
		},
		"Euler for RK4": {
			func(_ *model.Equations, n *model.Numerics) { n.Method = model.Euler },
			[]string{"Fourier mode", "uniform orbit", "order in dt", "200 steps"},
		},
	} {
		if got := failing(t, c.fault); !slices.Equal(got, c.want) {
			t.Errorf("%s: %q failed, want %q", name, got, c.want)
		}
	}
}
