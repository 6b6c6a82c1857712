package cli

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/run/sim"
	"github.com/lotka-sim/lotka/internal/study/theory"
)

func (p *Program) meanfieldCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "meanfield MODEL|FILE.toml",
		Short: "Print a model's rate equations, fixed points, eigenvalues and Turing instabilities; with --out, draw its orbits",
		Example: "  lotka meanfield antal-droz --set lambda_a=0.5\n" +
			"  lotka meanfield examples/turing.toml --set d=10\n" +
			"  lotka meanfield gerami --set c=84 --out out/chaos",
		Args:              oneArgument("a model's name or a run file"),
		ValidArgsFunction: completeModel,
	}
	flags := addSettingsFlags(cmd, sim.ModelKeys|sim.LatticeKeys|sim.WorldKeys|sim.StartKeys|sim.TimeKeys)
	cmd.Flag("set").Usage = "a model parameter as `name=value`: a number, a formula without t, or [one,for,each,kind]; repeatable"
	cmd.Flag("landscape").Usage = "a run's `FORMULA`, file or folder; the theory leaves its shapes out, and takes each kind of a list alone"
	cmd.Flag("size").Usage = "a run's side `L`, or all sides as in 512x256: a wave must fit them, and a start's formula is averaged over them"
	cmd.Flag("edges").Usage = "a run's `words` for its edges, which only decide what waves fit"
	cmd.Flag("spacing").Usage = "a run's distance `H` between neighbours, against which a wavelength is checked (default 1)"
	cmd.Flag("init").Usage = "start from the densities of a `FILE.npy`, or of the last state of the run in a folder"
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
		report := meanfieldReport{Equations: result.Equations, FixedPoints: tableOf(result.FixedPoints), Warnings: slices.Concat(warningsAmong(notes), result.Warnings)}
		if result.Instabilities != nil {
			report.Instabilities = tableOf(result.Instabilities)
		}
		if *asJSON {
			return p.printJSON(report)
		}
		return p.printf("%s", report)
	}
	return cmd
}

// meanfieldReport is what meanfield prints, as text or as JSON.
type meanfieldReport struct {
	Equations     []string `json:"equations"`
	FixedPoints   *table   `json:"fixed_points"`
	Instabilities *table   `json:"instabilities,omitempty"`
	Warnings      []string `json:"warnings,omitempty"`
}

// String leaves out the warnings, which go to stderr.
func (r meanfieldReport) String() string {
	text := strings.Join(r.Equations, "\n") + "\n\n" + r.FixedPoints.String()
	if r.Instabilities != nil && len(r.Instabilities.rows) > 0 {
		text += "\nwaves about these points:\n" + r.Instabilities.String()
	}
	return text
}

func warningsAmong(notes []string) (warnings []string) {
	for _, note := range notes {
		if text, isWarning := strings.CutPrefix(note, "warning: "); isWarning {
			warnings = append(warnings, text)
		}
	}
	return warnings
}
