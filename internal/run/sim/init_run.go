package sim

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/landscape"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/folder"
)

// withEarlierRun is withInit for the last state of a run.
func (j *Job) withEarlierRun(use func(*initState) error) (err error) {
	earlier, err := folder.Dir(j.Settings.Init).LastState()
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, earlier.Close()) }()
	if !slices.Equal(earlier.Array.Shape.Squeeze(), j.Plan.Shape.Squeeze()) {
		return usage.Errorf("%s holds a lattice of size %v, not %v: leave the size out, and the run sets it", j.Settings.Init, earlier.Array.Shape, j.Plan.Shape)
	}
	state, err := j.replicasOf(earlier)
	if err != nil {
		return err
	}
	if state, err = j.inOwnStates(state, earlier); err != nil {
		return err
	}
	wide := converted(state, earlier.Array.Element, lattice.Float64)
	if err := j.checkFields(func(lattice.Array) (lattice.Source, error) { return wide, nil }); err != nil {
		return err
	}
	if earlier.Array.Element == lattice.Float64 && j.Plan.Array().Element == lattice.Float32 {
		state = j.within32Bits(state)
	}
	j.Notes = append(j.Notes, fmt.Sprintf("starting from the state of %s at its t = %.10g, which is t = 0 here", j.Settings.Init, earlier.Time))
	if earlier.Warning != "" {
		j.Notes = append(j.Notes, earlier.Warning)
	}
	j.warnOfNewLand(earlier)
	return use(&initState{converted(state, earlier.Array.Element, j.Plan.Array().Element), j.hiddenOf(earlier)})
}

// replicasOf gives each replica its own state if the run was an ensemble, and else the only one.
func (j *Job) replicasOf(earlier *folder.State) (lattice.Source, error) {
	held, wanted := earlier.Array.Replicas, j.Plan.Replicas
	switch {
	case held <= 1:
		return j.forEachReplica(earlier), nil
	case wanted.Len() == 0:
		return nil, usage.Errorf("%s holds %d replicas: go on with all of them with --replicas %[2]d, or with one with --replica K", j.Settings.Init, held)
	case wanted.End > held:
		return nil, usage.Errorf("%s holds only %d replicas, and each goes on from its own state: give no more than that", j.Settings.Init, held)
	}
	return j.Plan.Array().Join(func(replica, first int, dst []byte) error {
		return earlier.Array.Replica(earlier, wanted.First+replica).Read(first, dst)
	}), nil
}

// inOwnStates gives the states of a site model their numbers in the job's.
func (j *Job) inOwnStates(state lattice.Source, earlier *folder.State) (lattice.Source, error) {
	numbers, fits := j.Plan.Model.StatesOf(earlier.Model)
	switch {
	case !fits && earlier.Model.HasFields && j.Plan.Model.HasFields:
		return nil, usage.Errorf("%s holds the fields %s of %s, not %s of %s: start from a .npy file of 'lotka export', with the fields that you mean",
			j.Settings.Init, strings.Join(earlier.Model.Rules.Columns(), ", "), earlier.Model.Name, strings.Join(j.Columns(), ", "), j.Plan.Model.Name)
	case !fits:
		return nil, usage.Errorf("%s holds a run of %s, whose states are not those of %s: start from a .npy file of 'lotka export', with the numbers that you mean",
			j.Settings.Init, earlier.Model.Name, j.Plan.Model.Name)
	case numbers == nil:
		return state, nil
	}
	return lattice.SourceFunc(func(first int, dst []byte) error {
		if err := state.Read(first, dst); err != nil {
			return err
		}
		for i, number := range dst {
			dst[i] = byte(numbers[number])
		}
		return nil
	}), nil
}

// within32Bits refuses a value of 64 bits that would become infinite.
func (j *Job) within32Bits(wide lattice.Source) lattice.Source {
	return lattice.SourceFunc(func(first int, dst []byte) error {
		err := wide.Read(first, dst)
		for i := 0; err == nil && i < len(dst)/lattice.Float64.Size(); i++ {
			if value := lattice.Float64.Get(dst, i); math.Abs(value) > math.MaxFloat32 {
				err = usage.Errorf("%s holds the value %.3g, which is too large for 32 bits: use --precision 64", j.Settings.Init, value)
			}
		}
		return err
	})
}

func converted(state lattice.Source, from, to lattice.Element) lattice.Source {
	if from == to {
		return state
	}
	return lattice.SourceFunc(func(first int, dst []byte) error {
		count := len(dst) / to.Size()
		values := make([]byte, count*from.Size())
		err := state.Read(first, values)
		for i := range count {
			to.Put(dst, i, from.Get(values, i))
		}
		return err
	})
}

// warnOfLostWorld speaks up since only the state is taken over, and a sea would silently become land.
func (j *Job) warnOfLostWorld() {
	s := j.Settings
	if !s.InitIsRun() {
		return
	}
	earlier, err := folder.Dir(s.Init).Record()
	if err != nil {
		return // Opening its state says why.
	}
	path := usage.ShellWord(AsPath(s.Init, s.Model))
	switch land := j.Plan.Model.Landscape; {
	case earlier.Landscape != "" && s.Landscape == "":
		j.warn("%s had a landscape, and this run has none: add --landscape %s to keep it", s.Init, path)
	case land.IsRandom() && earlier.Seed != j.Seed:
		j.warn("another seed draws another landscape: give --landscape %s to keep that of the earlier run", path)
	}
	if earlier.Edges != "" && s.Edges == "" {
		kind := "closed"
		if strings.Contains(earlier.Edges, "fixed") {
			kind = "fixed"
		}
		j.warn("%s had %s edges, and this run has none: add --edges %s to keep them", s.Init, kind, earlier.Edges)
	}
	if earlier.Spacing != 0 && earlier.Spacing != 1 && s.Spacing == 0 {
		j.warn("%s had a spacing of %v, and this run has 1: add --spacing %[2]v to keep it", s.Init, earlier.Spacing)
	}
}

// warnOfNewLand counts the sites that had no state in the earlier run.
func (j *Job) warnOfNewLand(earlier *folder.State) {
	if sites := onlyOutside(earlier.Model.Landscape, j.Plan.Model.Landscape); sites > 0 {
		state := "empty"
		if rules, ok := earlier.Model.Rules.(model.SiteRules); ok {
			state = "in the state " + rules.SiteStates().States[int(model.Vacant(rules))]
		} else if earlier.Model.HasFields {
			state = "at 0"
		}
		j.warn("%d sites that were outside in %s are inside now, and begin %s", sites, j.Settings.Init, state)
	}
}

// hiddenOf returns what carries over the energies and the regrowth of Gerami's model, or nil. The array of
// any other model is its whole state.
func (j *Job) hiddenOf(earlier *folder.State) func(lattice.Engine) error {
	if _, remembers := j.Plan.Model.Rules.(model.Gerami); !remembers {
		return nil
	}
	before, now := earlier.Model.Landscape, j.Plan.Model.Landscape
	if earlier.LoadHidden != nil && earlier.Array.Replicas == j.Plan.Array().Replicas && (earlier.Array.Replicas == 0 || j.Plan.Replicas.First == 0) &&
		onlyOutside(before, now)+onlyOutside(now, before) == 0 {
		return earlier.LoadHidden
	}
	j.warn("the predators' energies and the plants' regrowth start anew: they carry over only from a checkpoint with the same replicas and the same outside")
	return nil
}

// onlyOutside counts the sites that are outside in one landscape, but not in another of its size.
func onlyOutside(one, other *landscape.Landscape) (sites int) {
	if !one.HasOutside() {
		return 0
	}
	all := lattice.Span{End: one.Shape.Sites()}
	kinds, others := make([]byte, min(all.End, 1<<20)), make([]byte, min(all.End, 1<<20))
	for piece := range all.Pieces(len(kinds)) {
		one.Read(piece.First, kinds[:piece.Len()])
		other.Read(piece.First, others[:piece.Len()])
		for i, kind := range kinds[:piece.Len()] {
			if kind == landscape.Outside && others[i] != landscape.Outside {
				sites++
			}
		}
	}
	return sites
}
