package analyze

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/folder"
)

// inSpace gives the correlations and structure factors of a torus, and the densities on each kind of a landscape.
func (a *analyser) inSpace(ctx context.Context) error {
	s, land := newSpace(Densities(a.model.Rules), a.Distance, mostSites), a.world.Landscape
	if land.HasWalls() {
		a.leaveOut("the method assumes a torus, and this lattice has walls", a.resultsInSpace()...)
		if land.Kinds() == 1 && a.At == nil {
			return nil
		}
	}
	var byKind analysis.Samples
	missing, err := a.eachState(func(state *folder.State) error {
		if s.times = append(s.times, state.Time); land.Kinds() > 1 {
			means, err := kindMeans(ctx, s.densities, land, state.Array, state)
			if err != nil {
				return err
			}
			byKind = append(byKind, means)
		}
		if land.HasWalls() {
			return nil
		}
		return s.add(ctx, state.Array, state)
	})
	switch {
	case err != nil:
		return err
	case missing != "":
		if !land.HasWalls() {
			a.Note("no correlations in space: " + missing)
		}
		if land.Kinds() > 1 {
			a.leaveOut(missing, "mean_on_kind")
		}
		return nil
	}
	when := fmt.Sprintf("t = %.10g", s.times[0])
	if len(s.times) > 1 {
		when = fmt.Sprintf("%d states from %s to %.10g", len(s.times), when, s.times[len(s.times)-1])
	}
	if byKind != nil {
		a.addKindMeans(byKind, s.times, when)
	}
	if !land.HasWalls() {
		a.onTorus(s, when)
	}
	return nil
}

func (a *analyser) onTorus(s *space, when string) {
	a.addCorrelations(s, when)
	a.addStructure(s, when)
	if a.kindsDiffer() {
		const length = "correlation_length"
		a.qualify("the pattern of the landscape is included, as the mean that is subtracted is that of all kinds",
			slices.DeleteFunc(a.resultsInSpace(), func(result string) bool { return result == length })...)
		a.leaveOut("it would mix the size of the landscape's patches with that of the fluctuations", length)
	}
}

// eachState hands use some snapshots after the burn-in, or else the last state. If there is none, it says why.
func (a *analyser) eachState(use func(*folder.State) error) (missing string, err error) {
	opened := func(state *folder.State, err error) error {
		if err != nil {
			return err
		}
		if state.Warning != "" {
			a.Note("warning: " + state.Warning)
		}
		return errors.Join(use(state), state.Close())
	}
	switch count := min(len(a.steady), a.States); {
	case a.At != nil:
		return "", opened(a.Dir.StateAt(*a.At))
	case count > 1:
		for i := 0; i < count && err == nil; i++ {
			err = opened(a.record.OpenSnapshot(a.steady[(len(a.steady)-1)*i/(count-1)]))
		}
		return "", err
	case !math.IsInf(a.until, 1) && count == 1:
		return "", opened(a.record.OpenSnapshot(a.steady[len(a.steady)-1]))
	case !math.IsInf(a.until, 1):
		return "there is no state from before the extinction; run with --snapshot-every", nil
	}
	state, err := a.Dir.LastState()
	if usage.Is(err) {
		return err.Error(), nil
	}
	return "", opened(state, err)
}
