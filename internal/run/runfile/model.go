package runfile

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

const equationsExample = `["u' = laplacian(u) + u*(1 - u)"]`

var modelKeys = []string{"name", "states", "reactions", "equations"}

// definition returns the built-in model that the file names, or the one that it describes.
func (f *file) definition() (*model.Definition, error) {
	if err := f.checkStrayStarts(); err != nil {
		return nil, err
	}
	keys := map[string]entry{}
	for _, e := range f.model {
		if !isModelKey(e.key) {
			return nil, unknownIn(e, usage.Unknown("key of [model]", e.key, modelKeys))
		}
		keys[strings.ToLower(e.key)] = e
	}
	name, err := f.modelName(keys)
	if err != nil {
		return nil, err
	}
	if _, named := keys["name"]; named && len(keys) == 1 {
		definition, err := model.Lookup(name)
		return definition, onLine(keys["name"].line, err)
	}
	return f.ownModel(name, keys)
}

// checkStrayStarts looks for a field's start outside [start]. A field may share its name with a key that is in its place.
func (f *file) checkStrayStarts() error {
	i := slices.IndexFunc(f.model, func(e entry) bool { return strings.EqualFold(e.key, "equations") })
	if i < 0 {
		return nil
	}
	fields := model.Source{Equations: f.model[i].texts()}.Columns()
	for _, e := range slices.Concat(f.settings, f.model, f.parameters) {
		inPlace := e.section == "" && isSetting(e.key) || e.section == "model" && isModelKey(e.key)
		if slices.Contains(fields, e.key) && !inPlace {
			return e.errorf("%s is a field, and so no parameter or setting: its first value belongs under [start]", e.key)
		}
	}
	return nil
}

func isModelKey(key string) bool { return slices.Contains(modelKeys, strings.ToLower(key)) }

// modelName is by default that of the file.
func (f *file) modelName(keys map[string]entry) (string, error) {
	if e, named := keys["name"]; named {
		name, err := e.single()
		return strings.TrimSpace(name), err
	}
	if len(keys) > 0 {
		return fmt.Sprintf("%.*s", model.MaxNameLength, strings.TrimSuffix(filepath.Base(f.path), filepath.Ext(f.path))), nil
	}
	for _, e := range slices.Concat(f.settings, f.parameters, f.start) {
		if strings.EqualFold(e.key, "model") || isModelKey(e.key) {
			return "", e.errorf(`%s is out of place: expected model = "lipowski" before any section, or name, states, reactions and equations under [model]`, e.key)
		}
	}
	return "", errors.New(`it names no model: expected model = "lipowski", or a section [model] with states and reactions, or with equations`)
}

func (f *file) ownModel(name string, keys map[string]entry) (*model.Definition, error) {
	source := model.Source{Name: name, Parameters: map[string]float64{}, Formulas: map[string]string{}}
	var err error
	_, hasFields := keys["equations"]
	for _, list := range []struct {
		key, example string
		texts        *[]string
	}{
		{"equations", equationsExample, &source.Equations},
		{"states", `["S", "I"]`, &source.States},
		{"reactions", `["I + S -> I + I @ 4", "I -> S @ 1"]`, &source.Reactions},
	} {
		if _, given := keys[list.key]; given || !hasFields && list.key != "equations" {
			if *list.texts, err = f.list(keys, list.key, list.example); err != nil {
				return nil, err
			}
		}
	}
	for i, text := range source.Equations {
		source.Equations[i] = oneLine(text)
		if _, rest, _ := strings.Cut(text, "\n"); beginsEquation(rest) {
			return nil, onLine(keys["equations"].values[i].line, errors.New("this text has several equations: give each its own quotes, and a comma after it"))
		}
	}
	for _, e := range f.parameters {
		if value, isNumber := e.number(); isNumber {
			source.Parameters[e.key] = value
		} else if source.Formulas[e.key], err = e.value(); err != nil {
			return nil, unknownIn(e, err)
		}
	}
	definition, err := source.Define()
	placed, isPlaced := errors.AsType[*model.SourceError](err)
	switch {
	case !isPlaced:
		return definition, err
	case source.Formulas[placed.Parameter] != "":
		return nil, unknownIn(entry{section: "parameters", key: placed.Parameter, line: f.lineOf(placed, keys)}, err)
	default:
		return nil, onLine(f.lineOf(placed, keys), err)
	}
}

func beginsEquation(lines string) bool {
	return slices.ContainsFunc(model.Source{Equations: strings.Split(lines, "\n")}.Columns(), func(field string) bool { return field != "" })
}

// number returns the value of an entry that is one finite number, or else 0.
func (e entry) number() (value float64, isNumber bool) {
	if e.list {
		return 0, false
	}
	value, err := model.Parameter{Min: math.Inf(-1), Max: math.Inf(1)}.Parse(e.values[0].text)
	if err != nil {
		return 0, false
	}
	return value, true
}

func (f *file) list(keys map[string]entry, key, example string) ([]string, error) {
	e, found := keys[key]
	if !found {
		return nil, f.model[0].errorf("[model] has no %s: expected %s = %s", key, key, example)
	}
	if !e.list {
		return nil, e.errorf("%s: expected a list, as in %s", key, example)
	}
	return e.texts(), nil
}

func (e entry) texts() []string {
	texts := make([]string, len(e.values))
	for i, value := range e.values {
		texts[i] = strings.TrimSpace(value.text)
	}
	return texts
}

func (f *file) lineOf(mistake *model.SourceError, keys map[string]entry) int {
	if mistake.Key == "parameters" {
		if i := slices.IndexFunc(f.parameters, func(e entry) bool { return e.key == mistake.Parameter }); i >= 0 {
			return f.parameters[i].line
		}
		return f.parameters[len(f.parameters)-1].line
	}
	if mistake.Index >= 0 {
		return keys[mistake.Key].values[mistake.Index].line
	}
	return max(keys[mistake.Key].line, f.model[0].line)
}
