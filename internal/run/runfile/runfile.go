// Package runfile reads a run's settings, and a user's own model, from a TOML file as people really
// save it. A mistake is reported with the file and the line.
package runfile

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/run/sim"
)

// Load reads the run file at path.
func Load(path string) (sim.Settings, error) {
	data, err := read(path)
	if err != nil {
		return sim.Settings{}, usage.Errorf("%s: %w", path, err)
	}
	return Parse(path, data)
}

// Parse reads a run file's content. The path names it in messages, and a relative init or landscape begins at its folder.
func Parse(path string, data []byte) (sim.Settings, error) {
	f := file{path: path}
	settings, err := f.parse(data)
	var placed lineError
	switch {
	case errors.As(err, &placed):
		return sim.Settings{}, usage.Errorf("%s:%d: %w", path, placed.line, err)
	case err != nil:
		return sim.Settings{}, usage.Errorf("%s: %w", path, err)
	}
	return settings, nil
}

// file holds a run file's entries by section.
type file struct {
	path                               string
	settings, model, parameters, start []entry
}

func (f *file) parse(data []byte) (settings sim.Settings, err error) {
	text, err := decode(data)
	if err != nil {
		return settings, err
	}
	entries, err := scan(text)
	if err != nil {
		return settings, err
	}
	for _, e := range entries {
		if err := f.place(e); err != nil {
			return settings, err
		}
	}
	if settings.Model, err = f.definition(); err != nil {
		return settings, err
	}
	err = f.apply(&settings)
	return settings, err
}

// place puts an entry in its section, unless that has the key already.
func (f *file) place(e entry) error {
	if e.section == "" && strings.EqualFold(e.key, "model") {
		e.section, e.key = "model", "name"
	}
	section, known := map[string]*[]entry{"": &f.settings, "model": &f.model, "parameters": &f.parameters, "start": &f.start}[e.section]
	if e.section == "equations" {
		return e.errorf("[equations] is no section: under [model], write equations = %s", equationsExample)
	}
	if !known {
		return onLine(e.line, usage.Unknown("section", e.section, []string{"model", "parameters", "start"}))
	}
	// A user's own states and rates may differ in letter case alone.
	exact := section == &f.parameters || section == &f.start
	same := func(other entry) bool { return other.key == e.key || !exact && flagName(other.key) == flagName(e.key) }
	if i := slices.IndexFunc(*section, same); i >= 0 {
		return e.errorf("%.40s is already set on line %d: keep one", e.key, (*section)[i].line)
	}
	*section = append(*section, e)
	return nil
}

func flagName(key string) string { return strings.ToLower(strings.ReplaceAll(key, "_", "-")) }

func isSetting(key string) bool {
	return slices.ContainsFunc(sim.Keys(), func(known sim.Key) bool { return known.Name == flagName(key) })
}

// isFirstSetting reports whether release 0.1 had a key. A stored file may have a spare rate with the name of any later one.
func isFirstSetting(key string) bool {
	return slices.Contains(strings.Fields(`set dim size start init time sample seed dt precision method backend threads device simd
		block-limit out force snapshot-every checkpoint-every no-checkpoint wall-time`), flagName(key))
}

// unknownIn places the refusal of a key in a section. In TOML a section runs on to the next, so a
// setting that is added at a file's end lands in the last.
func unknownIn(e entry, refusal error) error {
	if isSetting(e.key) {
		refusal = slipped(e.key, e.section)
	}
	return onLine(e.line, refusal)
}

func slipped(key, section string) error {
	return fmt.Errorf("%s is a setting, but stands under [%.40s]: move it above the first section", key, section)
}

// IsPath reports whether a command's argument means a file, and not a model's name.
func IsPath(argument string) bool {
	return strings.ContainsAny(argument, "./"+string(filepath.Separator))
}
