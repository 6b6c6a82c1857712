package runfile

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/lotka-sim/lotka/internal/core/formula"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/run/sim"
)

// apply sets all but the model. What can be checked now is, while the lines are known.
func (f *file) apply(settings *sim.Settings) error {
	if settings.Model.Source == nil {
		if err := f.setParameters(settings); err != nil {
			return err
		}
	} else {
		f.warnOfSpareRates(settings)
	}
	startLine := 0
	for _, e := range f.settings {
		if err := f.set(settings, e); err != nil {
			return err
		}
		if flagName(e.key) == "start" {
			startLine = e.line
		}
	}
	for i, e := range f.start {
		named := len(settings.Start)
		text, err := e.single()
		if err == nil {
			err = onLine(e.line, settings.Set("start", e.key+"="+text))
		}
		if err == nil && len(settings.Start) == named {
			err = checkOnce(e, f.start[:i])
		}
		if isSetting(e.key) && !isColumn(settings, e.key) {
			err = unknownIn(e, nil)
		}
		if err != nil {
			return err
		}
		startLine = e.line
	}
	if len(settings.Start) == 0 {
		return nil
	}
	return onLine(startLine, checkStart(settings))
}

// warnOfSpareRates names those that would be valid settings above the first section.
func (f *file) warnOfSpareRates(settings *sim.Settings) {
	for _, e := range f.parameters {
		if !usesRate(settings.Model.Source.Reactions, e.key) && isSetting(e.key) && new(sim.Settings).Set(e.key, e.values[0].text) == nil {
			settings.Warn(fmt.Sprintf("%s:%d: %s stands under [parameters], and so is a rate that no reaction uses; as a setting it belongs above the first section", f.path, e.line, e.key))
		}
	}
}

func (f *file) setParameters(settings *sim.Settings) error {
	for i, e := range f.parameters {
		known := slices.IndexFunc(settings.Model.Parameters, func(p model.Parameter) bool { return formula.SameName(p.Name, e.key) })
		if known < 0 {
			_, refusal := settings.Model.With(map[string]string{e.key: ""})
			return unknownIn(e, refusal)
		}
		if err := checkOnce(e, f.parameters[:i]); err != nil {
			return err
		}
		if _, err := parse(e, settings.Model.Parameters[known]); err != nil {
			return err
		}
		settings.SetParameter(e.key, e.values[0].text)
	}
	return nil
}

// checkOnce refuses a key that an earlier entry has in another spelling.
func checkOnce(e entry, earlier []entry) error {
	if i := slices.IndexFunc(earlier, func(other entry) bool { return formula.SameName(other.key, e.key) }); i >= 0 {
		return e.errorf("%s is already set on line %d: keep one", e.key, earlier[i].line)
	}
	return nil
}

func (f *file) set(settings *sim.Settings, e entry) error {
	key := flagName(e.key)
	isParameter := func(p model.Parameter) bool { return strings.EqualFold(p.Name, e.key) }
	switch {
	case key == "force":
		return e.errorf("a file cannot ask to replace an earlier run: give --force on the command line")
	case key == "set", !isSetting(key) && slices.ContainsFunc(settings.Model.Parameters, isParameter):
		return e.errorf("%s: the model's parameters belong under [parameters], one to a line", e.key)
	case key == "size" && e.list:
		if len(e.values) == 1 && settings.Dim == 0 {
			settings.Dim = 1
		}
		e.list, e.values = false, []scalar{{strings.Join(e.texts(), "x"), e.line}}
	}
	text, err := e.single()
	if err != nil {
		return err
	}
	if strings.ContainsFunc(text, unicode.IsControl) {
		return e.errorf("%.40s %.60q: %s", e.key, text, backslashAdvice)
	}
	if err := settings.Set(e.key, text); err != nil {
		return onLine(e.line, err)
	}
	switch {
	case key == "size":
		_, err = lattice.ParseShape(text, 1)
	case key == "init" && !filepath.IsAbs(text):
		settings.Init = filepath.Join(filepath.Dir(f.path), text)
	}
	return onLine(e.line, err)
}

func isColumn(settings *sim.Settings, name string) bool {
	chosen, err := settings.Model.With(settings.Parameters)
	return err == nil && slices.ContainsFunc(chosen.Rules.Columns(), func(column string) bool { return strings.EqualFold(column, name) })
}

func checkStart(settings *sim.Settings) error {
	// Parameters that clash are not the fault of this line, and flags may yet mend them.
	chosen, clash := settings.Model.With(settings.Parameters)
	if clash != nil {
		return nil
	}
	// Nor is a precision that is too low for the start.
	_, err := chosen.Rules.Start(chosen.Rules.Array(lattice.Shape{1}, model.Numerics{Precision: 64}), settings.Start, 0)
	return err
}
