package tiletest

import (
	"unsafe"

	"github.com/lotka-sim/lotka/internal/core/landscape"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/random"
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard"
	"github.com/lotka-sim/lotka/internal/scheme/circuit"
)

// Plain runs the trial on a byte for each site, one colour after another, and finds every neighbourhood by
// its coordinates. It shares only the circuit with the back ends: no packing, rotation, wave or count.
func (trial Trial) Plain() Outcome {
	var outcome Outcome
	stored, kernel := make([]byte, max(trial.Replicas.Len(), 1)*trial.Shape.Sites()), trial.Visit.Interpreter()
	trial.eachSite(func(index, place int, kind byte) { stored[place] = trial.Encode(trial.Start[index], kind) })
	for step := int64(FirstStep); step < FirstStep+Steps; step++ {
		for batch := range trial.Batches(step, step+1, 1) {
			trial.step(stored, kernel, batch)
		}
		counts := make([][model.MaxStates]uint64, max(trial.Replicas.Len(), 1))
		outcome.State = make([]byte, len(trial.Start))
		trial.eachSite(func(index, place int, kind byte) {
			if outcome.State[index] = trial.Decode(stored[place]); kind != landscape.Outside {
				counts[index/trial.Size.Sites()][outcome.State[index]]++
			}
		})
		var rows []float64
		for _, each := range counts {
			row := make([]float64, len(trial.Rules.Columns()))
			trial.Rules.SiteStates().Row(row, each[:])
			rows = append(rows, row...)
		}
		outcome.Rows = append(outcome.Rows, rows)
	}
	outcome.Rows = outcome.Rows[1:]
	return outcome
}

// eachSite hands on a site's index in the users' array, that in one with margins, and its kind.
func (trial Trial) eachSite(use func(index, place int, kind byte)) {
	kinds, size, shape, index := make([]byte, trial.Size.Sites()), trial.Size.Sides(), trial.Shape.Sides(), 0
	model.WorldOf(trial.Rules).Landscape.Read(0, kinds)
	for replica := range max(trial.Replicas.Len(), 1) {
		for line := range size[2] * size[1] {
			for x, kind := range kinds[line*size[0]:][:size[0]] {
				use(index, x+shape[0]*(line%size[1]+shape[1]*(line/size[1]+shape[2]*replica)), kind)
				index++
			}
		}
	}
}

func (trial Trial) step(stored []byte, kernel circuit.Kernel, batch checkerboard.Batch) {
	params := trial.Params
	if batch.Params != nil {
		params = batch.Params
	}
	for visit := range checkerboard.Visits(trial.Dim()) {
		for slab := range trial.Slabs() {
			for block := range trial.Rows() * trial.Columns() {
				for first, seed := range trial.bundles() {
					f := &circuit.Frame{Runs: []circuit.Run{{Word: uint32(block * circuit.VectorWords)}}, Seed: seed, Params: params}
					f.Counter = checkerboard.Counter(trial.Dim(), batch.First, visit, slab)
					trial.visit(stored, kernel, f, trial.neighbourhoods(first, slab, block, checkerboard.Colour(trial.Dim(), visit)))
				}
			}
		}
	}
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
