package live

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/opengl/opengltest"
	"github.com/lotka-sim/lotka/internal/run/choose"
)

func TestASessionStaysOnTheProcessorIfTheCardRefusesTheCamerasShader(t *testing.T) {
	card := opengltest.Info(t)
	card.Software = false
	card.Instrument.Rewrite = func(source string) (string, error) {
		if strings.Contains(strings.ToLower(source), "extremes") {
			return "", errors.New("no pictures")
		}
		return source, nil
	}
	settings := settingsOf(t, "hawick", "size", "16x16", "dispatch", "split")
	settings.Prepare = func(r backend.Request) (*backend.Plan, error) {
		if r.Workload.Time == 0 {
			t.Error("the back end is chosen for a run without steps")
		}
		r.GPU, r.Workload.Faster = card, backend.GPU
		return choose.Plan(r)
	}
	session, err := Open(settings)
	must(t, err)
	defer func() { must(t, session.Close()) }()
	saysWhy := func(note string) bool { return strings.HasSuffix(note, "failed at the start: no pictures") }
	if !slices.ContainsFunc(session.Job().Notes, saysWhy) {
		t.Errorf("the notes are %q", session.Job().Notes)
	}
	if session.Press(Right); session.Job().Plan.Backend != backend.CPU || session.Message != "" {
		t.Errorf("after a change it is on %s, and says %q", session.Job().Plan.Backend, session.Message)
	}
}
