package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/tables"
	"github.com/lotka-sim/lotka/internal/run/sim"
	"github.com/lotka-sim/lotka/internal/study/sweep"
)

func (p *Program) sweepCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "sweep MODEL|FILE.toml --vary name=values",
		Short: "Run a grid of settings with replicas, and write a summary with error bars and plots",
		Long: "Run a grid of settings with replicas, and write a summary with error bars and plots.\n" +
			"Repeat the command with the same --out to go on after an interruption, or to add values or replicas.",
		Example:           "  lotka sweep lipowski --vary r=0.1:0.9:0.05 --vary size=32,64 --replicas 8 --out out/sigma",
		Args:              oneArgument("a model's name or a run file"),
		ValidArgsFunction: completeModel,
	}
	vary := cmd.Flags().StringArray("vary", nil, "a parameter, size, dim, dt, landscape, edges or spacing with its values, as `name=first:last:step` or name=a,b,c; repeatable")
	replicas := cmd.Flags().Int("replicas", 1, "`N` independent runs at each point")
	burnIn := addBurnInFlag(cmd)
	shard := cmd.Flags().String("shard", "1/1", "do only part `i/n` of the runs; all parts share one --out")
	flags := addSettingsFlags(cmd, sim.RunKeys&^(sim.ReplicaKeys|sim.DecadeKeys), "snapshot-every", "checkpoint-every", "no-checkpoint", "no-digest", "wall-time")
	cmd.Flag("out").Usage = "the sweep's folder `DIR` (default: a new one under out/)"
	cmd.Flag("force").Usage = "replace an earlier sweep in that folder"
	output := addRunOutputFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		s := sweep.Sweep{Argument: args[0], Replicas: *replicas, BurnIn: burnIn(), Workers: p.SweepWorkers, Prepare: p.SweepPrepare}
		if s.Settings, err = flags.settings(args[0]); err != nil {
			return err
		}
		if !cmd.Flag("replicas").Changed {
			s.Replicas = max(s.Settings.Replicas, 1)
		}
		if s.Shard, err = sweep.ParseShard(*shard); err != nil {
			return err
		}
		for _, text := range *vary {
			axis, err := sweep.ParseAxis(text, s.Settings.Model)
			if err != nil {
				return err
			}
			s.Axes = append(s.Axes, axis)
		}
		return p.sweepWithProgress(cmd.Context(), s, output)
	}
	return cmd
}

// addBurnInFlag returns a function that gives the time, or nil if the flag was left out.
func addBurnInFlag(cmd *cobra.Command) func() *float64 {
	length := cmd.Flags().Float64("burn-in", 0, "the time `T` to leave out of the averages (default: found from the series)")
	return func() *float64 {
		if !cmd.Flag("burn-in").Changed {
			return nil
		}
		return length
	}
}

func (p *Program) sweepWithProgress(ctx context.Context, s sweep.Sweep, output runOutput) error {
	display := newRunDisplay(p, *output.quiet)
	s.Note, s.Progress = display.note, display.counter("runs")
	summary, err := s.Run(ctx)
	display.clear()
	if summary != nil && errors.Is(err, context.Canceled) {
		p.notef("the finished runs are kept: repeat the command with --out %s, and without --force, to go on", usage.OneLine(string(summary.Dir)))
	}
	if err != nil {
		return err
	}
	if summary.Missing > 0 {
		display.note(fmt.Sprintf("%d runs are left to the other shards; the last to end completes the summary", summary.Missing))
	}
	for _, warning := range summary.Warnings {
		display.note(warning)
	}
	if *output.asJSON {
		err = p.printJSON(tableOf(summary.Table))
	} else if !*output.quiet {
		err = p.printf("%s\nall columns are in %s\n", overview(summary.Table, summary.HasSurvival), summary.Dir.Path(sweep.SummaryFile))
		if err == nil && summary.Extrapolated != nil && len(summary.Extrapolated.Rows) > 0 {
			err = p.printf("\n%s\nthese limits at dt = 0 are in %s\n", overview(summary.Extrapolated, false), summary.Dir.Path(sweep.ExtrapolatedFile))
		}
	}
	if err == nil && len(summary.Failures) > 0 {
		return fmt.Errorf("%d runs broke down and are left out of the summary; the first: %s", len(summary.Failures), summary.Failures[0])
	}
	return err
}

// counter returns a function that shows how many of some things are done.
func (d *runDisplay) counter(things string) func(done, all int) {
	began := time.Now()
	due := began.Add(firstLineAfter)
	return func(done, all int) {
		elapsed := time.Since(began)
		text := fmt.Sprintf("%d of %d %s after %s", done, all, things, secondsText(elapsed.Seconds()))
		switch columns := d.columns(); {
		case d.quiet:
		case columns > 0:
			d.draw(withBar(text, float64(done)/float64(all), columns-1))
		case time.Now().After(due):
			due = time.Now().Add(min(elapsed, longestLineGap))
			d.note(text)
		}
	}
}

func tableOf(t *tables.Table) *table { return &table{t.Columns, t.Rows} }

// overview keeps the columns of a summary that fit on a screen.
func overview(full *tables.Table, survival bool) *table {
	short, varied := &table{rows: make([][]any, len(full.Rows))}, slices.Index(full.Columns, "replicas")
	for i, name := range full.Columns {
		if i <= varied || survival && name == "survival" || strings.Contains(name, "_mean") || strings.HasSuffix(name, "_sigma") {
			short.columns = append(short.columns, name)
			for row := range short.rows {
				short.rows[row] = append(short.rows[row], full.Rows[row][i])
			}
		}
	}
	return short
}
