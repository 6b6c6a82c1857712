package fields

import (
	"slices"
	"testing"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/run/choose"
	"github.com/lotka-sim/lotka/validate/internal/harness"
)

// failing returns the checks that fail when the cpu back end is given another request than it should.
func failing(t *testing.T, cases []harness.Case, fault func(*backend.Request) error) []harness.Check {
	t.Helper()
	open := func(plan *backend.Plan) (lattice.Engine, error) {
		if plan.Backend == backend.Reference {
			return plan.Open()
		}
		request := plan.Request
		if err := fault(&request); err != nil {
			return nil, err
		}
		faulty, err := choose.Plan(request)
		if err != nil {
			return nil, err
		}
		return faulty.Open()
	}
	report, err := harness.Run(t.Context(), cases, harness.Options{Seed: 1, NoGPU: true, Open: open})
	if err != nil {
		t.Fatal(err)
	}
	return slices.DeleteFunc(report.Checks, func(check harness.Check) bool { return check.Verdict == harness.Pass })
}

func casesOf(checks []harness.Check) (names []string) {
	for _, check := range checks {
		names = append(names, check.Case)
	}
	return slices.Compact(names)
}

func TestEachFaultFailsTheCasesThatShouldSeeIt(t *testing.T) {
	for name, c := range map[string]struct {
		fault func(*model.Hawick, *model.Numerics)
		want  []string
	}{
		"none": {func(*model.Hawick, *model.Numerics) {}, nil},
		"diffusion a millionth too fast": {
			func(h *model.Hawick, _ *model.Numerics) { h.Diffusion[1] *= 1 + 1e-6 },
			[]string{"Fourier mode", "order in dt", "200 steps", "closed edges", "200 steps on a landscape"},
		},
		"predators leak": {
			func(h *model.Hawick, _ *model.Numerics) { h.Death += 1e-6 },
			[]string{"Fourier mode", "mass", "fixed point", "uniform orbit", "order in dt", "200 steps", "closed edges", "island"},
		},
		"Euler for RK4": {
			func(_ *model.Hawick, n *model.Numerics) { n.Method = model.Euler },
			[]string{"Fourier mode", "uniform orbit", "order in dt", "200 steps", "closed edges", "rates in time", "200 steps on a landscape"},
		},
		"a uniform torus with constant rates": {
			func(h *model.Hawick, _ *model.Numerics) { h.World = model.World{} },
			[]string{"closed edges", "island", "rates in time", "200 steps on a landscape"},
		},
	} {
		fault := func(request *backend.Request) error {
			changed := *request.Model
			rules := changed.Rules.(model.Hawick)
			c.fault(&rules, &request.Numerics)
			changed.Rules, request.Model = rules, &changed
			return nil
		}
		if got := casesOf(failing(t, hawickCases(), fault)); !slices.Equal(got, c.want) {
			t.Errorf("%s: %q failed, want %q", name, got, c.want)
		}
	}
}
