package live

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/landscape"
	"github.com/lotka-sim/lotka/internal/core/model"
)

func (w *testSession) titled(text string) {
	w.t.Helper()
	if !strings.Contains(w.Title(), text) {
		w.t.Errorf("no %q in %q, with the message %q", text, w.Title(), w.Message)
	}
}

func TestKeysChangeOneKindOfAListAndLeaveAFormula(t *testing.T) {
	w := openPaused(t, "lipowski", "size", "16x16", "landscape", "floor(x/6)", "set", "r=[0.2, 0.6, 0.3+t/10]")
	w.press(Down, Right)
	w.titled("r on kind 1 = 0.62,")
	w.press(Down, 'n', Right)
	w.titled(fmt.Sprintf("r on kind 2 = 0.3+t/10 = %.4g,", 0.3+w.run.time()/10))
	if !strings.Contains(w.Message, "is a formula") {
		t.Errorf("the message is %q", w.Message)
	}
	if w.press('r'); w.Job().Plan.Model.Settings()["r"] != "[0.2, 0.62, 0.3+t/10]" {
		t.Errorf("r has become %v", w.Job().Plan.Model.Settings())
	}
}

func TestARateThatLeavesItsRangeHaltsUntilAReset(t *testing.T) {
	w := openPaused(t, "lipowski", "size", "16x16", "set", "r=0.3+t/10")
	w.press(' ')
	if w.titled("halted"); !strings.Contains(w.Message, "r leaves its range at t = 7") || w.run.time() < 6 {
		t.Errorf("at t = %v the message is %q", w.run.time(), w.Message)
	}
	if w.Press('r'); w.Idle() {
		t.Error("a reset does not start the run again")
	}
}

// openOwn runs a model whose parameters are a, b and edge.
func openOwn(t *testing.T, pairs ...string) *testSession {
	settings := settingsOf(t, "contact", pairs...)
	var err error
	settings.Model, err = model.Source{
		Name: "own", States: []string{"empty", "A"}, Reactions: []string{"empty -> A @ a", "A -> empty @ b"}, Parameters: map[string]float64{"a": 4, "b": 0, "edge": 10},
	}.Define()
	must(t, err)
	return pausedWith(t, settings)
}

func TestForcingKeepsItsTimeWhenTheStepChanges(t *testing.T) {
	w := openOwn(t, "size", "16x16", "set", "b=1+sin(t)")
	w.press(slices.Repeat([]Key{'n'}, 40)...)
	before, steps := w.run.Time(), w.run.StepsPerUnit
	w.press(Right)
	if late := (w.run.Time() - before) * w.run.StepsPerUnit; w.run.StepsPerUnit == steps || late < 0 || late > 1 || w.run.time() != w.run.Time() {
		t.Errorf("t = %v became %v for the rates and %v on the clock", before, w.run.Time(), w.run.time())
	}
	w.press(Down)
	w.titled(fmt.Sprintf("b = 1+sin(t) = %.4g,", 1+math.Sin(w.run.time())))
}

func TestAParameterMovesTheOutside(t *testing.T) {
	w := openOwn(t, "size", "16x16", "landscape", "-(x >= edge)", "start", "A=1")
	if w.plane.Kinds[9] != 0 || w.plane.Values[9] != 1 {
		t.Fatal("site 9 does not start inside and occupied")
	}
	if values := w.press(Up, Left, Left, Left, Left, Left); w.plane.Kinds[9] != landscape.Outside || values[9] != 0 || values[8] != 1 {
		t.Errorf("%s: the first row is %v on %v", w.Title(), values[:16], w.plane.Kinds[:16])
	}
}
