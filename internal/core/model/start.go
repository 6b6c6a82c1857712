package model

import (
	"maps"
	"math"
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
	lattice.Source
	Bounds []uint64
}

// FieldStart is the start of the equations. A device can draw the same values from its units.
//
// One draw gives two values, from the lowest 24 bits of its low and its high half. That number is
// multiplied by the field's unit in 64 bits, and then rounded to the array's precision.
type FieldStart struct {
	lattice.Source
	Units [2]float64
}

// randomStart is an initial state that is drawn block by block, so that any piece can be read alone.
type randomStart struct {
	array lattice.Array
	seed  uint64
	// fill draws dst, the values of one layer from the beginning of a block on.
	fill func(generator *rand.PCG, layer int, dst []byte)
}

func (s randomStart) Read(first int, dst []byte) error {
	size := s.array.Element.Size()
	count := len(dst) / size
	workers := min(runtime.GOMAXPROCS(0), 1+count/(16*StartBlock))
	var group sync.WaitGroup
	for worker := 1; worker < workers; worker++ {
		from, to := lattice.Split(count, worker, workers)
		group.Go(func() { s.read(first+from, dst[from*size:to*size]) })
	}
	s.read(first, dst[:count/workers*size])
	group.Wait()
	return nil
}

func (s randomStart) read(first int, dst []byte) {
	size, sites := s.array.Element.Size(), s.array.Shape.Sites()
	scratch := make([]byte, min(sites, StartBlock)*size)
	for len(dst) > 0 {
		site := first % sites
		skip := site % StartBlock
		block := scratch[:min(StartBlock, sites-site+skip)*size]
		generator := random.NewPCG(s.seed, random.ForStart, uint64(first-skip))
		s.fill(&generator, first/sites, block)
		copied := copy(dst, block[skip*size:])
		first, dst = first+copied/size, dst[copied:]
	}
}

// startDensities returns defaults, with the given densities in place of those that they name.
func startDensities(given map[string]float64, names []string, defaults []float64, highest float64) ([]float64, error) {
	densities, set := slices.Clone(defaults), make([]bool, len(names))
	for _, name := range slices.Sorted(maps.Keys(given)) {
		i, err := find("start density", name, names)
		if err != nil {
			return nil, err
		}
		if set[i] {
			return nil, usage.Errorf("start density %s is set twice, in different letter cases: keep one", names[i])
		}
		densities[i], set[i] = given[name], true
		if err := (Parameter{Name: "start density " + names[i], Max: highest}).check(densities[i]); err != nil {
			return nil, err
		}
	}
	return densities, nil
}

// independentSites returns a start in which each site takes state i with probability shares[i].
func independentSites(array lattice.Array, shares []float64, seed uint64) SiteStart {
	const (
		tail      = SiteStartBits - 8
		undecided = 0xff
	)
	bounds, sum := make([]uint64, len(shares)-1), 0.0
	for i := range bounds {
		sum += shares[i]
		bounds[i] = uint64(math.Round(sum * (1 << SiteStartBits)))
	}
	stateOf := func(u uint64) uint8 {
		state, _ := slices.BinarySearch(bounds, u+1)
		return uint8(state)
	}
	// One random byte decides most sites.
	var byTopByte [256]uint8
	for top := range uint64(256) {
		if byTopByte[top] = stateOf(top << tail); byTopByte[top] != stateOf((top+1)<<tail-1) {
			byTopByte[top] = undecided
		}
	}
	fill := func(generator *rand.PCG, _ int, dst []byte) {
		var word uint64
		for i := range dst {
			if i%8 == 0 {
				word = generator.Uint64()
			}
			state := byTopByte[uint8(word)]
			if state == undecided {
				state = stateOf(word&0xff<<tail | generator.Uint64()>>(64-tail))
			}
			dst[i], word = state, word>>8
		}
	}
	return SiteStart{randomStart{array, seed, fill}, bounds}
}
