package sim

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/model"
)

// Flag is a key with its text from the command line.
type Flag struct{ Key, Text string }

// Override lays flags over a run file's settings. A flag replaces what it names, and displaces what
// would contradict it.
func (s *Settings) Override(flags []Flag) error {
	file := s.Clone()
	s.Start = nil
	for _, flag := range flags {
		switch {
		case flag.Key == "init":
			s.Size, s.Dim = "", 0
		case flag.Key == "start":
			s.Init = ""
		case flag.Key == "size" && listsSides(flag.Text):
			s.Dim = 0
		case flag.Key == "checkpoint-every":
			s.NoCheckpoint = false
		}
	}
	for _, flag := range flags {
		if err := s.Set(flag.Key, flag.Text); err != nil {
			return err
		}
	}
	switch {
	case slices.ContainsFunc(flags, func(flag Flag) bool { return flag.Key == "init" }):
		s.noteDroppedByInit(file)
	case s.Start == nil:
		s.Start = file.Start
	default:
		s.noteDroppedInit(file.Init)
		return s.completeStart(file.Start)
	}
	return nil
}

func (s *Settings) noteDroppedByInit(file Settings) {
	var keys []string
	if len(file.Start) > 0 {
		keys = append(keys, "start")
	}
	if file.Size != "" && file.Size != s.Size {
		keys = append(keys, "size")
	}
	if file.Dim != 0 && file.Dim != s.Dim {
		keys = append(keys, "dim")
	}
	if keys != nil {
		s.dropped = append(s.dropped, "--init takes the place of the file's "+strings.Join(keys, " and "))
	}
}

func (s *Settings) noteDroppedInit(path string) {
	if path == "" {
		return
	}
	note := "--start takes the place of the file's init " + path
	if s.Size == "" {
		note = "warning: " + note + ", which then does not set the size either"
	}
	s.dropped = append(s.dropped, note)
}

// completeStart adds the file's densities of the states that the flags do not name. While the start
// is impossible, the largest of them gives way: it is mostly the background, and a seed or a 0 is meant
// as it stands. Equal ones go together, so that neither names nor order matter.
func (s *Settings) completeStart(file map[string]float64) error {
	flags := s.Start
	s.Start = map[string]float64{}
	maps.Copy(s.Start, file)
	for name, density := range flags {
		s.setDensity(name, density)
	}
	chosen, err := s.Model.With(nil)
	if err != nil {
		return err
	}
	// In the other models one density does not bound another.
	rules, bounded := chosen.Rules.(model.Reactions)
	if !bounded {
		return nil
	}
	kept, dropped := maps.Clone(s.Start), map[string]float64{}
	maps.DeleteFunc(kept, func(name string, _ float64) bool { _, given := flags[name]; return given })
	shares, err := rules.Shares(s.Start)
	for ; err != nil && len(kept) > 0; shares, err = rules.Shares(s.Start) {
		largest := slices.Max(slices.Collect(maps.Values(kept)))
		for name, density := range kept {
			if density == largest {
				dropped[name] = density
				delete(kept, name)
				delete(s.Start, name)
			}
		}
	}
	if err == nil && len(dropped) > 0 {
		s.dropped = append(s.dropped, fmt.Sprintf("dropped the file's start %s, which cannot hold beside --start %s: starting from %s",
			densitiesText(dropped), densitiesText(flags), densitiesText(columnsOf(rules.Sites, shares))))
	}
	return err
}

// columnsOf returns the densities of a lattice whose states have these shares.
func columnsOf(sites model.Sites, shares []float64) map[string]float64 {
	columns := map[string]float64{}
	for _, density := range sites.Densities {
		for _, state := range density.States {
			columns[density.Name] += shares[state]
		}
	}
	return columns
}

func densitiesText(densities map[string]float64) string {
	var pairs []string
	for _, name := range slices.Sorted(maps.Keys(densities)) {
		pairs = append(pairs, fmt.Sprintf("%s=%.6g", name, densities[name]))
	}
	return strings.Join(pairs, ",")
}
