package sim

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

// givenSize returns the sides that size, dim, init and a map ask for. The lattice is their Squeeze.
func (s Settings) givenSize(rules model.Rules) (lattice.Shape, error) {
	switch {
	case s.Init != "":
		size, err := s.initSize(rules)
		if err == nil && s.Map != nil && !slices.Equal(size.Squeeze(), s.Map.Size.Squeeze()) {
			return nil, usage.Errorf("%s has size %v, but the landscape %s has %v: give two of one size", s.Init, size, s.Landscape, s.Map.Size)
		}
		return size, err
	case s.Map != nil:
		return s.sizeOfFile(s.Landscape, s.Map.Size)
	}
	dim := cmp.Or(s.Dim, s.Model.Dim)
	size, err := s.SizeIn(dim)
	if err == nil && !s.dimFits(size) {
		return nil, usage.Errorf("size %v has %d sides, but dim is %d: leave dim out, or give one side, as in --size %d",
			size, len(size), s.Dim, slices.Max(size))
	}
	return size, err
}

// SizeIn reads the size, or takes the default, where one side stands for so many.
func (s Settings) SizeIn(dim int) (lattice.Shape, error) {
	return lattice.ParseShape(cmp.Or(strings.TrimSpace(s.Size), map[int]string{1: "4096", 2: "512", 3: "128"}[dim]), dim)
}

// sizeOfFile returns the size that a file holds, unless size or dim contradict it.
func (s Settings) sizeOfFile(path string, held lattice.Shape) (size lattice.Shape, err error) {
	size, dim := held, len(held.Squeeze())
	if s.Size != "" {
		if size, err = lattice.ParseShape(s.Size, dim); err != nil {
			return nil, err
		}
	}
	switch {
	case !s.dimFits(size) && !s.dimFits(held):
		return nil, usage.Errorf("%s holds a %dD lattice, but dim is %d: leave dim out, and the file sets it", path, dim, s.Dim)
	case !slices.Equal(size.Squeeze(), held.Squeeze()):
		return nil, usage.Errorf("%s holds a lattice of size %v, not %v: leave the size out, and the file sets it", path, held, size)
	}
	return size, nil
}

// dimFits lets dim count the sides with or without those of 1.
func (s Settings) dimFits(size lattice.Shape) bool {
	return s.Dim == 0 || s.Dim == len(size) || s.Dim == len(size.Squeeze())
}

// shape returns the lattice that runs, and notes what became of sides of 1.
func (j *Job) shape() lattice.Shape {
	shape := j.Size.Squeeze()
	switch {
	case len(shape) == len(j.Size):
	case j.Settings.stored:
		j.Notes = append(j.Notes, fmt.Sprintf("warning: the run goes on as it began, on %v, where a site is its own neighbour along a side of 1; a new run leaves that axis out", j.Size))
		return j.Size
	default:
		j.Notes = append(j.Notes, fmt.Sprintf("size %v: a side of 1 is an axis left out, so the lattice is %v, in %dD", j.Size, shape, len(shape)))
	}
	return shape
}

// listsSides tells "512x256" from "512", which leaves the dimension open.
func listsSides(size string) bool { return strings.ContainsAny(size, "xX×") }

func setSize(s *Settings, v value) (err error) {
	if listsSides(s.Size) {
		s.replacedSize = s.Size
	}
	s.Size, err = v.nonEmpty()
	return err
}

// lostDimension warns where one side has replaced a list of sides, and the dimension has gone with it.
func (s Settings) lostDimension() []string {
	before, err := lattice.ParseShape(s.replacedSize, 1)
	if err != nil || s.Dim != 0 || s.Init != "" || listsSides(s.Size) {
		return nil
	}
	dim := len(before.Squeeze())
	if dim == s.Model.Dim {
		return nil
	}
	return []string{fmt.Sprintf("warning: one side in place of size %v gives the model's default of %dD: add --dim %d to stay in %dD", before, s.Model.Dim, dim, dim)}
}
