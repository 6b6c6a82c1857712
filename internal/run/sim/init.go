package sim

import (
	"errors"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/npy"
)

// initShape reads the lattice's size from the header of the initial state.
func (s Settings) initShape(rules model.Rules) (lattice.Shape, error) {
	if len(s.Start) > 0 {
		return nil, usage.Errorf("start and init both set the initial state: keep one")
	}
	file, err := npy.Open(s.Init)
	if err != nil {
		return nil, err
	}
	shape, err := file.Shape(rules.Array(lattice.Shape{1}, s.Numerics).Layers)
	if err = errors.Join(err, file.Close()); err != nil {
		return nil, err
	}
	if s.Dim != 0 && s.Dim != len(shape) {
		return nil, usage.Errorf("%s holds a %dD lattice, but dim is %d: leave dim out, and the file sets it", s.Init, len(shape), s.Dim)
	}
	if s.Size == "" {
		return shape, nil
	}
	asked, err := lattice.ParseShape(s.Size, len(shape))
	if err == nil && !slices.Equal(asked, shape) {
		err = usage.Errorf("%s holds a lattice of size %v, not %v: leave the size out, and the file sets it", s.Init, shape, asked)
	}
	return shape, err
}

// withInit hands use the checked initial state, or nil if the start is random.
func (j *Job) withInit(use func(lattice.Source) error) error {
	if j.Settings.Init == "" {
		return use(nil)
	}
	file, err := npy.Open(j.Settings.Init)
	if err != nil {
		return err
	}
	init, err := file.Source(j.Plan.Array(), j.Plan.Model.Rules.CheckValue)
	if err == nil {
		err = use(init)
	}
	return errors.Join(err, file.Close())
}
