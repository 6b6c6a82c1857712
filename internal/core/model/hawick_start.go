package model

import (
	"math"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

// leastStart is the density below which a start can turn into zeros, which Limits.Stalled does not see.
func leastStart(element lattice.Element) float64 { return 0x1p8 * smallestNormal(8*element.Size()) }

// canGrow reports whether a rare population may ever grow, given the most prey at the start.
func (h Hawick) canGrow(field int, prey float64) bool {
	if field == 0 {
		return h.Growth > 0
	}
	if h.Growth > 0 && prey > 0 {
		prey = max(prey, h.Capacity)
	}
	return h.Conversion*prey > h.Death
}

func (h Hawick) refuseStart(field int, value float64, element lattice.Element) error {
	bits := 8 * element.Size()
	return usage.Errorf("at t = 0, %s have a density of %.3g, which is too small to grow in %d bits: %s", h.Columns()[field], value, bits, underflowAdvice(bits))
}

// CheckInit refuses an initial state in which a population that can grow is too small for the
// array's precision, and warns if it is so only in places. Exact gives the state in 64 bits. The
// steep tail of a larger population passes.
func (h Hawick) CheckInit(array lattice.Array, exact lattice.Source) (warning string, err error) {
	wide := array
	wide.Element = lattice.Float64
	least, sites := leastStart(array.Element), array.Shape.Sites()
	var most [2]float64
	var hasTiny [2]bool
	err = wide.Scan(exact, func(first int, piece []byte) error {
		for i := range len(piece) / 8 {
			value, field := wide.Element.Get(piece, i), 1
			if first+i < sites {
				field = 0
			}
			most[field], hasTiny[field] = max(most[field], value), hasTiny[field] || value > 0 && value < least
		}
		return nil
	})
	for field := 0; field < 2 && err == nil; field++ {
		if !hasTiny[field] || !h.canGrow(field, most[0]) {
			continue
		}
		if most[field] < least {
			return "", h.refuseStart(field, most[field], array.Element)
		}
		isolated := h.Coupling == Laplacian && h.Diffusion[field] == 0
		err = eachWithNeighbours(exact, array.Shape, field, func(value float64, neighbours []float64) error {
			if warning == "" && value > 0 && value < least && (isolated || levelOrPeak(value, neighbours)) {
				warning = "in places " + h.refuseStart(field, value, array.Element).Error()
			}
			return nil
		})
	}
	return warning, err
}

func levelOrPeak(value float64, neighbours []float64) bool {
	spread, peak := 0.0, true
	for _, neighbour := range neighbours {
		spread, peak = spread+math.Abs(neighbour-value), peak && neighbour < value
	}
	return peak || 4*spread <= value
}

// eachWithNeighbours visits one field of a state in 64 bits, of which it holds three slices at a time.
func eachWithNeighbours(state lattice.Source, shape lattice.Shape, field int, visit func(value float64, neighbours []float64) error) error {
	across, count := shape[:len(shape)-1], shape[len(shape)-1]
	sites := across.Sites()
	below, centre, above := make([]byte, 8*sites), make([]byte, 8*sites), make([]byte, 8*sites)
	var neighbours []float64
	for z := -2; z < count; z++ {
		below, centre, above = centre, above, below
		if err := state.Read((field*count+(z+1+count)%count)*sites, above); err != nil {
			return err
		}
		for site := 0; z >= 0 && site < sites; site++ {
			neighbours = append(neighbours[:0], lattice.Float64.Get(below, site), lattice.Float64.Get(above, site))
			for axis, side := range across {
				stride := across[:axis].Sites()
				at := site / stride % side
				for _, to := range [2]int{(at + side - 1) % side, (at + 1) % side} {
					neighbours = append(neighbours, lattice.Float64.Get(centre, site+(to-at)*stride))
				}
			}
			if err := visit(lattice.Float64.Get(centre, site), neighbours); err != nil {
				return err
			}
		}
	}
	return nil
}
