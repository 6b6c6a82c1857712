package cli

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/run/sim"
	"github.com/lotka-sim/lotka/internal/study/spread"
)

func (p *Program) spreadCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "spread MODEL|FILE.toml",
		Short: "Spread from one site on an unbounded lattice, for critical exponents; with --find, for a threshold",
		Example: "  lotka spread contact --dim 2 --set lambda=1.6488 --time 1000 --replicas 100000 --out out/spread\n" +
			"  lotka spread examples/sir.toml --find infection=4:5 --json",
		Args:              oneArgument("a model's name or a run file"),
		ValidArgsFunction: completeModel,
	}
	const groups = sim.ModelKeys | sim.LatticeKeys | sim.TimeKeys | sim.DecadeKeys | sim.SeedKeys | sim.ReplicaKeys | sim.BackendKeys | sim.FolderKeys | sim.SpreadKeys
	flags := addSettingsFlags(cmd, groups, keysExcept(groups&^sim.SpreadKeys, "set", "dim", "time", "samples-per-decade", "seed", "replicas", "threads", "out", "force")...)
	cmd.Flag("set").Usage = "a model parameter as `name=value`: a number, or a formula of other parameters; repeatable"
	cmd.Flag("time").Usage = "the length `T` of a replica (default 1000); with --find, of those at the threshold found (default: from the search)"
	cmd.Flag("samples-per-decade").Usage = "`N` rows in each decade of t (default 10)"
	cmd.Flag("replicas").Usage = "`N` independent runs (default 10000); with --find, at the threshold found (default: from the search)"
	cmd.Flag("threads").Usage = "`N` threads, which do not change the result (default: all cores)"
	cmd.Flag("force").Usage = "replace an earlier spreading run in that folder"
	output := addRunOutputFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		settings, err := flags.settings(args[0])
		if err != nil {
			return err
		}
		job, err := spread.Resolve(settings)
		if err != nil {
			return err
		}
		things := "replicas"
		if settings.Spread.Find.Parameter != "" {
			things = "replicas of a batch"
		}
		return p.spreadWithProgress(cmd.Context(), job, things, output)
	}
	return cmd
}

// keysExcept lists the keys of some groups, other than those named.
func keysExcept(groups sim.Group, kept ...string) (names []string) {
	for _, key := range sim.Keys() {
		if key.Group&groups != 0 && !slices.Contains(kept, key.Name) {
			names = append(names, key.Name)
		}
	}
	return names
}

// spreadReport is what spread prints as JSON.
type spreadReport struct {
	Folder string `json:"folder"`
	*spread.Record
}

func (p *Program) spreadWithProgress(ctx context.Context, job *spread.Job, things string, output runOutput) (err error) {
	dir, err := job.OpenFolder()
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, dir.Close()) }()
	display := newRunDisplay(p, *output.quiet)
	dir.WarnIfUnlocked(display.note)
	job.Note, job.Progress = display.note, display.counter(things)
	result, err := job.Run(ctx)
	if display.clear(); err != nil {
		return err
	}
	for _, warning := range result.Warnings {
		display.note("warning: " + warning)
	}
	// A long search is not lost to a folder that fails: its result is printed all the same.
	warnings, unsaved := dir.Save(result)
	for _, warning := range warnings {
		display.note(warning)
	}
	switch {
	case *output.asJSON:
		err = p.printJSON(spreadReport{string(dir.Dir), result.Record()})
	case !*output.quiet:
		err = p.printf("%s", spreadText(result))
		if unsaved == nil {
			display.note("the tables and the plot are in " + string(dir.Dir))
		}
	}
	return errors.Join(unsaved, err)
}

func spreadText(r *spread.Result) string {
	last := r.Last()
	lines := &table{columns: []string{"quantity", "value", "meaning"}}
	add := func(name string, value analysis.Estimate, meaning string) {
		if math.IsNaN(value.Value) {
			lines.add(name, nil, meaning)
		} else {
			lines.add(name, value, meaning)
		}
	}
	if t := r.Threshold; t != nil {
		add("critical", t.Critical, "the threshold of "+t.Parameter)
	}
	add("survival", last.Survival, fmt.Sprintf("the share of replicas with any %s at t = %v", r.Count, last.Time))
	add("count", last.Count, "their sites, as a mean over all replicas")
	add("r2", last.R2, "the mean squared distance of those from the origin")
	add("delta", r.Exponents.Delta, "survival ~ t^-delta, over the last decade")
	add("eta", r.Exponents.Eta, "count ~ t^eta")
	add("z", r.Exponents.Z, "r2 ~ t^z")
	add("2/z", r.Exponents.Dynamic(), "the dynamic exponent: t ~ length^(2/z)")
	return fmt.Sprintf("%s, seed %d\n\n%s", usage.OneLine(r.Title()), r.Seed, lines)
}
