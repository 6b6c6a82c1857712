// Package dispatch chooses between the fused and the split way to take a step, by timing both on the device.
package dispatch

import (
	"cmp"
	"fmt"
	"time"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/opengl"
)

const (
	// An idle card needs some tens of milliseconds to reach its full clock rate.
	trialTime  = 100 * time.Millisecond
	mostRounds = 256
	// A contest closer than this ratio gets more rounds, however long they take.
	closeRatio                = 1.5
	fewestRounds, closeRounds = 2, 6
)

// Choice is the way that an engine has taken. It implements backend.Dispatcher.
type Choice struct {
	Way backend.Dispatch
	// Reason is empty for a way that was asked for.
	Reason string
}

// Dispatch implements backend.Dispatcher.
func (c Choice) Dispatch() (backend.Dispatch, string) { return c.Way, c.Reason }

// Trial queues a short piece of typical work, the same for both ways. It compiles what it needs at its first call.
type Trial func(way backend.Dispatch) error

// Choose returns the way that was asked for, or else the faster. In either case it runs the trial, which spoils
// the lattice: a driver may compile a shader only at its first dispatch, and that is not to be timed as a step.
func Choose(c *opengl.Context, asked backend.Dispatch, trial Trial) (Choice, error) {
	if asked.Fixed() {
		return Choice{Way: asked}, cmp.Or(trial(asked), c.Finish())
	}
	choice, err := faster(func(way backend.Dispatch) (time.Duration, error) {
		began := time.Now()
		err := cmp.Or(trial(way), c.Finish())
		return time.Since(began), err
	})
	if fault := c.Err(); fault != nil {
		return choice, fault
	}
	return choice, err
}

func faster(timeOf func(backend.Dispatch) (time.Duration, error)) (Choice, error) {
	// The first run of each is the warm-up.
	if _, err := timeOf(backend.Split); err != nil {
		return Choice{}, err
	}
	if _, err := timeOf(backend.Fused); err != nil {
		return Choice{backend.Split, fmt.Sprintf("auto chose --dispatch split, as fused does not run: %v", err)}, nil
	}
	ways, best := [2]backend.Dispatch{backend.Fused, backend.Split}, [2]time.Duration{}
	var spent time.Duration
	isClose := func() bool { return float64(max(best[0], best[1])) < closeRatio*float64(min(best[0], best[1])) }
	for round := 0; round < fewestRounds || round < closeRounds && isClose() || round < mostRounds && spent < trialTime; round++ {
		for i, way := range ways {
			took, err := timeOf(way)
			if err != nil {
				return Choice{}, err
			}
			// Noise only ever adds time.
			if spent += took; round == 0 || took < best[i] {
				best[i] = max(took, 1)
			}
		}
	}
	if best[1] < best[0] {
		ways[0], ways[1], best[0], best[1] = ways[1], ways[0], best[1], best[0]
	}
	return Choice{ways[0], fmt.Sprintf("auto chose --dispatch %s: it ran %.2f times as fast as %s", ways[0], float64(best[1])/float64(best[0]), ways[1])}, nil
}
