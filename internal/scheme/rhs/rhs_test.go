package rhs

import (
	"fmt"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

// The back ends test what programs compute.

func compile(t *testing.T, equations ...string) (*Program, error) {
	t.Helper()
	m, err := model.Build("", &model.Source{Name: "own", Equations: equations, Parameters: map[string]float64{"k": 3}}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return Compile(m.Rules.(model.FieldRules), 64)
}

func TestWhatIsSlowIsDoneOnceOrOnTheHost(t *testing.T) {
	p, err := compile(t, "u' = u/k - u*v/(u + k) + exp(-x^2)*u", "v' = k*u*v/(u + k) + sin(k*t)*v^2 + exp(-x^2)")
	if err != nil {
		t.Fatal(err)
	}
	counts := map[Op]int{}
	for _, in := range p.Instructions {
		counts[in.Op]++
	}
	if counts[Divide] != 1 || counts[Floor] != 0 || counts[Laplacian] != 0 || len(p.Maps) != 1 {
		t.Errorf("got the operations %v, and the maps %v", counts, p.Maps)
	}
}

func TestEquationsPastTheLimitAreRefused(t *testing.T) {
	var equations []string
	for field := range model.MaxFields {
		equations = append(equations, fmt.Sprintf("u%d' = %su%[1]d%[3]s", field, strings.Repeat("sin(", 40), strings.Repeat(")", 40)))
	}
	if _, err := compile(t, equations...); !usage.Is(err) || !strings.Contains(err.Error(), "limit of 8000") {
		t.Errorf("got %v", err)
	}
}
