package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

const valuesHint = "A value may be a formula, as in --set 'r=0.3+0.1*sin(t)', or a list with one for each kind of a --landscape, as in --set 'r=[0.2,0.6]'."

const ownModelsHint = `Your own model is a run file with a section [model]. That holds states and reactions (docs/own-model.md),
or a list such as equations = ["u' = laplacian(u) + u*(1 - u)"] (docs/equations.md). Start it with: lotka run FILE.toml`

type modelEntry struct {
	Name       string   `json:"name"`
	Summary    string   `json:"summary"`
	Citation   string   `json:"citation,omitempty"`
	Dim        int      `json:"dim"`
	Columns    []string `json:"columns"`
	States     []string `json:"states,omitempty"`
	Equations  []string `json:"equations,omitempty"`
	Parameters *table   `json:"parameters"`
}

func (p *Program) modelsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:               "models [MODEL|FILE.toml]",
		Short:             "List the models, with their parameters and defaults",
		Args:              optionalArgument("a model's name or a run file"),
		ValidArgsFunction: completeModel,
	}
	asJSON := addJSONFlag(cmd)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		definitions, hints := model.Builtins(), valuesHint+"\n"+ownModelsHint
		if len(args) == 1 {
			settings, err := loadSettings(args[0])
			if err != nil {
				return err
			}
			definitions, hints = []*model.Definition{settings.Model}, valuesHint
		}
		entries, texts := make([]modelEntry, len(definitions)), make([]string, len(definitions))
		for i, definition := range definitions {
			var err error
			if entries[i], err = describeModel(definition); err != nil {
				return err
			}
			texts[i] = entries[i].text()
		}
		if *asJSON {
			return p.printJSON(entries)
		}
		return p.printf("%s\n%s\n", strings.Join(texts, "\n"), hints)
	}
	return cmd
}

func describeModel(d *model.Definition) (modelEntry, error) {
	defaults, err := d.With(nil)
	if err != nil {
		return modelEntry{}, err
	}
	entry := modelEntry{
		Name: d.Name, Summary: d.Summary, Citation: d.Citation, Dim: d.Dim, Columns: defaults.Rules.Columns(),
		Parameters: newTable("parameter", "default", "range", "meaning"),
	}
	if rules, ok := defaults.Rules.(model.SiteRules); ok {
		entry.States = rules.SiteStates().States
	}
	if d.Source != nil {
		entry.Equations = d.Source.Equations
	}
	for _, parameter := range d.Parameters {
		var value any = parameter.Default
		if parameter.Choices != nil || parameter.Formula != "" {
			value = parameter.DefaultText()
		}
		entry.Parameters.add(parameter.Name, value, parameter.Range(), parameter.Meaning)
	}
	return entry, nil
}

func (e modelEntry) text() string {
	text := fmt.Sprintf("%s: %s\n", e.Name, e.Summary)
	if e.Citation != "" {
		text += "  " + e.Citation + "\n"
	}
	text += fmt.Sprintf("  %dD by default; columns: %s", e.Dim, strings.Join(e.Columns, ", "))
	for number, state := range e.States {
		separator := ","
		if number == 0 {
			separator = "; states:"
		}
		text += fmt.Sprintf("%s %d %s", separator, number, state)
	}
	text += "\n"
	for _, equation := range e.Equations {
		text += "  " + usage.OneLine(equation) + "\n"
	}
	if len(e.Parameters.rows) > 0 {
		for line := range strings.Lines(e.Parameters.String()) {
			text += "    " + line
		}
	}
	return text
}
