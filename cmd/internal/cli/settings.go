package cli

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/run/runfile"
	"github.com/lotka-sim/lotka/internal/run/sim"
)

// settingsFlags collects a command's flags for sim.Settings, to lay them over a run file's later.
type settingsFlags struct {
	given []sim.Flag
}

// addSettingsFlags gives a command the flags of some groups, as in sim.ModelKeys|sim.LatticeKeys,
// except those that are named.
func addSettingsFlags(cmd *cobra.Command, groups sim.Group, except ...string) *settingsFlags {
	flags := &settingsFlags{}
	cmd.Flags().SortFlags = false
	for _, key := range sim.Keys() {
		if key.Group&groups == 0 || slices.Contains(except, key.Name) {
			continue
		}
		collect := func(text string) error {
			flags.given = append(flags.given, sim.Flag{Key: key.Name, Text: text})
			return nil
		}
		if key.Switch {
			cmd.Flags().BoolFunc(key.Name, key.Help, collect)
		} else {
			cmd.Flags().Func(key.Name, key.Help, collect)
		}
		completeWords(cmd, key.Name, key.Words()...)
	}
	return flags
}

// completeWords offers these values, if there are any, for a flag.
func completeWords(cmd *cobra.Command, flag string, words ...string) {
	if len(words) > 0 {
		// This fails only for a flag that is missing or has its words already.
		_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp))
	}
}

// settings returns those of a built-in model or a run file, with the flags laid over them.
func (f *settingsFlags) settings(modelOrFile string) (sim.Settings, error) {
	settings, err := loadSettings(modelOrFile)
	if err != nil {
		return settings, err
	}
	err = f.apply(&settings)
	return settings, err
}

func loadSettings(modelOrFile string) (sim.Settings, error) {
	if runfile.IsPath(modelOrFile) {
		return runfile.Load(modelOrFile)
	}
	definition, err := model.Lookup(modelOrFile)
	return sim.Settings{Model: definition}, err
}

// apply lays the flags over settings.
func (f *settingsFlags) apply(settings *sim.Settings) error { return settings.Override(f.given) }

// completeModel offers the built-in models, and else files, for a command's one argument.
func completeModel(_ *cobra.Command, args []string, _ string) ([]cobra.Completion, cobra.ShellCompDirective) {
	if len(args) > 0 {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	var names []cobra.Completion
	for _, definition := range model.Builtins() {
		names = append(names, cobra.CompletionWithDesc(definition.Name, definition.Summary))
	}
	return names, cobra.ShellCompDirectiveDefault
}
