package model

import (
	"cmp"
	"maps"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/random"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

// StartBlock is the number of consecutive values of a layer that share a generator: random.NewPCG for
// random.ForStart and the array's index of the first. It is part of what a seed means.
const StartBlock = 1 << 14

// SiteStartBits is the number of bits in a probability of a SiteStart.
const SiteStartBits = 40

// SiteStart is the start of every site model. A device can draw the same states from its bounds.
//
// A site's state is the number of bounds that a random number of SiteStartBits bits has reached. One
// draw gives the top bytes of eight sites' numbers, the lowest byte first. Only where that byte leaves
// the state open is the rest drawn, as the high half of one more draw.
type SiteStart struct {
	randomStart
	Bounds []uint64
}

// FieldStart is the random start of Hawick's model. A device can draw the same values from its units.
//
// One draw gives two values, from the lowest 24 bits of its low and its high half. That number is
// multiplied by the field's unit in 64 bits, and then rounded to the array's precision.
type FieldStart struct {
	randomStart
	Units [2]float64
}

// randomStart is an initial state that is drawn block by block, so that any piece can be read alone.
type randomStart struct {
	array lattice.Array
	seed  uint64
	// fill draws dst, the values of one layer from the beginning of a block on.
	fill func(generator *rand.PCG, layer int, dst []byte)
	// threads is the most that draw at once, or 0 for one on each core.
	threads int
}

// Threaded is a start that several threads draw.
type Threaded interface {
	// OnThreads returns the same values, drawn by at most so many.
	OnThreads(threads int) lattice.Source
}

func (s randomStart) OnThreads(threads int) lattice.Source {
	s.threads = threads
	return s
}

func (s randomStart) Read(first int, dst []byte) error {
	size := s.array.Element.Size()
	count := len(dst) / size
	workers := min(cmp.Or(s.threads, runtime.GOMAXPROCS(0)), 1+count/(16*StartBlock))
	// A block that two workers share is drawn twice.
	edge := func(worker int) int {
		if worker == workers {
			return count
		}
		return count * worker / workers / StartBlock * StartBlock
	}
	var group sync.WaitGroup
	for worker := 1; worker < workers; worker++ {
		group.Go(func() { s.read(first+edge(worker), dst[edge(worker)*size:edge(worker+1)*size]) })
	}
	s.read(first, dst[:edge(1)*size])
	group.Wait()
	return nil
}

func (s randomStart) read(first int, dst []byte) {
	size, sites := s.array.Element.Size(), s.array.Shape.Sites()
	var generator rand.PCG
	for len(dst) > 0 {
		site := first % sites
		skip := site % StartBlock
		blockBytes := min(StartBlock, sites-site+skip) * size
		generator = random.NewPCG(s.seed, random.ForStart, uint64(first-skip))
		done := blockBytes
		if skip == 0 && len(dst) >= blockBytes {
			s.fill(&generator, first/sites, dst[:blockBytes])
		} else {
			block := make([]byte, blockBytes)
			s.fill(&generator, first/sites, block)
			done = copy(dst, block[skip*size:])
		}
		first, dst = first+done/size, dst[done:]
	}
}

// startDensities returns defaults, with the given densities in place of those that they name.
func startDensities(given map[string]float64, names []string, defaults []float64, highest float64) ([]float64, error) {
	return startValues(given, names, defaults, Parameter{Name: "start density", Max: highest})
}

// startValues is startDensities for values of any range, which have that parameter's name.
func startValues(given map[string]float64, names []string, defaults []float64, allowed Parameter) ([]float64, error) {
	densities, set := slices.Clone(defaults), make([]bool, len(names))
	for _, name := range slices.Sorted(maps.Keys(given)) {
		i, err := find(allowed.Name, name, names)
		if err != nil {
			return nil, err
		}
		if set[i] {
			return nil, usage.Errorf("%s %s is set twice, in different letter cases: keep one", allowed.Name, names[i])
		}
		densities[i], set[i] = given[name], true
		if err := (Parameter{Name: allowed.Name + " " + names[i], Min: allowed.Min, Max: allowed.Max}).check(densities[i]); err != nil {
			return nil, err
		}
	}
	return densities, nil
}
