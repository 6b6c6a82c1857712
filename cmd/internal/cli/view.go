package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/lotka-sim/lotka/internal/run/sim"
)

const (
	viewerProgram = "lotka-view"
	movieHint     = "'lotka run --movie FILE.gif' records without a window"
)

// viewerStatus is the exit status of a viewer that has printed its own error.
type viewerStatus int

func (r viewerStatus) Error() string {
	return fmt.Sprintf("%s ended with status %d", viewerProgram, int(r))
}

func (p *Program) viewCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "view MODEL|FILE.toml",
		Short: "Watch a simulation in a window, and change its parameters while it runs",
		Example: "  lotka view lipowski --size 128 --set r=0.3\n" +
			"  lotka view contact --dim 1 --size 1024 --set lambda=3.3",
		Args:              oneArgument("a model's name or a run file"),
		ValidArgsFunction: completeModel,
	}
	flags := addSettingsFlags(cmd, sim.RunKeys&^(sim.FolderKeys|sim.DecadeKeys), "time", "replicas", "device", "block-limit")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if os.Getenv("DISPLAY") == "" {
			return errors.New("there is no display (DISPLAY is not set); " + movieHint)
		}
		if p.Window == nil {
			return p.startViewer(cmd.Context(), append(flags.arguments(), "--", args[0]))
		}
		settings, err := flags.settings(args[0])
		if err != nil {
			return err
		}
		return p.Window(cmd.Context(), settings, func(text string) { p.notef("%s", text) })
	}
	return cmd
}

// arguments spells the flags out again.
func (f *settingsFlags) arguments() (args []string) {
	for _, flag := range f.given {
		args = append(args, "--"+flag.Key+"="+flag.Text)
	}
	return args
}

func (p *Program) startViewer(ctx context.Context, args []string) error {
	path, err := findViewer()
	if err != nil {
		return fmt.Errorf("the window is the program %s, which is neither beside lotka nor on the PATH; 'make build' builds it on Linux, and %s", viewerProgram, movieHint)
	}
	child := exec.CommandContext(ctx, path, args...)
	child.Stdin, child.Stdout, child.Stderr = os.Stdin, p.Stdout, p.Stderr
	child.Cancel = func() error { return child.Process.Signal(os.Interrupt) }
	var exit *exec.ExitError
	switch err := child.Run(); {
	case err == nil || ctx.Err() != nil:
		return nil
	case errors.As(err, &exit) && exit.Exited():
		return viewerStatus(exit.ExitCode())
	default:
		return fmt.Errorf("%s: %w", path, err)
	}
}

func findViewer() (string, error) {
	if self, err := os.Executable(); err == nil {
		if path, err := exec.LookPath(filepath.Join(filepath.Dir(self), viewerProgram)); err == nil {
			return path, nil
		}
	}
	return exec.LookPath(viewerProgram)
}
