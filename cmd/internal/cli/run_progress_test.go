package cli

import (
	"strings"
	"testing"
	"time"

	"github.com/lotka-sim/lotka/internal/run/sim"
)

func TestProgressCountsFromWhereTheRunResumed(t *testing.T) {
	got := progressText(sim.Progress{From: 400, Time: 500, End: 1000, UpdatesPerSecond: 2.5e9}, 30*time.Second)
	if want := " 50%  t = 500 of 1000  2.5e+09 updates/s  2m30s left"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestBarStaysOnOneLineAndGivesWayToNotes(t *testing.T) {
	for _, columns := range []int{20, 80, 200} {
		var screen strings.Builder
		display := newRunDisplay(&Program{Stderr: &screen}, false)
		display.columns, display.began = func() int { return columns }, time.Now()
		display.progress(sim.Progress{Time: 1, End: 2})
		display.note("a note")
		draws := strings.Split(screen.String(), "\r")
		if bar := draws[1]; len(bar) >= columns || !strings.Contains(bar, "50%") || strings.Contains(bar, "#-") != (columns >= 80) {
			t.Errorf("%d columns: %q", columns, bar)
		}
		if len(draws) != 4 || draws[2] != strings.Repeat(" ", len(draws[1])) || draws[3] != "a note\n" {
			t.Errorf("%d columns: %q", columns, draws)
		}
	}
}
