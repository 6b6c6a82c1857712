package cli

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/lotka-sim/lotka/cmd/internal/report"
	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/simd"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/run/sim"
	"github.com/lotka-sim/lotka/internal/study/bench"
	"github.com/lotka-sim/lotka/validate"
)

type reportFlags struct {
	settings  *settingsFlags
	only, out string
	sizes     []string
	repeat    time.Duration
	quiet     bool
}

func (p *Program) reportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "report [MODEL]",
		Short: "Validate and time a GPU, and write a report that is ready to send",
		Long: "Validate and time a GPU, and write a report that is ready to send: the device, its driver and limits,\n" +
			"the checks of 'lotka validate' and the speeds of 'lotka bench'. It holds no path, and no name of a user\n" +
			"or a host. Nothing is sent.\n\n" +
			"The report is written whatever the outcome. The exit status is 1 unless all of it passes.",
		Example:           "  lotka report\n  lotka report --device 1 --out out/second-card",
		Args:              optionalModel,
		ValidArgsFunction: completeModel,
	}
	f := reportFlags{settings: addSettingsFlags(cmd, sim.BackendKeys, "backend", "simd", "block-limit")}
	flags := cmd.Flags()
	flags.Lookup("threads").Usage = "use `N` of the processor's cores (default: all)"
	flags.Lookup("dispatch").Usage = "check and time only this `way`: fused or split (default: both)"
	flags.StringVar(&f.only, "case", "", "check only the cases whose name contains `TEXT`")
	flags.StringSliceVar(&f.sizes, "size", nil, "time only these `sizes`, as in 128,512x256x64 (default: a few for each model)")
	flags.DurationVar(&f.repeat, "repeat", 0, "the `time` of each repeat of a timing (default 60ms)")
	flags.StringVar(&f.out, "out", filepath.Join("out", "report"), "write report.md and report.json to `DIR`, replacing earlier ones")
	flags.BoolVarP(&f.quiet, "quiet", "q", false, "show no progress")
	asJSON := addJSONFlag(cmd)

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		name, err := chosenModel(args)
		if err != nil {
			return err
		}
		request, err := p.reportRequest(f, name)
		if err != nil {
			return err
		}
		if err := makeReportFolder(f.out, "report.md", "report.json"); err != nil {
			return err
		}
		request.Command, request.Save = f.command(flags, name), p.reportSaver(f.out)
		made, err := request.Run(cmd.Context())
		if err != nil {
			return err
		}
		if err := p.printReport(made, *asJSON); err != nil {
			return err
		}
		p.notef("wrote report.md and report.json to %s", usage.OneLine(f.out))
		return made.Err()
	}
	return cmd
}

// reportRequest refuses bad flags now, so that they do not become a failed report.
func (p *Program) reportRequest(f reportFlags, model string) (request report.Request, err error) {
	var settings sim.Settings
	if err := cmp.Or(f.settings.apply(&settings), checkRepeat(f.repeat)); err != nil {
		return request, err
	}
	if f.out == "" {
		return request, usage.Errorf("out is empty: give a folder, or leave it out for out/report")
	}
	checks := validate.Options{Model: model, Case: f.only, Seed: 1, Threads: settings.Threads, Device: settings.Device, Dispatch: string(settings.Dispatch)}
	// The processor at its best shows whether the GPU is worth using.
	timing := bench.Options{
		Sizes: f.sizes, Repeat: f.repeat, Backends: []backend.Name{backend.CPU, backend.GPU}, Device: settings.Device, Dispatch: settings.Dispatch,
		SIMD: simd.Available()[:1], Threads: []int{cmp.Or(settings.Threads, runtime.GOMAXPROCS(0))},
	}
	if !f.quiet {
		checks.Progress, timing.Progress = p.noteCase, p.noteRow
	}
	if err := cmp.Or(checks.Err(), timing.UseGPU(false)); err != nil {
		return request, err
	}
	if f.sizes != nil {
		err = bench.Check(bench.Cases(model), timing)
	}
	return report.Request{
		Device:   settings.Device,
		Partial:  model != "" || f.only != "" || f.sizes != nil || settings.Dispatch.Fixed(),
		Validate: func(ctx context.Context) (*validate.Report, error) { return validate.Run(ctx, checks) },
		Bench:    func(ctx context.Context) (*bench.Report, error) { return bench.Run(ctx, bench.Cases(model), timing) },
	}, err
}

// command spells out what bears on the results, and so not the folder.
func (f reportFlags) command(flags *pflag.FlagSet, model string) string {
	words := append([]string{"lotka", "report"}, strings.Fields(model)...)
	words = append(words, f.settings.arguments()...)
	for _, flag := range [][2]any{{"case", f.only}, {"size", strings.Join(f.sizes, ",")}, {"repeat", f.repeat}} {
		if name := fmt.Sprint(flag[0]); flags.Changed(name) {
			words = append(words, fmt.Sprintf("--%s=%v", name, flag[1]))
		}
	}
	for i, word := range words {
		words[i] = usage.ShellWord(usage.OneLine(word))
	}
	return strings.Join(words, " ")
}

// reportSaver warns only of what its first call replaces.
func (p *Program) reportSaver(dir string) func(*report.Report) error {
	first := true
	return func(r *report.Report) error {
		save := func() error { return saveReport(dir, "report", ".md", r) }
		if !first {
			return save()
		}
		first = false
		return p.warnOfReplaced(dir, save)
	}
}
