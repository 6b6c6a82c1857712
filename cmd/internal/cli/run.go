package cli

import (
	"context"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/lotka-sim/lotka/internal/run/sim"
)

func (p *Program) runCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "run MODEL|FILE.toml",
		Short: "Run one simulation, and write its series, plots and checkpoint to a folder",
		Example: "  lotka run lipowski --size 128 --set r=0.3 --time 500 --out out/first\n" +
			"  lotka run hawick --size 512x256 --snapshot-every 10 --time 100",
		Args:              oneArgument("a model's name or a run file"),
		ValidArgsFunction: completeModel,
	}
	flags := addSettingsFlags(cmd, sim.RunKeys)
	movie := addMovieFlags(cmd)
	output := addRunOutputFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return p.runWithProgress(cmd.Context(), output, func(ctx context.Context, hooks sim.Hooks) (*sim.Result, error) {
			settings, err := flags.settings(args[0])
			if err != nil {
				return nil, err
			}
			settings.Prepare = p.Prepare
			job, err := settings.Resolve()
			if err != nil {
				return nil, err
			}
			return movie.run(ctx, job, hooks)
		})
	}
	return cmd
}

// runOutput holds the flags that say what run and resume print.
type runOutput struct{ quiet, asJSON *bool }

func addRunOutputFlags(cmd *cobra.Command) runOutput {
	return runOutput{cmd.Flags().BoolP("quiet", "q", false, "print only warnings and errors"), addJSONFlag(cmd)}
}

// runWithProgress shows the progress of a run, and then its summary.
func (p *Program) runWithProgress(ctx context.Context, output runOutput, run func(context.Context, sim.Hooks) (*sim.Result, error)) error {
	// Ctrl-C also ends the reader of a pipe, and a note to it must not cost the checkpoint.
	signal.Ignore(syscall.SIGPIPE)

	display := newRunDisplay(p, *output.quiet)
	result, err := run(ctx, sim.Hooks{Began: time.Now(), Note: display.note, Started: display.started, Progress: display.progress})
	display.clear()
	switch {
	case err != nil:
		return err
	case *output.asJSON:
		return p.printJSON(runReport{string(result.Dir), result.Record})
	case *output.quiet:
		return nil
	default:
		return p.printf("%s", summaryText(result))
	}
}
