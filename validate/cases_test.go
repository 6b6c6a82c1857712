package validate

import (
	"slices"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/validate/internal/harness"
)

func TestEveryModelHasCases(t *testing.T) {
	for _, definition := range model.Builtins() {
		if !slices.ContainsFunc(allCases(), func(c harness.Case) bool { return c.Model == definition.Name && !c.FullOnly }) {
			t.Errorf("%s has no case", definition.Name)
		}
	}
}

// A case's name decides its seeds and the file of its plots.
func TestNamesAreUnique(t *testing.T) {
	seen := map[string]bool{}
	for _, c := range allCases() {
		name := strings.TrimSuffix(harness.Figure{Title: c.Model + ": " + c.Name}.FileName(), ".png")
		if seen[name] {
			t.Errorf("two cases are named %s", name)
		}
		seen[name] = true
	}
}
