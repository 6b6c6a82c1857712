package bench

import (
	"testing"

	"github.com/lotka-sim/lotka/internal/core/model"
)

func TestAModelWithoutACaseGetsOne(t *testing.T) {
	cases := casesOf([]*model.Definition{{Name: "hawick"}, {Name: "new", Dim: 2}})
	if len(cases) != 3 || cases[1].Variant != "float64" || cases[2].Model != "new" || cases[2].Shapes[0].String() != "2048x2048" {
		t.Errorf("got %+v", cases)
	}
}
