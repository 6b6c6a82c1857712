package cli

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lotka-sim/lotka/internal/core/landscape"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/figure"
	"github.com/lotka-sim/lotka/internal/output/folder"
	"github.com/lotka-sim/lotka/internal/output/npy"
	"github.com/lotka-sim/lotka/internal/output/vti"
	"github.com/lotka-sim/lotka/internal/run/sim"
)

func (p *Program) exportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:               "export DIR --to FILE",
		Short:             "Write a run's last state as .npy, .vti or .png, or the kinds of its landscape",
		Example:           "  lotka export out/first --to state.npy\n  lotka export out/island --kinds --to kinds.npy",
		Args:              oneArgument("a run's folder"),
		ValidArgsFunction: completeFolder,
	}
	to := cmd.Flags().String("to", "", "the `FILE` to write, whose ending sets the format: .npy, .vti or .png")
	kinds := cmd.Flags().Bool("kinds", false, "write the kind of each site in place of the state, as a .npy file that --landscape reads, with -1 outside")
	flags := addSettingsFlags(cmd, sim.TimeKeys|sim.ReplicaKeys, "sample", "replicas")
	cmd.Flag("replica").Usage = "export only replica `K` of an ensemble (default: all in a .npy file, and else the first)"
	cmd.Flag("time").Usage = "export the snapshot at time `T` in place of the last state"
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		var asked sim.Settings
		if err := flags.apply(&asked); err != nil {
			return err
		}
		write, err := exporterFor(cmd.Context(), *to)
		if err != nil {
			return err
		}
		dir := folder.Dir(args[0])
		if *kinds {
			return p.exportKinds(cmd.Context(), dir, *to)
		}
		state, err := openState(dir, asked.Time)
		if err != nil {
			return err
		}
		if asked.Replica == 0 && state.Array.Replicas > 0 && !strings.EqualFold(filepath.Ext(*to), ".npy") {
			asked.Replica = 1
			p.notef("exporting replica 1 of %d: choose another with --replica", state.Array.Replicas)
		}
		if asked.Replica > 0 {
			if err := state.KeepReplica(asked.Replica); err != nil {
				return errors.Join(err, state.Close())
			}
		}
		if state.Warning != "" {
			p.notef("%s", usage.OneLine(state.Warning))
		}
		state.Source = cancellable{cmd.Context(), state.Source}
		return errors.Join(p.export(dir, *to, func(w io.Writer) error { return write(w, state) }), state.Close())
	}
	return cmd
}

func (p *Program) export(dir folder.Dir, path string, write func(io.Writer) error) error {
	notes, err := dir.Export(path, write)
	for _, note := range notes {
		p.notef("%s", usage.OneLine(note))
	}
	return err
}

// exportKinds needs no state, since all times and replicas have the same landscape.
func (p *Program) exportKinds(ctx context.Context, dir folder.Dir, path string) error {
	if !strings.EqualFold(filepath.Ext(path), ".npy") {
		return usage.Errorf("--kinds writes a .npy file, not %s: change the ending, or leave --kinds out, as a .vti or .png of the state has the kinds too", path)
	}
	record, err := dir.CheckedRecord()
	if err != nil {
		return err
	}
	if record.Landscape == "" {
		return usage.Errorf("the run in %s has no landscape: leave --kinds out", dir)
	}
	placed, err := record.ModelOnLandscape()
	if err != nil {
		return err
	}
	return p.export(dir, path, func(w io.Writer) error { return npy.WriteInt8(w, record.Size, kindsOf(ctx, placed.Landscape)) })
}

func kindsOf(ctx context.Context, land *landscape.Landscape) lattice.Source {
	return lattice.SourceFunc(func(first int, dst []byte) error {
		land.Read(first, dst)
		return ctx.Err()
	})
}

func openState(dir folder.Dir, at *float64) (*folder.State, error) {
	if at == nil {
		return dir.LastState()
	}
	return dir.StateAt(*at)
}

func exporterFor(ctx context.Context, path string) (func(io.Writer, *folder.State) error, error) {
	if path == "" {
		return nil, usage.Errorf("export needs a file to write: add --to state.npy, state.vti or state.png")
	}
	if info, err := os.Stat(filepath.Dir(path)); err != nil || !info.IsDir() {
		return nil, usage.Errorf("--to %s: there is no folder %s; make it first", path, filepath.Dir(path))
	}
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, usage.Errorf("--to %s is a folder, a pipe or a device: name a file", path)
	}
	switch strings.ToLower(filepath.Ext(path)) {
	case ".npy":
		return func(w io.Writer, s *folder.State) error { return npy.Write(w, s.Array, s) }, nil
	case ".vti":
		return func(w io.Writer, s *folder.State) error {
			if s.Record.Landscape == "" {
				return vti.Write(w, s.Model.Rules, s.Array, s, nil)
			}
			return vti.Write(w, s.Model.Rules, s.Array, s, kindsOf(ctx, s.Model.Landscape))
		}, nil
	case ".png":
		return func(w io.Writer, s *folder.State) error {
			return figure.StatePNG(w, s.Record.Title(s.Time), s.Model.Rules, s.Array, s)
		}, nil
	default:
		return nil, usage.Errorf("--to %s: the ending sets the format; use .npy, .vti or .png", path)
	}
}

// cancellable lets Ctrl-C end the reading of a large state.
type cancellable struct {
	ctx context.Context
	src lattice.Source
}

func (c cancellable) Read(first int, dst []byte) error {
	if err := c.ctx.Err(); err != nil {
		return err
	}
	return c.src.Read(first, dst)
}
