package landscape

import (
	"bytes"
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/formula"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

func mustNew(t *testing.T, spec Spec) *Landscape {
	t.Helper()
	l, err := New(spec, map[string]*formula.Node{"p": formula.Constant(2), "varies": nil})
	if err != nil {
		t.Fatal(err)
	}
	return l
}

func TestAFormulaGivesEachSiteItsKind(t *testing.T) {
	l := mustNew(t, Spec{Shape: lattice.Shape{3, 2, 2}, Formula: "p*z + (x == 0) - 9*y*(x == 2)"})
	if want := []byte{1, 0, 0, 1, 0, Outside, 3, 2, 2, 3, 2, Outside}; !bytes.Equal(l.All(), want) || !slices.Equal(l.Counts, []int{3, 2, 3, 2}) {
		t.Errorf("got %v, counted as %v", l.All(), l.Counts)
	}
	array, values := lattice.Array{Shape: l.Shape, Element: lattice.Uint8}, bytes.Repeat([]byte{7}, 9)
	if l.Mask(array, 10, values, 1); !bytes.Equal(values, []byte{7, 1, 7, 7, 7, 7, 7, 1, 7}) {
		t.Errorf("masked as %v", values)
	}
}

// A large landscape is counted on fewer axes, and never held whole.
func TestALargeLandscapeIsReadInPieces(t *testing.T) {
	l := mustNew(t, Spec{Shape: lattice.Cube(3, 4096), Formula: "(y < 1024) - 2*(y == 4095)"})
	kinds := make([]byte, 2)
	if l.Read(4096*4096*4000-1, kinds); !bytes.Equal(kinds, []byte{Outside, 1}) || !slices.Equal(l.Counts, []int{3071 << 24, 1024 << 24}) {
		t.Errorf("got %v, counted as %v", kinds, l.Counts)
	}
}

func TestRefusals(t *testing.T) {
	for text, says := range map[string]string{
		"x/2": "at x = 1, y = 0: 0.5 is not a kind", "16*y": "at x = 0, y = 1: 16 is not a kind", "sqrt(-x)": "NaN is not a kind", "1/x": "+Inf is not a kind",
		"-1": "every site", "varies": "not one fixed number", "x <": "column 4",
	} {
		_, err := New(Spec{Shape: lattice.Shape{4, 4}, Formula: text}, map[string]*formula.Node{"varies": nil})
		if !usage.Is(err) || !strings.Contains(err.Error(), says) {
			t.Errorf("%s: got %v, want %q", text, err, says)
		}
	}
}

func TestASpecSurvivesJSON(t *testing.T) {
	drawn := mustNew(t, Spec{Shape: lattice.Shape{50, 7}, Formula: "floor(5*random()) - 1", Seed: 1<<63 + 1})
	for _, l := range []*Landscape{drawn, mustNew(t, Spec{Shape: drawn.Shape, Edges: Edges{Closed}, Map: &Map{Kinds: drawn.All()}})} {
		var sent Spec
		text, err := json.Marshal(l.Spec)
		if err != nil || json.Unmarshal(text, &sent) != nil {
			t.Fatal(string(text), err)
		}
		if got := mustNew(t, sent); !bytes.Equal(got.All(), drawn.All()) || got.Edges != l.Edges {
			t.Errorf("got %+v", got.Spec)
		}
	}
	if _, err := Unpack(bytes.NewReader((&Map{Kinds: []byte{0, MaxKinds}}).Packed()), 2); err == nil {
		t.Error("a map with too high a kind was taken")
	}
}

func TestEdges(t *testing.T) {
	for text, want := range map[string]string{"Closed": "closed", "periodic": "", "closed, closed,closed": "closed", "periodic,closed,periodic": "periodic,closed,periodic"} {
		if edges, err := ParseEdges(text, 3); err != nil || edges.Text(3) != want {
			t.Errorf("%s: got %v, %v", text, edges, err)
		}
	}
	for _, text := range []string{"close", "closed,periodic", ","} {
		if _, err := ParseEdges(text, 3); !usage.Is(err) {
			t.Errorf("%s: got %v", text, err)
		}
	}
}
