package tiletest

import (
	"slices"
	"unsafe"

	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/random"
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard"
	"github.com/lotka-sim/lotka/internal/scheme/circuit"
)

// Plain runs the trial on a byte for each site, one colour after another, and finds every neighbourhood by
// its coordinates. It shares only the circuit with the back ends: no packing, rotation, wave or count.
func (trial Trial) Plain() Outcome {
	outcome, kernel := Outcome{State: slices.Clone(trial.Start)}, trial.Visit.Interpreter()
	for step := range int64(Steps) {
		for visit := range checkerboard.Visits(trial.Dim()) {
			for slab := range trial.Slabs() {
				for block := range trial.Rows() * trial.Columns() {
					for first, seed := range trial.bundles() {
						f := &circuit.Frame{Runs: []circuit.Run{{Word: uint32(block * circuit.VectorWords)}}, Seed: seed, Params: trial.Params}
						f.Counter = checkerboard.Counter(trial.Dim(), FirstStep+step, visit, slab)
						trial.visit(outcome.State, kernel, f, trial.neighbourhoods(first, slab, block, checkerboard.Colour(trial.Dim(), visit)))
					}
				}
			}
		}
		var rows []float64
		for states := range slices.Chunk(outcome.State, trial.Shape.Sites()) {
			var counts [model.MaxStates]uint64
			for _, state := range states {
				counts[state]++
			}
			row := make([]float64, len(trial.Rules.Columns()))
			trial.Rules.SiteStates().Row(row, counts[:])
			rows = append(rows, row...)
		}
		outcome.Rows = append(outcome.Rows, rows)
	}
	outcome.Rows = outcome.Rows[1:]
	return outcome
}

// bundles returns the seed of each, by its first replica. An ordinary lattice counts as one.
func (trial Trial) bundles() map[int]uint64 {
	if trial.Bundle == 0 {
		return map[int]uint64{0: Seed}
	}
	seeds := map[int]uint64{}
	for first := trial.Replicas.First / trial.Bundle * trial.Bundle; first < trial.Replicas.End; first += trial.Bundle {
		seeds[first] = random.ReplicaSeed(Seed, first)
	}
	return seeds
}

// bit is where a site goes in the first plane of a visit's blocks.
type bit struct{ site, word, shift int }

func (trial Trial) neighbourhoods(firstReplica, slab, block, colour int) (bits []bit) {
	dim, siteWords := trial.Dim(), trial.Parts()*circuit.VectorWords
	position := [3]int{block % trial.Columns(), block / trial.Columns()}
	position[dim-1] = slab
	for number := range 32 * siteWords {
		var origin [3]int
		bundle := max(trial.Bundle, 1)
		lane, replica, inGap := number/bundle, firstReplica+number%bundle-trial.Replicas.First, false
		if replica < 0 || replica >= max(trial.Replicas.Len(), 1) {
			continue
		}
		for axis, lanes := range trial.Lanes {
			origin[axis] = 4*trial.Cell(axis, lane%lanes, position[axis]) + 2*(colour>>axis&1)
			inGap = inGap || position[axis] == 0 && lane%lanes >= trial.LongLanes(axis)
			lane /= lanes
		}
		for k := 0; k < 1<<(2*dim) && lane == 0 && !inGap; k++ {
			corner, inBlock, site := k>>dim, k&(1<<dim-1), replica
			for axis := dim - 1; axis >= 0; axis-- {
				site = site*trial.Shape[axis] + (origin[axis]+2*(corner>>axis&1)+inBlock>>axis&1)%trial.Shape[axis]
			}
			bits = append(bits, bit{site, corner*trial.BlockWords() + inBlock*siteWords + number/32, number % 32})
		}
	}
	return bits
}

func (trial Trial) visit(state []byte, kernel circuit.Kernel, f *circuit.Frame, bits []bit) {
	words := make([]uint32, trial.BlockWords()<<trial.Dim())
	for corner := range 1 << trial.Dim() {
		f.Pointers[corner] = unsafe.Pointer(&words[corner*trial.BlockWords()])
	}
	for _, b := range bits {
		for plane := range trial.Planes {
			words[b.word+plane*checkerboard.PlaneWords] |= uint32(state[b.site]>>plane&1) << b.shift
		}
	}
	kernel(f)
	for _, b := range bits {
		state[b.site] = 0
		for plane := range trial.Planes {
			state[b.site] |= byte(words[b.word+plane*checkerboard.PlaneWords]>>b.shift&1) << plane
		}
	}
}
