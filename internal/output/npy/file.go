package npy

import (
	"errors"
	"io"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

// File is a .npy file of which only the header has been read.
type File struct {
	header
	name string
	data interface {
		io.ReaderAt
		io.Closer
	}
}

// Open reads the header of a file in format 1, 2 or 3. The caller closes it.
func Open(path string) (*File, error) {
	data, size, err := usage.Open(path, "a .npy file")
	if err != nil {
		return nil, err
	}
	h, err := readHeader(data, size)
	if err != nil {
		return nil, errors.Join(usage.Errorf("%s: %w", path, err), data.Close())
	}
	return &File{h, path, data}, nil
}

// Close closes the file, and with it its sources.
func (f *File) Close() error { return f.data.Close() }

// MayHoldReplicas reports whether the file has the leading axis of an ensemble of so many.
func (f *File) MayHoldReplicas(replicas int) bool {
	return replicas > 1 && len(f.axes) > 1 && f.axes[0] == replicas
}

// Shape returns the lattice that the file holds, for a model whose state has this many layers. It
// keeps sides of 1 where they leave it three sides or fewer.
func (f *File) Shape(layers int) (lattice.Shape, error) {
	axes := f.axes
	if layers > 1 {
		for len(axes) > 0 && axes[0] == 1 {
			axes = axes[1:]
		}
		if len(axes) < 2 || axes[0] != layers {
			return nil, usage.Errorf("%s has shape %s: this model needs a leading axis of length %d, as from numpy.stack of its species or fields in their order",
				f.name, tuple(f.axes), layers)
		}
		axes = axes[1:]
	}
	// Four axes that begin with 2 are the state of a model with two layers.
	if len(axes) > 3 && axes[0] != 2 {
		axes = lattice.Shape(axes).Squeeze()
	}
	if len(axes) > 3 {
		return nil, usage.Errorf("%s has shape %s: this model needs one number for each site, indexed [z][y][x], [y][x] or [x]", f.name, tuple(axes))
	}
	shape := lattice.Shape(slices.Clone(axes))
	slices.Reverse(shape)
	if err := shape.Check(); err != nil {
		return nil, usage.Errorf("%s: %w", f.name, err)
	}
	return shape, nil
}

// Source returns the file's values as those of array, whatever their type, order and axes of length 1.
// It first reads them all, so that one which check refuses is named before anything else is done.
func (f *File) Source(array lattice.Array, check func(layer int, value float64) error) (lattice.Source, error) {
	if wanted := axesOf(array); !slices.Equal(lattice.Shape(f.axes).Squeeze(), lattice.Shape(wanted).Squeeze()) {
		return nil, usage.Errorf("%s has shape %s, and size %v needs %s: leave the size out, and the file sets it",
			f.name, tuple(f.axes), array.Shape, tuple(wanted))
	}
	if f.fortran && array.Replicas > 0 {
		return nil, usage.Errorf("%s holds an ensemble in Fortran order: save it in C order, as lotka wrote it", f.name)
	}
	values := newReader(f, array, check)
	var src lattice.Source = values
	if f.fortran && len(f.axes) > 1 {
		src = newTransposer(values)
	}
	if err := array.Scan(src, func(int, []byte) error { return nil }); err != nil {
		return nil, err
	}
	return src, nil
}
