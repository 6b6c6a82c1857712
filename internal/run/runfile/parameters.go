package runfile

import (
	"fmt"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/formula"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/run/sim"
)

// setParameters gives the values under [parameters]. Those of a user's own model are its defaults already.
func (f *file) setParameters(settings *sim.Settings) error {
	for i, e := range f.parameters {
		if settings.Model.Source != nil {
			if err := f.checkSpare(e, settings); err != nil {
				return err
			}
			continue
		}
		parameter, err := settings.Model.FindParameter(e.key)
		if err != nil {
			return unknownIn(e, err)
		}
		if err := checkOnce(e, f.parameters[:i]); err != nil {
			return err
		}
		text, err := e.value()
		if err != nil {
			return err
		}
		if _, err := settings.Model.Canonical(parameter, text); err != nil {
			return onLine(e.line, err)
		}
		settings.SetParameter(e.key, text)
	}
	return nil
}

// checkSpare looks for a setting that has slipped under [parameters], where a user's own model takes any name.
// A stored file may have a number there that nothing uses, under the name of any later setting.
func (f *file) checkSpare(e entry, settings *sim.Settings) error {
	if !isSetting(e.key) || settings.Model.Uses(e.key) || f.inFormulas(e.key, settings.Model) {
		return nil
	}
	if value, isNumber := e.number(); !isNumber || value < 0 || isFirstSetting(e.key) || settings.Model.HasFields {
		return unknownIn(e, nil)
	}
	if new(sim.Settings).Set(e.key, e.values[0].text) == nil {
		settings.Warn(fmt.Sprintf("%s:%d: %s stands under [parameters], and so is a rate that no reaction uses; as a setting it belongs above the first section", f.path, e.line, e.key))
	}
	return nil
}

// inFormulas reports whether the value of another parameter, a start or the landscape uses a parameter.
func (f *file) inFormulas(name string, d *model.Definition) bool {
	return slices.ContainsFunc(slices.Concat(f.parameters, f.start, f.settings), func(e entry) bool {
		return e.key != name && (e.section != "" || flagName(e.key) == "landscape") && slices.ContainsFunc(e.values, func(value scalar) bool {
			tree, err := formula.Parse(value.text, formula.Scope{Parameters: d.FormulaNames(), Time: true, Dim: 3})
			return err == nil && slices.Contains(tree.Parameters(), name)
		})
	})
}

// checkOnce refuses a key that an earlier entry has in another spelling.
func checkOnce(e entry, earlier []entry) error {
	if i := slices.IndexFunc(earlier, func(other entry) bool { return formula.SameName(other.key, e.key) }); i >= 0 {
		return e.errorf("%s is already set on line %d: keep one", e.key, earlier[i].line)
	}
	return nil
}
