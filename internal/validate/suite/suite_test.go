package suite

import (
	"slices"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/internal/model"
	"github.com/lotka-sim/lotka/internal/validate"
)

func TestEveryModelHasCases(t *testing.T) {
	for _, definition := range model.Builtins() {
		if !slices.ContainsFunc(Cases(), func(c validate.Case) bool { return c.Model == definition.Name && !c.FullOnly }) {
			t.Errorf("%s has no case", definition.Name)
		}
	}
}

// A case's name decides its seeds and the file of its plots.
func TestNamesAreUnique(t *testing.T) {
	seen := map[string]bool{}
	for _, c := range Cases() {
		name := strings.TrimSuffix(validate.Sheet{Title: c.Model + ": " + c.Name}.FileName(), ".png")
		if seen[name] {
			t.Errorf("two cases are named %s", name)
		}
		seen[name] = true
	}
}
