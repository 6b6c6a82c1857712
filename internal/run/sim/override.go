package sim

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/formula"
	"github.com/lotka-sim/lotka/internal/core/model"
)

// Flag is a key with its text from the command line.
type Flag struct{ Key, Text string }

// Override lays flags over a run file's settings. A flag replaces what it names, and displaces what
// would contradict it.
func (s *Settings) Override(flags []Flag) error {
	file := s.Clone()
	s.Start, s.StartFormulas = nil, nil
	for _, flag := range flags {
		switch {
		case flag.Key == "init", flag.Key == "landscape" && NamesMap(flag.Text, "", s.Model):
			s.Size, s.Dim = "", 0
		case flag.Key == "start":
			s.Init = ""
		case flag.Key == "size" && listsSides(flag.Text):
			s.Dim = 0
		case flag.Key == "sample":
			s.SamplesPerDecade = 0
		case flag.Key == "samples-per-decade":
			s.Sample = 0
		case flag.Key == "replicas", flag.Key == "replica":
			s.Replicas, s.Replica = 0, 0
		case flag.Key == "checkpoint-every":
			s.NoCheckpoint = false
		}
	}
	for _, flag := range flags {
		if err := s.Set(flag.Key, flag.Text); err != nil {
			return err
		}
	}
	byInit := slices.ContainsFunc(flags, func(flag Flag) bool { return flag.Key == "init" })
	if !byInit && s.Landscape != file.Landscape && file.Size != "" && s.Size == "" {
		s.dropped = append(s.dropped, "the map of --landscape takes the place of the file's size")
	}
	switch {
	case byInit:
		s.noteDroppedByInit(file)
	case !s.HasStart():
		s.Start, s.StartFormulas = file.Start, file.StartFormulas
	case len(s.StartFormulas)+len(file.StartFormulas) > 0, s.Model.HasOwnFields():
		s.noteDroppedInit(file.Init)
		s.completeFields(file)
	default:
		s.noteDroppedInit(file.Init)
		return s.completeStart(file.Start)
	}
	return nil
}

// completeFields adds the file's start of the fields that the flags do not name.
func (s *Settings) completeFields(file Settings) {
	for name, value := range s.Start {
		file.setDensity(name, value)
	}
	for name, text := range s.StartFormulas {
		file.setStartFormula(name, text)
	}
	s.Start, s.StartFormulas = file.Start, file.StartFormulas
}

func (s *Settings) noteDroppedByInit(file Settings) {
	var keys []string
	if file.HasStart() {
		keys = append(keys, "start")
	}
	if file.Size != "" && file.Size != s.Size {
		keys = append(keys, "size")
	}
	if file.Dim != 0 && file.Dim != s.Dim {
		keys = append(keys, "dim")
	}
	note := "--init takes the place of the file's " + strings.Join(keys, " and ")
	if file.HasStart() {
		note = "warning: " + note
	}
	if keys != nil {
		s.dropped = append(s.dropped, note)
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
	if len(file) == 0 {
		return nil
	}
	flags := s.Start
	s.flagStart = flags
	s.Start = map[string]float64{}
	maps.Copy(s.Start, file)
	for name, density := range flags {
		s.setDensity(name, density)
	}
	chosen, err := s.Model.With(s.Parameters)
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
	if err != nil {
		return err
	}
	after := columnsOf(rules.Sites, shares)
	if len(dropped) > 0 {
		s.startNotes = []string{fmt.Sprintf("warning: dropped the file's start %s, which cannot hold beside --start %s: starting from %s",
			DensitiesText(dropped), DensitiesText(flags), DensitiesText(after))}
	} else if before, err := rules.Shares(file); err == nil {
		if changed := changedUnnamed(columnsOf(rules.Sites, before), after, s.Start); changed != nil {
			s.startNotes = []string{fmt.Sprintf("--start %s also changes %s, which the file's start leaves out: starting from %s",
				DensitiesText(flags), strings.Join(changed, " and "), DensitiesText(after))}
		}
	}
	return nil
}

// changedUnnamed lists the columns that differ by more than rounding, though start does not name them.
func changedUnnamed(before, after, start map[string]float64) (changed []string) {
	for _, column := range slices.Sorted(maps.Keys(after)) {
		means := func(name string) bool {
			_, isColumn := after[name]
			return name == column || !isColumn && formula.SameName(name, column)
		}
		if math.Abs(after[column]-before[column]) > 1e-15 && !slices.ContainsFunc(slices.Collect(maps.Keys(start)), means) {
			changed = append(changed, column)
		}
	}
	return changed
}

// WithoutFileStart returns the settings as they would be if the run file had no start.
// It is false unless flags were laid over one.
func (s Settings) WithoutFileStart() (Settings, bool) {
	s.Start, s.startNotes = s.flagStart, nil
	return s.Clone(), s.flagStart != nil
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

// DensitiesText spells densities as --start does, to six digits.
func DensitiesText(densities map[string]float64) string {
	var pairs []string
	for _, name := range slices.Sorted(maps.Keys(densities)) {
		pairs = append(pairs, fmt.Sprintf("%s=%.6g", name, densities[name]))
	}
	return strings.Join(pairs, ",")
}
