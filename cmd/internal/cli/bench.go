package cli

import (
	"cmp"
	"path/filepath"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/simd"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/folder"
	"github.com/lotka-sim/lotka/internal/run/choose"
	"github.com/lotka-sim/lotka/internal/run/sim"
	"github.com/lotka-sim/lotka/internal/study/bench"
)

type benchFlags struct {
	settings                       *settingsFlags
	sizes, backends, sets, threads []string
	repeat                         time.Duration
	out                            string
	full, quiet                    bool
}

func (p *Program) benchCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "bench [MODEL]",
		Short: "Measure the throughput of every back end",
		Long: "Measure the throughput of every back end, instruction set and thread count, beside the\n" +
			"memory bandwidth of this machine. The tables are Markdown.",
		Example:           "  lotka bench\n  lotka bench lipowski --size 256,1024 --backend cpu,gpu --out out/bench",
		Args:              optionalModel,
		ValidArgsFunction: completeModel,
	}
	f := benchFlags{settings: addSettingsFlags(cmd, sim.LatticeKeys|sim.BackendKeys, "size", "start", "init", "backend", "threads", "simd", "block-limit")}
	flags := cmd.Flags()
	flags.Lookup("dim").Usage = "only lattices of dimension `D`"
	flags.StringSliceVar(&f.sizes, "size", nil, "these `sizes`, as in 128,512x256x64 (default: a few for each model)")
	flags.StringSliceVar(&f.backends, "backend", nil, "these `names` among reference, cpu and gpu (default: all)")
	flags.StringSliceVar(&f.sets, "simd", nil, "these instruction `sets` (default: all that the processor has)")
	flags.StringSliceVar(&f.threads, "threads", nil, "these `counts` of threads (default: from one to all cores)")
	flags.BoolVar(&f.full, "full", false, "add larger lattices, and time for longer")
	flags.DurationVar(&f.repeat, "repeat", 0, "the `time` of each repeat (default 60ms, or 300ms with --full)")
	flags.StringVar(&f.out, "out", "", "write the tables and a plot to `DIR`, replacing an earlier report")
	flags.BoolVarP(&f.quiet, "quiet", "q", false, "show no progress")
	asJSON := addJSONFlag(cmd)

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		name, err := chosenModel(args)
		if err != nil {
			return err
		}
		cases := slices.DeleteFunc(bench.Cases(), func(c bench.Case) bool { return name != "" && c.Model != name })
		options, err := p.benchOptions(f)
		if err != nil {
			return err
		}
		if err := makeReportFolder(f.out, "bench.md", "bench.json", "bench.png"); err != nil {
			return err
		}
		report, err := bench.Run(cmd.Context(), cases, options)
		if err != nil {
			return err
		}
		if err := p.printReport(report, *asJSON); err != nil || f.out == "" {
			return err
		}
		return p.warnOfReplaced(f.out, func() error { return p.saveBench(f.out, report) })
	}
	return cmd
}

func (p *Program) saveBench(dir string, report *bench.Report) error {
	if err := saveReport(dir, "bench", ".md", report); err != nil {
		return err
	}
	if err := folder.WriteFile(filepath.Join(dir, "bench.png"), report.PNG); err != nil {
		return err
	}
	p.notef("wrote bench.md, bench.json and bench.png to %s", usage.OneLine(dir))
	return nil
}

func (p *Program) benchOptions(f benchFlags) (options bench.Options, err error) {
	var settings sim.Settings
	if err := f.settings.apply(&settings); err != nil {
		return options, err
	}
	if f.repeat < 0 || f.repeat > time.Minute {
		return options, usage.Errorf("repeat %v is out of range: give a time up to 1m, as in 200ms", f.repeat)
	}
	options = bench.Options{Full: f.full, Sizes: f.sizes, Dim: settings.Dim, Repeat: f.repeat, Device: settings.Device}
	if options.Backends, err = eachSetting("backend", f.backends, func(s sim.Settings) backend.Name { return s.Backend }); err != nil {
		return options, err
	}
	if slices.Contains(options.Backends, backend.Auto) {
		return options, usage.Errorf("back end auto: name those to time among reference, cpu and gpu, or leave out --backend for all")
	}
	if options.Threads, err = eachSetting("threads", f.threads, func(s sim.Settings) int { return s.Threads }); err != nil {
		return options, err
	}
	for _, name := range f.sets {
		set, err := simd.Resolve(simd.Set(name))
		if err != nil {
			return options, err
		}
		options.SIMD = append(options.SIMD, set)
	}
	if asked := slices.Contains(options.Backends, backend.GPU); asked || len(options.Backends) == 0 {
		options.GPU, options.NoGPU, err = choose.DescribeGPU(settings.Device, asked)
	}
	if !f.quiet {
		options.Progress = func(row bench.Row, done, total int) { p.notef("[%d/%d] %s", done, total, row) }
	}
	return options, err
}

// eachSetting reads a list of values as run reads one, and drops the repeats.
func eachSetting[T cmp.Ordered](key string, texts []string, get func(sim.Settings) T) ([]T, error) {
	var values []T
	for _, text := range texts {
		var settings sim.Settings
		if err := settings.Set(key, text); err != nil {
			return nil, err
		}
		values = append(values, get(settings))
	}
	slices.Sort(values)
	return slices.Compact(values), nil
}

// chosenModel returns the name of the built-in model among the arguments, or "" for all.
func chosenModel(args []string) (string, error) {
	if len(args) == 0 {
		return "", nil
	}
	definition, err := model.Lookup(args[0])
	if err != nil {
		return "", err
	}
	return definition.Name, nil
}
