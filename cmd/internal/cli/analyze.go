package cli

import (
	"github.com/spf13/cobra"

	"github.com/lotka-sim/lotka/internal/output/folder"
	"github.com/lotka-sim/lotka/internal/run/sim"
	"github.com/lotka-sim/lotka/internal/study/analyze"
)

func (p *Program) analyzeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:               "analyze DIR",
		Aliases:           []string{"analyse"},
		Short:             "Measure a run's spectra, correlations and structure factor, as tables and plots",
		Example:           "  lotka analyze out/first",
		Args:              oneArgument("a run's folder"),
		ValidArgsFunction: completeFolder,
	}
	var request analyze.Request
	burnIn := addBurnInFlag(cmd)
	flags := addSettingsFlags(cmd, sim.TimeKeys, "sample")
	cmd.Flag("time").Usage = "measure in space only the snapshot at time `T`"
	cmd.Flags().IntVar(&request.Distance, "distance", 48, "the longest distance `R` in a correlation, in sites")
	cmd.Flags().IntVar(&request.States, "states", 0, "average in space over at most `N` snapshots (default 32, fewer on large lattices)")
	cmd.Flags().StringVar(&request.Out, "out", "", "the folder `DIR` for the results (default: analysis/ in the run's)")
	cmd.Flags().BoolVar(&request.Force, "force", false, "replace an earlier analysis in --out")
	output := addRunOutputFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		var asked sim.Settings
		if err := flags.apply(&asked); err != nil {
			return err
		}
		// Notes wait for the end, so that a refusal stays one line.
		var notes []string
		request.Dir, request.BurnIn, request.At = folder.Dir(args[0]), burnIn(), asked.Time
		request.Note = func(note string) { notes = append(notes, note) }
		summary, out, err := request.Run(cmd.Context())
		if err != nil {
			return err
		}
		display := newRunDisplay(p, *output.quiet)
		for _, note := range append(notes, "tables and plots are in "+out) {
			display.note(note)
		}
		if *output.quiet && !*output.asJSON {
			return nil
		}
		return p.printTable(tableOf(summary), *output.asJSON)
	}
	return cmd
}
