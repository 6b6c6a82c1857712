package sim

import (
	"errors"
	"os"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/folder"
	"github.com/lotka-sim/lotka/internal/output/npy"
)

const initIsOneLattice = "init is one lattice, from which all replicas start; if the file holds an ensemble, take one with 'lotka export --replica K'"

// initState is the state of all replicas at t = 0.
type initState struct {
	lattice.Source
	// loadHidden may be nil.
	loadHidden func(lattice.Engine) error
}

// InitIsRun reports whether the initial state is that of a run's folder, and not a .npy file.
func (s Settings) InitIsRun() bool {
	info, err := os.Stat(s.Init)
	return err == nil && info.IsDir()
}

// initSize reads the lattice's size from the header of the initial state.
func (s Settings) initSize(rules model.Rules) (_ lattice.Shape, err error) {
	if s.HasStart() {
		return nil, usage.Errorf("start and init both set the initial state: keep one")
	}
	if s.InitIsRun() {
		record, err := folder.Dir(s.Init).Record()
		if err != nil {
			return nil, err
		}
		return s.sizeOfFile(s.Init, record.Size)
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
	return s.sizeOfFile(s.Init, held)
}

// CheckInit makes the checks of an init, if there is one, that Open would.
func (j *Job) CheckInit() error { return j.withInit(func(*initState) error { return nil }) }

// withInit hands use the checked initial state, or nil if the start is random.
func (j *Job) withInit(use func(*initState) error) error {
	switch {
	case j.Settings.Init == "":
		return use(nil)
	case j.Settings.InitIsRun():
		return j.withEarlierRun(use)
	}
	file, err := npy.Open(j.Settings.Init)
	if err != nil {
		return err
	}
	read := func(array lattice.Array) (lattice.Source, error) {
		return file.Source(array, j.Plan.Model.Rules.CheckValue)
	}
	init, err := read(j.Plan.Array().One())
	if err == nil {
		err = j.checkFields(read)
	}
	if file.MayHoldReplicas(j.Settings.Replicas) {
		j.warn(initIsOneLattice)
	}
	if err == nil {
		err = use(&initState{Source: j.forEachReplica(init)})
	}
	return errors.Join(err, file.Close())
}

// forEachReplica gives all replicas the state of one lattice.
func (j *Job) forEachReplica(one lattice.Source) lattice.Source {
	return j.Plan.Array().Join(func(_, first int, dst []byte) error { return one.Read(first, dst) })
}
