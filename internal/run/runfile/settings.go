package runfile

import (
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/run/sim"
)

// apply sets all but the model. What can be checked now is, while the lines are known.
func (f *file) apply(settings *sim.Settings) error {
	if err := f.setParameters(settings); err != nil {
		return err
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
		named := len(settings.Start) + len(settings.StartFormulas)
		text, err := e.single()
		if err == nil {
			err = onLine(e.line, settings.Set("start", e.key+"="+oneLine(text)))
		}
		if err == nil && len(settings.Start)+len(settings.StartFormulas) == named {
			err = checkOnce(e, f.start[:i])
		}
		if isSetting(e.key) && !isColumn(settings, e.key) {
			err = unknownIn(e, nil)
		}
		if err == nil && settings.Model.HasFields { // One field's start does not bound another's.
			err = onLine(e.line, checkStart(settings))
		}
		if err != nil {
			return err
		}
		startLine = e.line
	}
	if !settings.HasStart() {
		return nil
	}
	return onLine(startLine, checkStart(settings))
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
		e.list, e.values = false, []scalar{{text: strings.Join(e.texts(), "x"), line: e.line}}
	case key == "edges" && e.list:
		e.list, e.values = false, []scalar{{text: strings.Join(e.texts(), ","), line: e.line}}
	}
	text, err := e.single()
	if err != nil {
		return err
	}
	isFormula := key == "landscape" && !sim.NamesMap(text, filepath.Dir(f.path), settings.Model)
	if isFormula {
		text = oneLine(text)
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
	case key == "spacing":
		_, err = modelWith(settings, model.FieldSettings{Spacing: settings.Spacing})
	case key == "init" && !filepath.IsAbs(text):
		settings.Init = filepath.Join(filepath.Dir(f.path), text)
	case isFormula:
		_, err = sim.ParseLandscape(text, settings.Model)
	case key == "landscape" && !filepath.IsAbs(text):
		settings.Landscape = sim.AsPath(filepath.Join(filepath.Dir(f.path), text), settings.Model)
	}
	return onLine(e.line, err)
}

// oneLine joins the lines of a long formula, so that editors' line ends and indents do not matter.
func oneLine(text string) string {
	lines := strings.Split(text, "\n")
	for i := range lines {
		lines[i] = strings.ReplaceAll(strings.TrimSpace(lines[i]), "\t", " ")
	}
	return strings.TrimSpace(strings.Join(lines, " "))
}

func isColumn(settings *sim.Settings, name string) bool {
	chosen, err := settings.Model.With(settings.Parameters)
	return err == nil && slices.ContainsFunc(chosen.Rules.Columns(), func(column string) bool { return strings.EqualFold(column, name) })
}

// modelWith returns the model so far. It is nil if the parameters clash, which is not the fault of the
// present line, and which flags may yet mend.
func modelWith(settings *sim.Settings, fields model.FieldSettings) (*model.Model, error) {
	chosen, clash := settings.Model.With(settings.Parameters)
	if clash != nil {
		return nil, nil
	}
	return chosen.WithFieldSettings(fields)
}

func checkStart(settings *sim.Settings) error {
	chosen, err := modelWith(settings, settings.FieldSettings)
	if chosen == nil || err != nil {
		return err
	}
	// A precision that is too low for the start is not the line's fault either, nor is a dimension.
	_, err = chosen.Rules.Start(chosen.Rules.Array(lattice.Shape{1, 1, 1}, model.Numerics{Precision: 64}), settings.Start, 0)
	return err
}
