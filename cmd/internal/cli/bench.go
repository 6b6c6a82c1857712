package cli

import (
	"cmp"
	"errors"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/simd"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/folder"
	"github.com/lotka-sim/lotka/internal/run/sim"
	"github.com/lotka-sim/lotka/internal/study/bench"
)

type benchFlags struct {
	settings                             *settingsFlags
	sizes, backends, sets, threads, ways []string
	repeat                               time.Duration
	out                                  string
	full, quiet                          bool
}

func (p *Program) benchCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "bench [MODEL]",
		Short: "Measure the throughput of every back end",
		Long: "Measure the throughput of every back end, instruction set and thread count, beside the\n" +
			"memory bandwidth of this machine. The tables are Markdown.\n\n" +
			"A GPU is timed in both ways of dispatching. For a report on your card that is ready to send,\n" +
			"with its validation, use 'lotka report'.",
		Example:           "  lotka bench\n  lotka bench lipowski --size 256,1024 --backend cpu,gpu --out out/bench",
		Args:              optionalModel,
		ValidArgsFunction: completeModel,
	}
	f := benchFlags{settings: addSettingsFlags(cmd, sim.LatticeKeys|sim.BackendKeys, "size", "start", "init", "backend", "threads", "simd", "dispatch", "block-limit")}
	flags := cmd.Flags()
	flags.Lookup("dim").Usage = "only lattices of dimension `D`"
	flags.StringSliceVar(&f.sizes, "size", nil, "these `sizes`, as in 128,512x256x64 (default: a few for each model)")
	flags.StringSliceVar(&f.backends, "backend", nil, "these `names` among reference, cpu and gpu (default: all)")
	flags.StringSliceVar(&f.sets, "simd", nil, "these instruction `sets` (default: all that the processor has)")
	flags.StringSliceVar(&f.threads, "threads", nil, "these `counts` of threads (default: from one to all cores)")
	flags.StringSliceVar(&f.ways, "dispatch", nil, "these `ways` on the GPU: fused or split (default: both, with the one that auto takes marked)")
	flags.BoolVar(&f.full, "full", false, "add larger lattices, and time for longer")
	flags.DurationVar(&f.repeat, "repeat", 0, "the `time` of each repeat (default 60ms, or 300ms with --full)")
	flags.StringVar(&f.out, "out", "", "write the tables and a plot to `DIR`, replacing an earlier report")
	flags.BoolVarP(&f.quiet, "quiet", "q", false, "show no progress")
	asJSON := addJSONFlag(cmd)
	completeWords(cmd, "backend", string(backend.Reference), string(backend.CPU), string(backend.GPU))
	completeWords(cmd, "dispatch", string(backend.Fused), string(backend.Split))

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		name, err := chosenModel(args)
		if err != nil {
			return err
		}
		options, err := p.benchOptions(f)
		if err != nil {
			return err
		}
		if err := makeReportFolder(f.out, "bench.md", "bench.json", "bench.png"); err != nil {
			return err
		}
		report, err := bench.Run(cmd.Context(), bench.Cases(name), options)
		if err != nil {
			return err
		}
		if len(report.Rows) == 0 {
			return cmp.Or(report.Err(), errors.New(strings.Join(report.Notes, "; ")))
		}
		if err = p.printReport(report, *asJSON); err == nil && f.out != "" {
			err = p.warnOfReplaced(f.out, func() error { return p.saveBench(f.out, report) })
		}
		return cmp.Or(err, report.Err())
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
	if err := checkRepeat(f.repeat); err != nil {
		return options, err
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
	ways, err := eachSetting("dispatch", f.ways, func(s sim.Settings) backend.Dispatch { return s.Dispatch })
	if err != nil {
		return options, err
	}
	if len(ways) == 1 {
		options.Dispatch = ways[0]
	}
	for _, name := range f.sets {
		set, err := simd.Resolve(simd.Set(name))
		if err != nil {
			return options, err
		}
		options.SIMD = append(options.SIMD, set)
	}
	if asked := slices.Contains(options.Backends, backend.GPU); asked || len(options.Backends) == 0 {
		err = options.UseGPU(asked)
	}
	if !f.quiet {
		options.Progress = p.noteRow
	}
	return options, err
}

func (p *Program) noteRow(row bench.Row, done, total int) { p.notef("[%d/%d] %s", done, total, row) }

func checkRepeat(repeat time.Duration) error {
	if repeat < 0 || repeat > time.Minute {
		return usage.Errorf("repeat %v is out of range: give a time up to 1m, as in 200ms", repeat)
	}
	return nil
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
