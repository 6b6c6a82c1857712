package cli

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/lotka-sim/lotka/internal/run/sim"
	"github.com/lotka-sim/lotka/internal/study/reproduce"
)

func (p *Program) reproduceCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:       "reproduce " + strings.Join(reproduce.Names(), "|"),
		Short:     "Measure a paper's claims again, and write a report with its figures",
		Example:   "  lotka reproduce all --out out/papers\n  lotka reproduce lipowski --full --out out/papers",
		Args:      oneArgument("a paper: " + strings.Join(reproduce.Names(), ", ")),
		ValidArgs: reproduce.Names(),
	}
	full := cmd.Flags().Bool("full", false, "use the papers' sizes or larger; repeat the command to go on after an interruption")
	flags := addSettingsFlags(cmd, sim.SeedKeys|sim.BackendKeys|sim.FolderKeys, "snapshot-every", "checkpoint-every", "no-checkpoint", "no-digest", "wall-time")
	cmd.Flag("seed").Usage = "the seed `N` from which those of the runs are derived (default 1)"
	cmd.Flag("out").Usage = "the report's folder `DIR` (default out/papers)"
	cmd.Flag("force").Usage = "discard the simulations that the folder holds"
	output := addRunOutputFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		display := newRunDisplay(p, *output.quiet)
		request := reproduce.Request{Paper: args[0], Full: *full, Note: display.note, Progress: display.counter("simulations")}
		if err := flags.apply(&request.Settings); err != nil {
			return err
		}
		report, err := request.Run(cmd.Context())
		if display.clear(); err != nil {
			return err
		}
		display.note("the report is " + report.Dir.Path(reproduce.ReportFile))
		if *output.asJSON {
			return p.printJSON(tableOf(report.Table()))
		}
		if *output.quiet {
			return nil
		}
		claims := newTable("paper", "verdict", "published", "measured", "claim")
		for _, comparison := range report.Comparisons {
			for _, claim := range comparison.Claims {
				claims.add(comparison.Paper, claim.Verdict, claim.Published, claim.Ours(), claim.Text)
			}
		}
		return p.printTable(claims, false)
	}
	return cmd
}
