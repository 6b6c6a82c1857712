package cli

import (
	"cmp"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/run/sim"
	"github.com/lotka-sim/lotka/validate"
)

type validateFlags struct {
	settings           *settingsFlags
	only, out          string
	effort             float64
	full, noGPU, quiet bool
}

func (p *Program) validateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "validate [MODEL]",
		Short: "Check the back ends against each other, the reference and exact results",
		Long: "Check the back ends against each other, the reference and exact results.\n\n" +
			"MODEL is a built-in model, or reactions or equations for those that users write.\n" +
			"A pass means equal within the stated margin. The exit status is 1 unless every check passes.",
		Example:           "  lotka validate\n  lotka validate lipowski --full --out out/validation",
		Args:              optionalModel,
		ValidArgsFunction: completeModel,
	}
	f := validateFlags{settings: addSettingsFlags(cmd, sim.SeedKeys|sim.BackendKeys, "simd", "block-limit")}
	flags := cmd.Flags()
	flags.Lookup("seed").Usage = "the seed `N` of all runs (default 1)"
	flags.Lookup("backend").Usage = "the back end's `name` for the long statistics: cpu (default) or gpu"
	flags.Lookup("dispatch").Usage = "check the GPU in only this `way`: fused or split (default: its bits in both)"
	flags.Lookup("threads").Usage = "run `N` cases at once (default: one for each core)"
	flags.BoolVar(&f.noGPU, "no-gpu", false, "leave the GPU unchecked")
	flags.BoolVar(&f.full, "full", false, "publication-size statistics: longer runs, narrower margins, more cases")
	flags.Float64Var(&f.effort, "effort", 1, "make every run `X` times as long, and keep the margins")
	flags.StringVar(&f.only, "case", "", "run only the cases whose name contains `TEXT`")
	flags.StringVar(&f.out, "out", "", "write the table and the overlay plots to `DIR`, replacing an earlier report")
	flags.BoolVarP(&f.quiet, "quiet", "q", false, "show no progress")
	asJSON := addJSONFlag(cmd)
	cmd.MarkFlagsMutuallyExclusive("no-gpu", "device")

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		options, err := p.validateOptions(f, cmp.Or(args...))
		if err != nil {
			return err
		}
		if err := makeReportFolder(f.out, "validation.txt", "validation.json"); err != nil {
			return err
		}
		report, err := validate.Run(cmd.Context(), options)
		if err != nil {
			return err
		}
		if err := p.printReport(report, *asJSON); err != nil {
			return err
		}
		if *asJSON && !report.GPUChecked {
			p.notef("note: the GPU was NOT checked: %s", report.WhyNoGPU)
		}
		if err := p.warnOfReplaced(f.out, func() error { return p.saveValidation(f.out, report) }); err != nil {
			return err
		}
		if report.Verdict != validate.Pass {
			return fmt.Errorf("validation did not pass: %d failed, %d inconclusive", report.Count(validate.Fail), report.Count(validate.Inconclusive))
		}
		return nil
	}
	return cmd
}

func (p *Program) validateOptions(f validateFlags, model string) (options validate.Options, err error) {
	var settings sim.Settings
	if err := f.settings.apply(&settings); err != nil {
		return options, err
	}
	options = validate.Options{
		Model: model, Case: f.only, Seed: 1, Full: f.full, Effort: f.effort,
		Backend: string(settings.Backend), Threads: settings.Threads, Device: settings.Device, NoGPU: f.noGPU, Dispatch: string(settings.Dispatch),
	}
	if settings.Seed != nil {
		options.Seed = *settings.Seed
	}
	if !f.quiet {
		options.Progress = p.noteCase
	}
	// Options would take a zero for the default.
	if f.effort == 0 {
		return options, usage.Errorf("effort 0 is out of range: give a factor from 0.001 to 1000")
	}
	return options, options.Err()
}

func (p *Program) noteCase(c validate.Progress) {
	p.notef("[%d/%d] %s: %s (%.1f s)", c.Done, c.Total, c.Model, c.Case, c.Took.Seconds())
}

func (p *Program) saveValidation(dir string, report *validate.Report) error {
	if dir == "" {
		return nil
	}
	if err := saveReport(dir, "validation", ".txt", report); err != nil {
		return err
	}
	plots, err := report.WritePlots(dir)
	if err != nil {
		return err
	}
	p.notef("wrote validation.txt, validation.json and %d plots to %s", plots, usage.OneLine(dir))
	return nil
}

func optionalModel(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	if strings.EqualFold(filepath.Ext(args[0]), ".toml") {
		return usage.Errorf("%.60q is a run file: %s takes a built-in model (see 'lotka models'), or nothing for all", args[0], cmd.Name())
	}
	return oneArgument("at most one built-in model")(cmd, args)
}
