package live

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/run/sim"
)

// testSession is a session with a screen that keeps its last frames.
type testSession struct {
	*Session
	t             *testing.T
	plane, volume Frame
	rows          int
}

func (w *testSession) Plane(frame Frame)  { w.plane = frame }
func (w *testSession) Volume(frame Frame) { w.volume = frame }

func (w *testSession) Row(frame Frame, first bool) {
	if w.plane, w.rows = frame, w.rows+1; first {
		w.rows = 1
	}
}

func openPaused(t *testing.T, name string, pairs ...string) *testSession {
	return pausedWith(t, settingsOf(t, name, pairs...))
}

func pausedWith(t *testing.T, settings sim.Settings) *testSession {
	session, err := Open(settings)
	must(t, err)
	t.Cleanup(func() { must(t, session.Close()) })
	w := &testSession{Session: session, t: t}
	w.press(' ')
	return w
}

func (w *testSession) press(keys ...Key) []float32 {
	for _, key := range keys {
		for w.Press(key); !w.Idle(); {
			w.Update(w.t.Context(), w)
		}
	}
	return w.plane.Values
}

func TestEveryModelKeepsItsCourseThroughAChangeThereAndBack(t *testing.T) {
	for _, definition := range model.Builtins() {
		t.Run(definition.Name, func(t *testing.T) {
			plain, changed := openPaused(t, definition.Name, "size", "32x16"), openPaused(t, definition.Name, "size", "32x16")
			first, before := plain.plane.Values, changed.press('n', 'n')
			title, time := changed.Title(), changed.run.time()
			if !slices.Equal(changed.press(Right), before) || changed.Title() == title || math.Abs(changed.run.time()-time) > 1e-12 {
				t.Errorf("a change must keep the state and the time: %q became %q (%s)", title, changed.Title(), changed.Message)
			}
			if later := changed.press(Left, 'n', 'n', 'n'); !slices.Equal(later, plain.press('n', 'n', 'n', 'n', 'n')) || slices.Equal(later, before) {
				t.Error("the two runs differ, or stand still")
			}
			if !slices.Equal(changed.press('r'), first) || changed.run.time() != 0 {
				t.Error("a reset does not bring the start back")
			}
		})
	}
}

func TestARefusedChangeLeavesTheRunGoing(t *testing.T) {
	w := openPaused(t, "washenberger", "size", "16")
	before := w.press('n')
	// The last parameter is max_particles, and goes from 0 to 1.
	if after := w.press(Up, Right); !slices.Equal(after, before) || w.Message == "" || !strings.Contains(w.Title(), "max_particles = 0") {
		t.Errorf("%q, with the message %q", w.Title(), w.Message)
	}
	if slices.Equal(w.press('n', 'n'), before) {
		t.Error("the run does not go on")
	}
}

func TestAnExplosionHaltsUntilAReset(t *testing.T) {
	w := openPaused(t, "washenberger", "size", "8", "start", "prey=1,predators=0", "set", "max_particles=200")
	w.press(' ')
	if !strings.Contains(w.Title(), "halted") || !strings.Contains(w.Message, "limit") {
		t.Errorf("%q, with the message %q", w.Title(), w.Message)
	}
	if w.Press('r'); w.Idle() || w.Message != "" {
		t.Errorf("after a reset: %q, with the message %q", w.Title(), w.Message)
	}
}

func TestOwnFieldsAreShownInTurnThroughAChangeABlowUpAndAReset(t *testing.T) {
	w := openPaused(t, "signed", "size", "8", "spacing", "2", "start", "u=x-4,v=-1-random(),w=1")
	first := w.plane.Values
	if bar := w.Shading.Bar(w.Scale); bar.Name != "u" || !bar.Diverging || bar.Min != -10 || bar.Max != 10 {
		t.Errorf("u goes from -4 to 10, and its bar from %v to %v", bar.Min, bar.Max)
	}
	w.press('f', Left)
	if bar := w.Shading.Bar(w.Scale); bar.Name != "v" || bar.Diverging || bar.Max > -1 || !strings.Contains(w.Title(), "k = -1.1") {
		t.Errorf("%q has a bar for %s from %v to %v", w.Title(), bar.Name, bar.Min, bar.Max)
	}
	if w.press(' '); !strings.Contains(w.Message, "w blew up") {
		t.Errorf("%q, with the message %q", w.Title(), w.Message)
	}
	if w.Press(' '); !slices.Equal(w.press('r'), first) {
		t.Error("a reset does not bring the start back")
	}
}

func TestTheSliceMovesThroughTheVolume(t *testing.T) {
	w := openPaused(t, "lipowski", "size", "8x12x16")
	volume := w.volume.Values
	if got := w.press(PageUp); !slices.Equal(got, volume[9*96:10*96]) {
		t.Error("the slice is not z = 9")
	}
	got := w.press('x', PageDown, PageDown, PageDown, PageDown, PageDown)
	for row := range 12 * 16 {
		if got[row] != volume[8*row+7] {
			t.Fatal("the slice is not x = 7")
		}
	}
}

func TestALineGivesOneRowForEachFrame(t *testing.T) {
	w := openPaused(t, "contact", "dim", "1", "size", "64")
	if w.press('n', 'n', Right, 'v', 'x', PageUp); w.rows != 3 {
		t.Errorf("%d rows, want 3", w.rows)
	}
	if w.press('r'); w.rows != 1 {
		t.Errorf("%d rows after a reset", w.rows)
	}
}

func TestNextValueIsRoundAndWithinTheRange(t *testing.T) {
	rate, signed := model.Parameter{Max: 100}, model.Parameter{Min: -100, Max: 100}
	for _, c := range []struct {
		model.Parameter
		from, direction, want float64
	}{
		{rate, 0.3, 1, 0.31}, {rate, 0.3, -1, 0.29}, {rate, 1, 1, 1.1}, {rate, 1, -1, 0.98}, {rate, 1.6488, -1, 1.6},
		{rate, 0, 1, 0.001}, {rate, 0.001, -1, 0}, {rate, 0, -1, 0}, {rate, 100, 1, 100},
		{signed, 0.001, -1, 0}, {signed, 0, -1, -0.001}, {signed, -1, -1, -1.1}, {signed, -1, 1, -0.98}, {signed, 2e-5, 1, 2.1e-5}, {signed, -2e-5, 1, -1.9e-5},
		{model.Parameter{Max: 1, Whole: true}, 1, -1, 0},
		{model.Parameter{Choices: []string{"a", "b", "c"}}, 0, -1, 2},
	} {
		if got := nextValue(c.Parameter, c.from, c.direction); got != c.want || math.Signbit(got) != math.Signbit(c.want) {
			t.Errorf("from %v by %v: got %v, want %v", c.from, c.direction, got, c.want)
		}
	}
}
