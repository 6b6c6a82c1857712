package cli

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/folder"
	"github.com/lotka-sim/lotka/internal/output/movie"
	"github.com/lotka-sim/lotka/internal/run/sim"
)

type movieFlags struct {
	cmd    *cobra.Command
	path   *string
	frames *int
}

func addMovieFlags(cmd *cobra.Command) movieFlags {
	return movieFlags{
		cmd,
		cmd.Flags().String("movie", "", "record the run as `FILE.gif`; in 3D, the plane z = 0, or the middle one if there is an outside"),
		cmd.Flags().Int("movie-frames", movie.DefaultFrames, "at most `N` frames after the first, at equal times"),
	}
}

// run carries the job out, and records it if the flags ask for that.
func (f movieFlags) run(ctx context.Context, job *sim.Job, hooks sim.Hooks) (*sim.Result, error) {
	if !f.cmd.Flags().Changed("movie") && !f.cmd.Flags().Changed("movie-frames") {
		return job.Run(ctx, hooks)
	}
	if err := f.check(job.Settings); err != nil {
		return nil, err
	}
	job.Notes = append(job.Notes, folder.LinkWarnings(*f.path)...)
	every := max(1, (job.Steps+int64(*f.frames)-1)/int64(*f.frames))
	recording := movie.New(job.Plan.Model, job.Plan.Array().One(), int(job.Steps/every)+1)
	hooks.Watchers = append(hooks.Watchers, sim.Watcher{Steps: every, Look: func(s *sim.Simulation) error {
		if err := recording.Add(s.Time(), s.Engine); err != nil || recording.Frames() > 1 {
			return err
		}
		// A file that cannot be written shows now, and not after the run.
		return folder.WriteFile(*f.path, recording.Write)
	}})
	result, err := job.Run(ctx, hooks)
	if recording.Frames() > 1 {
		err = errors.Join(err, folder.WriteFile(*f.path, recording.Write))
	}
	return result, err
}

func (f movieFlags) check(settings sim.Settings) error {
	path, dir := *f.path, filepath.Dir(*f.path)
	if !f.cmd.Flags().Changed("movie") {
		return usage.Errorf("--movie-frames needs a movie: add --movie FILE.gif, or leave it out")
	}
	if !strings.EqualFold(filepath.Ext(path), ".gif") {
		return usage.Errorf("movie %q: give --movie a name that ends in .gif", path)
	}
	if *f.frames < 1 || *f.frames > movie.MaxFrames {
		return usage.Errorf("movie-frames %d: give a whole number from 1 to %d", *f.frames, movie.MaxFrames)
	}
	if info, err := os.Stat(path); err == nil && (!settings.Force || !info.Mode().IsRegular()) {
		return usage.Errorf("%s exists: choose another name for the movie, or replace a file with --force", path)
	}
	// The run makes its own folder, and those above it.
	made := strings.HasPrefix(filepath.Clean(settings.Out)+string(filepath.Separator), dir+string(filepath.Separator))
	if info, err := os.Stat(dir); !made && (err != nil || !info.IsDir()) {
		return usage.Errorf("movie %s: there is no folder %s; make it first", path, dir)
	}
	return nil
}
