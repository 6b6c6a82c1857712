package choose

import (
	"cmp"
	"runtime"
	"slices"
	"strings"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/simd"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

// MaxThreads is the most threads that a request may ask for.
const MaxThreads = 4096

// Name returns the back end that a user has named, in any letter case.
func Name(asked backend.Name) (backend.Name, error) {
	return oneOf("back end", asked, backend.Auto, backend.GPU, backend.CPU, backend.Reference)
}

// Dispatch returns the way of dispatching that a user has named, in any letter case.
func Dispatch(asked backend.Dispatch) (backend.Dispatch, error) {
	return oneOf("dispatch", asked, backend.Timed, backend.Fused, backend.Split)
}

func oneOf[Word ~string](kind string, asked Word, known ...Word) (Word, error) {
	if word := Word(strings.ToLower(string(asked))); slices.Contains(known, word) {
		return word, nil
	}
	names := make([]string, len(known))
	for i, word := range known {
		names[i] = string(word)
	}
	return "", usage.Unknown(kind, string(asked), names)
}

// Threads checks a number of threads. Zero means one for each core.
func Threads(asked int) (int, error) {
	if asked < 0 || asked > MaxThreads {
		return 0, usage.Errorf("threads %d: use 1 to %d, or leave it out for all cores", asked, MaxThreads)
	}
	return cmp.Or(asked, runtime.GOMAXPROCS(0)), nil
}

// resolve fills in the defaults, and makes the checks that hold for every back end.
func resolve(r backend.Request) (backend.Request, error) {
	var err error
	if r.Backend, err = Name(cmp.Or(r.Backend, backend.Auto)); err != nil {
		return r, err
	}
	if r.Dispatch, err = Dispatch(cmp.Or(r.Dispatch, backend.Timed)); err != nil {
		return r, err
	}
	if r.Threads, err = Threads(r.Threads); err != nil {
		return r, err
	}
	if err := r.Shape.Check(); err != nil {
		return r, err
	}
	if r.Replicas.Lattices() > lattice.MaxSites/r.Shape.Sites() {
		return r, usage.Errorf("%d replicas of size %v have more than the limit of 2^46 sites: use fewer --replicas or a smaller --size", r.Replicas.Len(), r.Shape)
	}
	if _, reacts := r.Model.Rules.(model.Reactions); reacts && r.Shape.Sites() == 1 {
		return r, usage.Errorf("size %v: a lone site has no neighbour to react with; give a side of 2 or more", r.Shape)
	}
	if r.Numerics, err = r.Model.Rules.Resolve(len(r.Shape), r.Numerics); err != nil {
		return r, err
	}
	if r.Ring != nil && r.Ring.Size() == 1 {
		r.Ring = nil // A lone rank wraps round by itself, without copies.
	}
	if r.Ring != nil && !splits(r.Model.Rules) {
		return r, usage.Errorf("%s is a particle model, whose lattice cannot be split among ranks; run it on one rank, or spread many runs with 'lotka-mpi sweep'", r.Model.Name)
	}
	if r.Ring != nil && r.Backend == backend.Reference {
		return r, usage.Errorf("the reference back end is serial, and cannot be split among ranks; use one rank, or --backend cpu")
	}
	r.SIMD, err = simd.Resolve(r.SIMD)
	r.SIMD = KernelSet(r.Model.Rules, r.SIMD)
	return r, err
}

// KernelSet returns the instruction set in which cpu runs these rules when it is allowed a set.
// The particle models have no kernels for AVX-512, and those of equations are made at run time.
func KernelSet(rules model.Rules, allowed simd.Set) simd.Set {
	switch rules.(type) {
	case model.Washenberger, model.Gerami:
		if allowed == simd.AVX512 {
			return simd.AVX2
		}
	case model.FieldRules:
		if !memory.CanExecute() {
			return simd.None
		}
	}
	return allowed
}

// splits reports whether the cpu and gpu engines of these rules can run on a lattice.Ring.
func splits(rules model.Rules) bool {
	switch rules.(type) {
	case model.SiteRules, model.FieldRules:
		return true
	default:
		return false
	}
}
