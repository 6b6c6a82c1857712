// Package cli is lotka's command line: flags and printing, with one file to a command.
package cli

import (
	"context"
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/core/version"
	"github.com/lotka-sim/lotka/internal/output/folder"
	"github.com/lotka-sim/lotka/internal/run/sim"
	"github.com/lotka-sim/lotka/internal/study/sweep"
)

// The exit statuses.
const (
	exitDone     = 0
	exitFailed   = 1
	exitBadUsage = 2
)

// Program is the command line with its surroundings.
type Program struct {
	// Stdout takes results. Stderr takes progress, notes and errors.
	Stdout, Stderr io.Writer
	// Prepare, if not nil, stands in for choose.Plan in run and resume.
	Prepare func(backend.Request) (*backend.Plan, error)
	// Checksum, if not nil, lets other ranks share in checking a checkpoint in resume.
	Checksum folder.Checksummer
	// SweepWorkers, if any, do the runs of a sweep in place of this process's cores.
	SweepWorkers []sweep.Worker
	// SweepPrepare plans a run as the first of them would.
	SweepPrepare sweep.Preparer
	// RefuseWriting, if not nil, is the answer to the commands that copies of this process, started with
	// it by a launcher, would all write to the same files.
	RefuseWriting error
	// Window, if not nil, is view's window. Otherwise view starts the program that has one.
	Window func(ctx context.Context, settings sim.Settings, note func(string)) error
}

func (p *Program) commands() []*cobra.Command {
	return []*cobra.Command{
		p.runCommand(),
		p.resumeCommand(),
		p.exportCommand(),
		p.sweepCommand(),
		p.spreadCommand(),
		p.analyzeCommand(),
		p.meanfieldCommand(),
		p.reproduceCommand(),
		p.validateCommand(),
		p.benchCommand(),
		p.reportCommand(),
		p.viewCommand(),
		p.modelsCommand(),
		p.devicesCommand(),
	}
}

// Main carries out the arguments that follow the program's name, and returns the exit status.
// SIGINT and SIGTERM cancel the command's context.
func (p *Program) Main(ctx context.Context, args []string) int {
	ctx, release := cancelOnSignals(ctx)
	defer release()

	root, accepted := p.rootCommand(), false
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		err := errors.Join(cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups())
		if accepted = err == nil; accepted && writesAlone(cmd) {
			return p.RefuseWriting
		}
		return err
	}
	root.SetArgs(append([]string{}, args...)) // Never nil, or cobra would read os.Args.
	cmd, err := root.ExecuteContextC(ctx)
	var status viewerStatus
	switch {
	case err == nil:
		return exitDone
	case errors.As(err, &status):
		return int(status)
	case usage.Is(err):
		p.notef("lotka: %s", usage.OneLine(err.Error()))
		return exitBadUsage
	case !accepted:
		p.notef("lotka: %s; see '%s --help'", usage.OneLine(err.Error()), cmd.CommandPath())
		return exitBadUsage
	case errors.Is(err, context.Canceled):
		p.notef("lotka: interrupted")
	default:
		p.notef("lotka: %s", usage.OneLine(err.Error()))
	}
	return exitFailed
}

// writesAlone reports whether the command writes files that it cannot share with other processes.
func writesAlone(cmd *cobra.Command) bool {
	switch cmd.Name() {
	case "run", "resume", "export", "spread", "analyze", "reproduce", "report":
		return true
	case "sweep":
		shard, err := sweep.ParseShard(cmd.Flag("shard").Value.String())
		return err == nil && shard.Count == 1 // The command refuses a malformed shard itself.
	default:
		out := cmd.Flag("out")
		return out != nil && out.Value.String() != ""
	}
}

func (p *Program) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:           "lotka",
		Short:         "Predator-prey dynamics on huge lattices, on GPUs and vector CPUs",
		Example:       "  lotka run lipowski --size 128 --set r=0.3 --time 500",
		Version:       version.String(),
		SilenceErrors: true,
		SilenceUsage:  true,
		Args:          refuseUnknownCommand,
		RunE:          func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	root.SetOut(p.Stdout)
	root.SetErr(p.Stderr)
	root.SetVersionTemplate("lotka {{.Version}}\n")
	root.SetFlagErrorFunc(suggestFlag)
	root.AddCommand(p.commands()...)
	checkBuiltinArguments(root)
	return root
}
