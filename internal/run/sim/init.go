package sim

import (
	"errors"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/npy"
)

const initIsOneLattice = "init is one lattice, from which all replicas start; if the file holds an ensemble, take one with 'lotka export --replica K'"

// initSize reads the lattice's size from the header of the initial state.
func (s Settings) initSize(rules model.Rules) (_ lattice.Shape, err error) {
	if len(s.Start) > 0 {
		return nil, usage.Errorf("start and init both set the initial state: keep one")
	}
	file, err := npy.Open(s.Init)
	if err != nil {
		return nil, err
	}
	defer func() {
		if err != nil && file.MayHoldReplicas(s.Replicas) {
			err = usage.Errorf("%s: %s", s.Init, initIsOneLattice)
		}
	}()
	held, err := file.Shape(rules.Array(lattice.Shape{1}, s.Numerics).Layers)
	if err = errors.Join(err, file.Close()); err != nil {
		return nil, err
	}
	size, dim := held, len(held.Squeeze())
	if s.Size != "" {
		if size, err = lattice.ParseShape(s.Size, dim); err != nil {
			return nil, err
		}
	}
	switch {
	case !s.dimFits(size) && !s.dimFits(held):
		return nil, usage.Errorf("%s holds a %dD lattice, but dim is %d: leave dim out, and the file sets it", s.Init, dim, s.Dim)
	case !slices.Equal(size.Squeeze(), held.Squeeze()):
		return nil, usage.Errorf("%s holds a lattice of size %v, not %v: leave the size out, and the file sets it", s.Init, held, size)
	}
	return size, nil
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
	init, err := file.Source(j.Plan.Array().One(), j.Plan.Model.Rules.CheckValue)
	if err == nil {
		err = j.checkPrecision(file)
	}
	if file.MayHoldReplicas(j.Settings.Replicas) {
		j.Notes = append(j.Notes, "warning: "+initIsOneLattice)
	}
	if err == nil {
		err = use(init)
	}
	return errors.Join(err, file.Close())
}
