package cli

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/run/sim"
	"github.com/lotka-sim/lotka/internal/study/theory"
)

func (p *Program) meanfieldCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "meanfield MODEL|FILE.toml",
		Short: "Print a model's rate equations, fixed points and eigenvalues; with --out, draw its orbits",
		Example: "  lotka meanfield antal-droz --set lambda_a=0.5\n" +
			"  lotka meanfield gerami --set c=84 --out out/chaos",
		Args:              oneArgument("a model's name or a run file"),
		ValidArgsFunction: completeModel,
	}
	flags := addSettingsFlags(cmd, sim.ModelKeys|sim.LatticeKeys|sim.StartKeys|sim.TimeKeys, "size", "init")
	cmd.Flag("time").Usage = "the orbit's length `T` (default 200, or 5000 steps of the delayed map)"
	cmd.Flag("sample").Usage = "the time `S` between rows of the orbit (default: a 4000th of its length)"
	var request theory.Request
	cmd.Flags().Float64Var(&request.Capacity, "capacity", 0, "washenberger: the prey's carrying capacity `RHO` (default: none)")
	cmd.Flags().Float64Var(&request.Rate, "rate", 0, "gerami: the eating rate `R` of the delayed map (default 1)")
	out := cmd.Flags().String("out", "", "write fixed points, orbits and diagrams to the folder `DIR`")
	force := cmd.Flags().Bool("force", false, "replace what an earlier meanfield wrote in that folder")
	asJSON := addJSONFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		settings, err := flags.settings(args[0])
		if err != nil {
			return err
		}
		if cmd.Flag("dim").Changed {
			request.Dim = settings.Dim // The flag holds, whatever the sides of the file's size or init.
		}
		notes, err := request.Take(settings)
		if err != nil {
			return err
		}
		if cmd.Flag("rate").Changed && request.Rate == 0 {
			return usage.Errorf("rate 0: give an eating rate above 0, up to 1")
		}
		result, err := request.Solve()
		if err == nil && *out != "" {
			err = result.Save(cmd.Context(), *out, *force)
		}
		if err != nil {
			return err
		}
		for _, note := range notes {
			p.notef("%s", usage.OneLine(note))
		}
		for _, warning := range result.Warnings {
			p.notef("warning: %s", warning)
		}
		if *asJSON {
			return p.printJSON(map[string]any{"equations": result.Equations, "fixed_points": tableOf(result.FixedPoints)})
		}
		return p.printf("%s\n\n%s", strings.Join(result.Equations, "\n"), tableOf(result.FixedPoints))
	}
	return cmd
}
