package folder

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/checkpoint"
)

// ErrNoCheckpoint says that a folder has no checkpoint, not even a damaged one.
var ErrNoCheckpoint = errors.New("there is no checkpoint")

// Checkpoint is a valid checkpoint. The caller closes it.
type Checkpoint struct {
	*checkpoint.Reader
	// Record is the run's as it stood then, and Model is built from it, without its landscape.
	Record *Record
	Model  *model.Model
	// Warning, if not empty, says why this is not the newest checkpoint.
	Warning string

	file *os.File
}

// Close closes the file.
func (c *Checkpoint) Close() error { return c.file.Close() }

// Restore puts an engine of the same array at the checkpoint's state and step.
func (c *Checkpoint) Restore(engine lattice.Engine, seed uint64) error {
	err := ErrNotShared
	if ranks, ok := engine.(Ranks); ok {
		err = ranks.ReadParts(c.file.Name(), c.StateAt, c.Body())
	}
	if errors.Is(err, ErrNotShared) {
		var built *model.Model
		if built, err = c.Record.ModelOnLandscape(); err == nil {
			err = c.Array().Copy(engine, model.Masked(built.Rules, c.Array(), c))
		}
	}
	if err != nil {
		return err
	}
	return c.Begin(engine, seed)
}

// CheckpointHeader describes the state of a model, at no step in particular.
func CheckpointHeader(rules model.Rules, array lattice.Array) checkpoint.Header {
	header := checkpoint.Header{Size: array.Shape, Element: array.Element, Layers: array.Layers, Replicas: array.Replicas}
	if sites, ok := rules.(model.SiteRules); ok {
		header.States = len(sites.SiteStates().States)
	}
	if hawick, ok := rules.(model.Hawick); ok {
		header.Spaced = hawick.Spacing() != 1
	}
	return header
}

// WriteCheckpoint makes the newest checkpoint the previous one, but only once its successor is safe
// and check has passed. Hidden is nil but for an engine with hidden state, which never lies on Ranks.
func (f *Folder) WriteCheckpoint(header checkpoint.Header, state lattice.Source, hidden func(io.Writer) error, check func() error) error {
	return replace(f.Path(CheckpointFile), func(partial string) error {
		frame, err := header.Frame()
		if err == nil {
			err = writeState(partial, state, frame, func(w io.Writer) error { return checkpoint.Write(w, header, state, hidden) })
		}
		if err == nil {
			err = check()
		}
		if err != nil {
			return err
		}
		if err := os.Rename(f.Path(CheckpointFile), f.Path(PreviousFile)); !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		return nil
	})
}

// FallBackTo removes a newer checkpoint than c, which would else take its place as the previous one.
func (f *Folder) FallBackTo(c *Checkpoint) error {
	if c.file.Name() == f.Path(CheckpointFile) {
		return nil
	}
	return remove(f.Path(CheckpointFile))
}

// OpenCheckpoint returns the newest valid checkpoint for which accept returns nil.
func (d Dir) OpenCheckpoint(accept func(*Checkpoint) error) (*Checkpoint, error) {
	return d.OpenCheckpointWith(nil, accept)
}

// OpenCheckpointWith is OpenCheckpoint with the help of other ranks, unless checksum is nil.
func (d Dir) OpenCheckpointWith(checksum Checksummer, accept func(*Checkpoint) error) (*Checkpoint, error) {
	var faults []string
	for _, name := range []string{CheckpointFile, PreviousFile} {
		c, err := openCheckpoint(d.Path(name), checksum)
		if err == nil {
			if err = accept(c); err != nil {
				err = errors.Join(err, c.Close())
			}
		}
		switch {
		case err == nil && name == CheckpointFile:
			return c, nil
		case err == nil:
			faults = append(faults, d.Path(CheckpointFile)+" is missing")
			c.Warning = fmt.Sprintf("warning: %s; using the previous checkpoint, at t = %.10g", faults[0], c.Record.Time)
			return c, nil
		case errors.Is(err, checkpoint.ErrNewer):
			return nil, usage.Errorf("%s: %w; use that release", d.Path(name), err)
		case exists(d.Path(name)):
			faults = append(faults, fmt.Sprintf("%s cannot be used: %v", d.Path(name), err))
		}
	}
	if faults == nil {
		return nil, ErrNoCheckpoint
	}
	return nil, usage.Errorf("%s; restore a copy, or run it again with the seed in %s", strings.Join(faults, "; "), RecordFile)
}

func openCheckpoint(path string, checksum Checksummer) (*Checkpoint, error) {
	file, size, err := openRegular(path)
	if err != nil {
		return nil, err
	}
	c := &Checkpoint{file: file}
	if err := c.read(size, checksum); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return c, nil
}

func (c *Checkpoint) read(size int64, checksum Checksummer) (err error) {
	err = ErrNotShared
	if checksum != nil {
		c.Reader, err = checkpoint.NewReader(c.file, size, func(bytes int64) (uint32, error) { return checksum(c.file.Name(), bytes) })
	}
	if errors.Is(err, ErrNotShared) {
		c.Reader, err = checkpoint.NewReader(c.file, size, nil)
	}
	if err != nil {
		return err
	}
	if c.Record, err = decodeRecord(c.Run); err != nil {
		return err
	}
	c.Record.carried = c.ReadMap
	if c.Model, err = c.Record.Model(); err != nil {
		return err
	}
	want := CheckpointHeader(c.Model.Rules, c.Record.Array(c.Model.Rules))
	if !slices.Equal(c.Size, want.Size) || c.Element != want.Element || c.Layers != want.Layers || c.States != want.States || c.Replicas != want.Replicas {
		return errors.New("its state is not that of its model")
	}
	return nil
}
