package particles

import (
	"math"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

// Predator is a predator of Gerami's model.
type Predator struct {
	Site int
	// Identity keys its random numbers on cpu and gpu, and is its place in the reference's list.
	Identity uint64
	Energy   int
}

// PredatorBytes is the size of a Predator, and about that of any back end's own form of it.
const PredatorBytes = 24

// Never is the Delay of a site outside. It is above every other, and leaves a word's top bit free.
const Never = math.MaxInt32

// isBare reports whether a site with this Delay waits for its plant.
func isBare(delay uint32) bool { return delay != 0 && delay != Never }

// GeramiState is the whole state of Gerami's model, in the form that all back ends read and write.
type GeramiState struct {
	// Delay holds, for each site, the number of steps after which it has a plant: 0 if it has one.
	Delay     []uint32
	Predators []Predator
}

// GeramiStateBytes is the memory of a GeramiEngine before it has predators, beside its GeramiLattice's.
func GeramiStateBytes(world model.World, shape lattice.Shape) int {
	if HasKinds(world) {
		return 5 * shape.Sites()
	}
	return 4 * shape.Sites()
}

// CheckGeramiShape refuses a lattice whose coordinates, or whose sites within a plane, cpu and
// gpu cannot number in 32 bits.
func CheckGeramiShape(shape lattice.Shape) error {
	if planes := shape[len(shape)-1]; max(planes, shape.Sites()/planes) > math.MaxInt32 {
		return usage.Refusef("size %v: gerami runs in parallel only while the last side, and the product of the others, are below 2^31", shape).
			Use(usage.SmallerSize, usage.OnReference)
	}
	return nil
}

// GeramiLattice is a back end's lattice for Gerami's model.
type GeramiLattice interface {
	Stepper
	// Load copies the state before a step. It keeps no reference to it.
	Load(s *GeramiState, step int64) error
	// Store sets the Delay of every site inside, and appends the predators in any order.
	Store(s *GeramiState, step int64) error
}
