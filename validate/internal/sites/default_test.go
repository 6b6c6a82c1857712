package sites

import (
	"slices"
	"testing"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/run/choose"
	"github.com/lotka-sim/lotka/validate/internal/harness"
)

func TestDefaultCasesPassForEverySiteModelAndCatchAWrongRate(t *testing.T) {
	cases := defaultCases(model.Builtins(), []harness.Case{{Model: "satulovsky-tome"}})
	if len(cases) < 6 || slices.ContainsFunc(cases, func(c harness.Case) bool { return c.Model == "satulovsky-tome" || c.Model == "hawick" }) {
		t.Fatalf("got %+v", cases)
	}
	result, err := harness.Run(t.Context(), cases, harness.Options{Seed: 1, NoGPU: true})
	if err != nil || result.Verdict != harness.Pass {
		t.Fatalf("got %+v, %v", result, err)
	}
	wrongRate := func(plan *backend.Plan) (lattice.Engine, error) {
		if plan.Backend == backend.Reference {
			return plan.Open()
		}
		request := plan.Request
		if request.Model, err = model.New("lipowski", map[string]string{"r": "0.33"}); err != nil {
			return nil, err
		}
		if plan, err = choose.Plan(request); err != nil {
			return nil, err
		}
		return plan.Open()
	}
	result, err = harness.Run(t.Context(), cases[:2], harness.Options{Seed: 1, NoGPU: true, Threads: 1, Open: wrongRate})
	if err != nil || result.Verdict != harness.Fail {
		t.Errorf("with r wrong by a tenth: got %+v, %v", result, err)
	}
}
