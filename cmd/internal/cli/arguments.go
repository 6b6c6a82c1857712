package cli

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

// oneArgument accepts exactly one argument, which what describes, as in "a run's folder".
func oneArgument(what string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		switch {
		case len(args) == 0:
			return fmt.Errorf("%s needs %s", cmd.Name(), what)
		case len(args) == 1:
			return nil
		}
		if name, _, ok := strings.Cut(args[1], "="); ok && parameterNamed(cmd, name) != "" {
			return fmt.Errorf("unexpected argument %.60q: a parameter is given as --set %.60s", args[1], args[1])
		}
		return fmt.Errorf("unexpected argument %.60q: %s takes %s, and then flags", args[1], cmd.Name(), what)
	}
}

func optionalArgument(what string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 {
			return nil
		}
		return oneArgument(what)(cmd, args)
	}
}

func noArguments(cmd *cobra.Command, args []string) error {
	if len(args) > 0 {
		return fmt.Errorf("unexpected argument %.60q: %s takes only flags", args[0], cmd.Name())
	}
	return nil
}

func refuseUnknownCommand(root *cobra.Command, args []string) error {
	switch {
	case len(args) == 0:
		return nil
	case args[0] == "version":
		return usage.Errorf(`unknown command "version": write --version`)
	default:
		return usage.Unknown("command", args[0], commandNames(root))
	}
}

func commandNames(parent *cobra.Command) (names []string) {
	for _, cmd := range parent.Commands() {
		if cmd.IsAvailableCommand() {
			names = append(names, cmd.Name())
		}
	}
	return names
}

// checkBuiltinArguments makes cobra's own commands refuse a wrong argument. They would print
// their help and exit with 0, and a script would save that as its completions.
func checkBuiltinArguments(root *cobra.Command) {
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	for _, cmd := range root.Commands() {
		switch cmd.Name() {
		case "help":
			cmd.Args = func(_ *cobra.Command, args []string) error {
				if found, _, _ := root.Find(args); found != root {
					return nil
				}
				return refuseUnknownCommand(root, args)
			}
		case "completion":
			cmd.RunE = root.RunE
			cmd.Args = func(_ *cobra.Command, args []string) error {
				if len(args) == 0 {
					return nil
				}
				return usage.Unknown("shell", args[0], commandNames(cmd))
			}
		}
	}
}

func suggestFlag(cmd *cobra.Command, err error) error {
	var unknown *pflag.NotExistError
	if !errors.As(err, &unknown) || unknown.GetSpecifiedShortnames() != "" {
		return err
	}
	if !cmd.HasParent() && cmd.Flags().NArg() > 0 {
		return refuseUnknownCommand(cmd, cmd.Flags().Args())
	}
	name := unknown.GetSpecifiedName()
	if parameter := parameterNamed(cmd, name); parameter != "" {
		return fmt.Errorf("unknown flag %q: a parameter is given as --set %s=VALUE", "--"+name, parameter)
	}
	// Without the dashes, which would make any two short names look alike.
	var names []string
	cmd.Flags().VisitAll(func(flag *pflag.Flag) { names = append(names, flag.Name) })
	if near := usage.Nearest(name, names); near != "" {
		return usage.Errorf("unknown flag %.60q: did you mean %q?", "--"+name, "--"+near)
	}
	return fmt.Errorf("unknown flag %.60q", "--"+name)
}

// parameterNamed returns the built-in parameter that name stands for, if the command takes --set.
func parameterNamed(cmd *cobra.Command, name string) string {
	if cmd.Flag("set") == nil {
		return ""
	}
	for _, definition := range model.Builtins() {
		for _, parameter := range definition.Parameters {
			if parameter.Name == strings.ReplaceAll(name, "-", "_") {
				return parameter.Name
			}
		}
	}
	return ""
}
