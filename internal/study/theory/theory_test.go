package theory_test

import (
	"context"
	"io"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/output/folder"
	"github.com/lotka-sim/lotka/internal/output/npy"
	"github.com/lotka-sim/lotka/internal/output/tables"
	"github.com/lotka-sim/lotka/internal/run/sim"
	"github.com/lotka-sim/lotka/internal/study/theory"
	"github.com/lotka-sim/lotka/meanfield"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// solve returns the result, and its orbits by column.
func solve(t *testing.T, settings sim.Settings) (*theory.Result, []map[string][]float64) {
	t.Helper()
	var request theory.Request
	if _, err := request.Take(settings); err != nil {
		t.Fatal(err)
	}
	result := must(request.Solve())
	var orbits []map[string][]float64
	for _, drawn := range must(result.Figures(t.Context())) {
		orbits = append(orbits, byColumn(drawn.Table))
	}
	if result.Warnings != nil {
		t.Errorf("warnings: %q", result.Warnings)
	}
	return result, orbits
}

func byColumn(table *tables.Table) map[string][]float64 {
	columns := map[string][]float64{}
	for _, row := range table.Rows {
		for i, cell := range row {
			if number, ok := cell.(float64); ok {
				columns[table.Columns[i]] = append(columns[table.Columns[i]], number)
			}
		}
	}
	return columns
}

func own(states string, reactions ...string) *model.Definition {
	return must(model.Source{Name: "own", States: strings.Fields(states), Reactions: reactions}.Define())
}

func TestEveryOrderOfTheStatesGivesOneOrbit(t *testing.T) {
	var first []map[string][]float64
	for _, states := range []string{"prey empty pred", "empty pred prey", "pred prey empty"} {
		hunt := own(states, "prey + empty -> prey + prey @ 1", "pred + prey -> pred + pred @ 5", "pred -> empty @ 0.05")
		_, orbits := solve(t, sim.Settings{Model: hunt, Start: map[string]float64{"prey": 0.3, "pred": 0.6}, Time: new(400.0), Sample: 1})
		if pred, prey := orbits[0]["pred"][120], orbits[0]["prey"][400]; math.Abs(pred-0.4068) > 5e-5 || math.Abs(prey-0.000136) > 5e-7 {
			t.Errorf("%s: pred(120) = %v and prey(400) = %v, want 0.4068 and 0.000136", states, pred, prey)
		}
		if first == nil {
			first = orbits
		}
		if !reflect.DeepEqual(orbits, first) {
			t.Errorf("%s gives other orbits", states)
		}
	}
}

func TestTheUnnamedStateGetsWhatIsLeftInDecimals(t *testing.T) {
	for _, states := range []string{"a b c rest", "c b a rest", "rest b c a"} {
		for want, start := range map[float64]map[string]float64{
			0:     {"a": 0.3, "B": 0.6, "c": 0.1},
			1e-15: {"a": 0.5, "b": 0.499999999999999, "c": 0},
		} {
			_, orbits := solve(t, sim.Settings{Model: own(states, "rest + a -> rest + rest @ 1"), Start: start, Time: new(0.0)})
			if got := orbits[0]["rest"]; !slices.Equal(got, []float64{want}) {
				t.Errorf("%s from %v: the rest is %v, want %v", states, start, got, want)
			}
		}
	}
}

func TestPairsStayWithinBoundsAsThePredatorsDieOut(t *testing.T) {
	_, orbits := solve(t, sim.Settings{Model: must(model.Lookup("satulovsky-tome")), Parameters: map[string]string{"lambda_a": "2", "lambda_b": "0.9"}})
	prey, predators := orbits[1]["prey"], orbits[1]["predators"]
	if len(prey) != 4001 || math.Abs(prey[4000]-1) > 1e-14 || slices.Max(prey) > 1 || slices.Min(predators) <= 0 {
		t.Errorf("%d rows, with prey up to %v and predators down to %v", len(prey), slices.Max(prey), slices.Min(predators))
	}
}

// An array gives the theory of its dimension and densities.
func TestInit(t *testing.T) {
	for _, c := range []struct {
		model string
		shape lattice.Shape
		// values repeat within each layer.
		values [][]float64
		start  map[string]float64
	}{
		{"contact", lattice.Shape{8}, [][]float64{{1, 0, 0, 0}}, map[string]float64{"occupied": 0.25}},
		{"antal-droz", lattice.Shape{2, 2, 6}, [][]float64{{0, 1, 1, 2}}, map[string]float64{"prey": 0.75, "predators": 0.25}},
		{"lipowski", lattice.Shape{4, 4}, [][]float64{{0, 1, 1, 3}}, map[string]float64{"prey": 0.75, "predators": 0.25}},
		{"washenberger", lattice.Shape{4, 2}, [][]float64{{3, 0}, {1, 0, 0, 0}}, map[string]float64{"prey": 1.5, "predators": 0.25}},
		{"hawick", lattice.Shape{4}, [][]float64{{1, 2}, {0x1p-600, 0}}, map[string]float64{"prey": 1.5, "predators": 0x1p-601}},
	} {
		definition, path := must(model.Lookup(c.model)), filepath.Join(t.TempDir(), "start.npy")
		state := lattice.NewDense(must(definition.With(nil)).Rules.Array(c.shape, model.Numerics{Precision: 64}))
		for i := range state.Len() {
			values := c.values[i/c.shape.Sites()]
			state.Element.Put(state.Data, i, values[i%len(values)])
		}
		if err := folder.WriteFile(path, func(w io.Writer) error { return npy.Write(w, state.Array, state) }); err != nil {
			t.Fatal(err)
		}
		got, gotOrbits := solve(t, sim.Settings{Model: definition, Init: path, Time: new(5.0), Sample: 1})
		want, wantOrbits := solve(t, sim.Settings{Model: definition, Dim: len(c.shape), Start: c.start, Time: new(5.0), Sample: 1})
		if !slices.Equal(got.Equations, want.Equations) || !reflect.DeepEqual(gotOrbits, wantOrbits) {
			t.Errorf("%s: got %q with %v, want %q with %v", c.model, got.Equations, gotOrbits, want.Equations, wantOrbits)
		}
	}
}

func TestForceRemovesTheFiguresOfTheDelayedMap(t *testing.T) {
	dir := t.TempDir()
	result := must(theory.Request{Model: must(model.New("gerami", nil))}.Solve())
	result.Figures = func(ctx context.Context) ([]tables.Figure, error) { // With one value of c, to be quick.
		diagram, _, err := theory.Bifurcation(ctx, meanfield.DelayedMap{Energy: 20, Breeding: 0.02, Rate: 1, Prey: 0.75, Predators: 0.01}, 38, 38)
		return []tables.Figure{diagram}, err
	}
	other, _ := solve(t, sim.Settings{Model: must(model.Lookup("lipowski")), Time: new(0.0)})
	for i, one := range []*theory.Result{result, other} {
		if err := one.Save(t.Context(), dir, true); err != nil {
			t.Fatal(err)
		}
		if files := must(filepath.Glob(filepath.Join(dir, "bifurcation.*"))); len(files) != 2-2*i {
			t.Errorf("after result %d there are %v", i, must(os.ReadDir(dir)))
		}
	}
}

// With births at the rate λ and deaths at the rate μ, the density is 1 − μ/λ.
func TestEachKindHasItsOwnFixedPoint(t *testing.T) {
	source := model.Source{Name: "own", States: []string{"empty", "A"}, Reactions: []string{"A + empty -> A + A @ 2*k", "A -> empty @ [1, 3]"}, Parameters: map[string]float64{"k": 1}}
	result := must(theory.Request{Model: must(must(source.Define()).With(map[string]string{"k": "[1, 2]"}))}.Solve())
	column := slices.Index(result.FixedPoints.Columns, "A")
	for name, want := range map[string]float64{"mean field on kind 0": 0.5, "mean field on kind 1": 0.25} {
		if !slices.ContainsFunc(result.FixedPoints.Rows, func(row []any) bool { return row[0] == name && math.Abs(row[column].(float64)-want) < 1e-9 }) {
			t.Errorf("no %s at %v in %v", name, want, result.FixedPoints.Rows)
		}
	}
}
