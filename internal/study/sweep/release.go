package sweep

import (
	"fmt"
	"maps"
	"regexp"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/output/folder"
	"github.com/lotka-sim/lotka/internal/run/sim"
)

// inTermsOf returns the sweep as its folder's record has it, where the command means the same runs as when
// that was written, but gives other settings. The folder has no other say: admit compares the rest.
func (s Sweep) inTermsOf(c contents) (Sweep, error) {
	stored := c.latest()
	if stored == nil {
		return s, nil
	}
	if sameLattice(stored.Settings.Size, s.Settings.Size) {
		s.Settings.Size = stored.Settings.Size // It tells which of the release's runs had a side of 1.
	}
	// In release 0.1, which made no claims, --start took the place of all of a run file's start.
	alone, laidOver := s.Settings.WithoutFileStart()
	start, meant := stored.Settings.Start, s.Settings.Start
	if !laidOver || c.claims > 0 && !stored.StartOfFlags || !maps.Equal(alone.Start, start) || maps.Equal(meant, start) {
		return s, nil
	}
	s.Settings, s.storedStart = alone, start
	// The commands in runs.csv must leave nothing to the file's start.
	if s.Settings.Model.Source == nil {
		s.Argument = s.Settings.Model.Name
	} else {
		var err error
		if s.Settings.Start, err = allShares(s.Settings.Model, start); err != nil {
			return s, err
		}
		if now, err := allShares(s.Settings.Model, meant); err == nil && maps.Equal(now, s.Settings.Start) {
			return s, nil
		}
	}
	s.startWarning = fmt.Sprintf("warning: %s is from release 0.1, in which --start replaced all of the file's start: it goes on with start %s, "+
		"though the command now means %s; for that, choose another --out, or replace the sweep with --force",
		s.Settings.Out, sim.DensitiesText(s.Settings.Start), sim.DensitiesText(meant))
	return s, nil
}

// sameLattice reports whether two lists of sides differ only in sides of 1.
func sameLattice(a, b string) bool {
	first, errFirst := lattice.ParseShape(a, 1)
	second, errSecond := lattice.ParseShape(b, 1)
	return errFirst == nil && errSecond == nil && len(first) > 1 && len(second) > 1 && slices.Equal(first.Squeeze(), second.Squeeze())
}

// allShares names every state of a user's own model.
func allShares(own *model.Definition, start map[string]float64) (map[string]float64, error) {
	built, err := own.With(nil)
	if err != nil {
		return nil, err
	}
	rules, _ := built.Rules.(model.Reactions) // Users write no other.
	shares, err := rules.Shares(start)
	named := map[string]float64{}
	for state, share := range shares {
		named[rules.States[state]] = share
	}
	return named, err
}

// extrapolatedHeader matches the end of that table's first line, however it was saved again.
var extrapolatedHeader = regexp.MustCompile(`\A[^\r\n]*_peak_frequency_error\W*([\r\n]|\z)`)

// outputs lists the tables and plots of the folder's sweep. Release 0.1 left the phase diagram behind
// when a third setting came to vary. Nor did earlier releases extrapolate, so a file of that name may be the user's.
func (c contents) outputs(dir folder.Dir) []string {
	names := c.latest().outputs()
	if text, _, err := readText(dir.Path(ExtrapolatedFile)); err == nil && !extrapolatedHeader.Match(text) {
		names = slices.DeleteFunc(names, func(name string) bool { return name == ExtrapolatedFile })
	}
	if c.claims == 0 && c.shown != nil && c.shown.varied() > 2 {
		if _, unchanged := folder.InspectFigure(dir.Path(phaseFile)); unchanged {
			names = append(names, phaseFile)
		}
	}
	return names
}
