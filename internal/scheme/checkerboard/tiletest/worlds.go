package tiletest

import (
	"fmt"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/landscape"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
)

// World is a model on a landscape, or with rates that change in time.
type World struct {
	Rules model.SiteRules
	Shape lattice.Shape
	// Lanes, if not nil, is a folding with gaps or several slabs.
	Lanes []int
}

// Trial returns that of one lattice.
func (w World) Trial(t testing.TB) Trial {
	t.Helper()
	trial := NewTrial(t, w.Rules, w.Shape, model.DefaultDt)
	if w.Lanes != nil {
		trial.Fold(w.Lanes...)
	}
	return trial
}

// Worlds have up to eight planes, walls and kinds, margins of each width, and steps that
// are divided. The first three are the cheapest to compile, and between them have all of that but the most planes.
func Worlds(t testing.TB) (worlds []World) {
	t.Helper()
	const steps = "0.5 + 2.5*mod(floor(4*t), 3)"
	var sixteen []string
	for kind := range landscape.MaxKinds {
		sixteen = append(sixteen, fmt.Sprint(kind, "/16"))
	}
	sixteen[3] = "0.5 + 0.4*sin(t)"
	byKind := "[" + strings.Join(sixteen, ", ") + "]"
	spreads := &model.Source{Name: "spreads", States: []string{"A", "empty"}, Reactions: []string{"A + empty -> A + A @ [1, " + steps + "]", "A -> empty @ 0.3"}}
	eight := &model.Source{
		Name: "eight", States: strings.Fields("a b c d e f g h"),
		Reactions: []string{"a + h -> h + a @ " + byKind, "b + a -> b + c @ 1 + cos(t)", "h -> a @ 0.5", "d + e -> f + g @ 1"},
	}
	for _, c := range []struct {
		name           string
		source         *model.Source
		r, land, edges string
		shape          lattice.Shape
		lanes          []int
	}{
		{source: spreads, land: "floor(2.5*random() - 0.5)", edges: "closed", shape: lattice.Shape{1001}, lanes: []int{37}},
		{name: "lipowski", r: "0.5 + 0.4*sin(7*t)", shape: lattice.Shape{28, 20}, lanes: []int{3, 2}},
		{name: "lipowski", r: "[0.2, 0.6]", land: "x < y", edges: "periodic,closed", shape: lattice.Shape{20, 24}, lanes: []int{2, 1}},
		{name: "lipowski", r: "[0.2, 0.6]", land: "random() < 0.3", shape: lattice.Shape{20, 12, 28}, lanes: []int{2, 3, 2}},
		{name: "lipowski", r: byKind, land: "floor(17*random() - 1)", edges: "closed", shape: lattice.Shape{13, 10, 19}, lanes: []int{2, 3, 2}},
		{name: "antal-droz", land: "-(random() < 0.2)", edges: "closed,periodic", shape: lattice.Shape{30, 20}},
		{name: "contact", edges: "closed", shape: lattice.Shape{3, 2, 12}, lanes: []int{1, 1, 1}},
		{source: eight, land: "floor(17*random() - 1)", shape: lattice.Shape{36, 28}, lanes: []int{4, 2}},
	} {
		settings := map[string]string{}
		if c.r != "" {
			settings["r"] = c.r
		}
		built, err := model.Build(c.name, c.source, settings)
		if err != nil {
			t.Fatal(err)
		}
		edges, err := landscape.ParseEdges(c.edges, len(c.shape))
		if err == nil {
			built, err = built.On(landscape.Spec{Shape: c.shape, Edges: edges, Formula: c.land})
		}
		if err != nil {
			t.Fatal(err)
		}
		worlds = append(worlds, World{built.Rules.(model.SiteRules), c.shape, c.lanes})
	}
	return worlds
}
