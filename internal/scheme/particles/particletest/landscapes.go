package particletest

import (
	"testing"

	"github.com/lotka-sim/lotka/internal/core/landscape"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
)

// Settings are parameters as users write them.
type Settings = map[string]string

// On returns the case with the rules of a model on a landscape. Its edges and its formula may be empty.
func (c Case) On(t testing.TB, name string, set Settings, edges, formula string) Case {
	t.Helper()
	m, err := model.New(name, set)
	Must(t, err)
	closed, err := landscape.ParseEdges(edges, len(c.Shape))
	Must(t, err)
	m, err = m.On(landscape.Spec{Shape: c.Shape, Edges: closed, Formula: formula, Seed: Seed})
	Must(t, err)
	c.Rules = m.Rules
	return c
}

// scattered has three kinds, and a quarter of its sites outside, so that walls meet every edge of a tile or a chunk.
const scattered = "floor(4*random()) - 1"

// WashenbergerLandscapeCases adds to WashenbergerCases the paths of landscapes and forcing.
func WashenbergerLandscapeCases(t testing.TB) []Case {
	t.Helper()
	const name = "washenberger"
	dense := Values{"prey": 1.3, "predators": 0.6}
	forced := Settings{"sigma": "0.3 + 0.3*sin(t)", "mu": "0.2 + 0.1*cos(2*t)", "lambda": "0.5 + 0.5*sin(3*t)"}
	byKind := Settings{"sigma": "[0.1, 1, 0.3 + 0.3*sin(t)]", "mu": "[1, 0.1, 0.3]", "lambda": "[1, 0.4 + 0.3*cos(t), 0.6]", "one_meal": "[0, 0, 1]"}
	// The crowds lie on kind 15, where a predator takes many words and dispatches to try all prey.
	sixteen := Settings{"sigma": "0.2 + 0.2*sin(t)", "lambda": "[0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0.001, 0.3]"}
	crowds := map[int]float64{7*48 + 15: 254, 8*48 + 15: 4000, 48*40 + 8*48 + 15: 20, 39*48 + 47: 1500, 48*40 + 39*48 + 47: 20}
	return []Case{
		Case{Name: "closed and forced in 2D", Shape: lattice.Shape{43, 59}, Dt: 0.25, Start: dense, Steps: 12, First: lateStep}.On(t, name, forced, "closed", ""),
		Case{Name: "kinds and walls in 2D", Shape: lattice.Shape{75, 83}, Dt: 0.25, Start: dense, Steps: 12, First: 5}.On(t, name, byKind, "closed,periodic", scattered),
		Case{Name: "kinds and walls in 3D", Shape: lattice.Shape{9, 3, 30}, Dt: 0.5, Start: dense, Steps: 6}.On(t, name, byKind, "periodic,closed,closed", scattered),
		Case{Name: "walls alone in 1D", Shape: lattice.Shape{1500}, Dt: 0.5, Start: dense, Steps: 6}.On(t, name, nil, "", scattered),
		Case{Name: "crowds on 16 kinds", Shape: lattice.Shape{48, 40}, Dt: 0.25, Counts: crowds, Steps: 3}.On(t, name, sixteen, "closed", "mod(x, 16) - 20*(x == 16)"),
	}
}

// GeramiLandscapeCases adds to GeramiCases the paths of landscapes and forcing.
func GeramiLandscapeCases(t testing.TB) []Case {
	t.Helper()
	const name = "gerami"
	start := Values{"predators": 0.3}
	forced := Settings{"l": "8", "b": "0.2 + 0.2*sin(t)", "c": "7"}
	byKind := Settings{"l": "[3, 12, 7]", "b": "[1, 0.1, 0.2 + 0.2*sin(t)]", "c": "[4, 1, 11]"}
	return []Case{
		Case{Name: "kinds and walls in 2D", Shape: lattice.Shape{53, 47}, Start: start, Steps: 25, First: lateStep}.On(t, name, byKind, "closed,periodic", scattered),
		Case{Name: "closed and forced in 3D", Shape: lattice.Shape{1, 21, 61}, Start: start, Steps: 15}.On(t, name, forced, "closed", ""),
		Case{Name: "walls alone in 1D", Shape: lattice.Shape{2101}, Start: start, Steps: 15}.On(t, name, Settings{"l": "8", "b": "0.2", "c": "3"}, "closed", scattered),
	}
}
