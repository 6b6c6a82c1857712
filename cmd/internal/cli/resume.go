package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/lotka-sim/lotka/internal/output/folder"
	"github.com/lotka-sim/lotka/internal/run/sim"
)

func (p *Program) resumeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:               "resume DIR",
		Short:             "Go on with a run from its checkpoint",
		Example:           "  lotka resume out/first --time 1000",
		Args:              oneArgument("a run's folder"),
		ValidArgsFunction: completeFolder,
	}
	flags := addSettingsFlags(cmd, sim.TimeKeys|sim.BackendKeys|sim.FolderKeys, "sample", "out", "force", "snapshot-every", "no-checkpoint")
	cmd.Flag("time").Usage = "the total time `T`, counted from t = 0 (default: the longest asked for so far)"
	cmd.Flag("backend").Usage = "the back end's `name`: auto, gpu, cpu or reference (default: the run's last)"
	cmd.Flag("checkpoint-every").Usage = "the `duration` between checkpoints (default: the run's)"
	cmd.Flag("no-digest").Usage = "leave state_digest out of run.json; --no-digest=false brings it back (default: as the run had it)"
	output := addRunOutputFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		// A mistyped flag is refused before a large checkpoint is read.
		if err := flags.apply(&sim.Settings{}); err != nil {
			return err
		}
		return p.runWithProgress(cmd.Context(), output, func(ctx context.Context, hooks sim.Hooks) (*sim.Result, error) {
			hooks.Checksum = p.Checksum
			return sim.Resume(ctx, folder.Dir(args[0]), func(settings *sim.Settings) error {
				settings.Prepare = p.Prepare
				return flags.apply(settings)
			}, hooks)
		})
	}
	return cmd
}

// completeFolder offers folders for a command's one argument.
func completeFolder(_ *cobra.Command, args []string, _ string) ([]cobra.Completion, cobra.ShellCompDirective) {
	if len(args) > 0 {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	return nil, cobra.ShellCompDirectiveFilterDirs
}
