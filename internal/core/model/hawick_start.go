package model

import (
	"math"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/landscape"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

// leastStart is the density below which a start can turn into zeros, which Limits.Stalled does not see.
func leastStart(element lattice.Element) float64 { return 0x1p8 * SmallestNormal(8*element.Size()) }

// growsOn lists the kinds on which a rare population may ever grow, given the most prey at the start.
func (h Hawick) growsOn(field int, prey float64) []int {
	kinds := h.UsedKinds()
	barren := func(kind int) bool { return !(h.Varied("growth").Bounds(h.Growth, kind).High > 0) }
	if field == 0 {
		return slices.DeleteFunc(kinds, barren)
	}
	for _, kind := range kinds { // Prey spread from kind to kind.
		if capacity := h.Varied("capacity").Bounds(h.Capacity, kind); prey > 0 && !barren(kind) {
			if prey = max(prey, capacity.High); capacity.Low == 0 {
				prey = math.Inf(1)
			}
		}
	}
	return slices.DeleteFunc(kinds, func(kind int) bool {
		return !(h.Varied("conversion").Bounds(h.Conversion, kind).High*prey > h.Varied("death").Bounds(h.Death, kind).Low)
	})
}

// isolates reports whether a field never passes to a site of this kind from its neighbours.
func (h Hawick) isolates(field, kind int) bool {
	diffusion := h.Varied([]string{"diffusion_prey", "diffusion_predators"}[field])
	return h.Coupling == Laplacian && diffusion.Bounds(h.Diffusion[field], kind).High == 0
}

func (h Hawick) refuseStart(field int, value float64, element lattice.Element) error {
	bits := 8 * element.Size()
	return usage.Errorf("at t = 0, %s have a density of %.3g, which is too small to grow in %d bits: %s", h.Columns()[field], value, bits, underflowAdvice(bits))
}

// CheckStart implements FieldRules. It refuses a state in which a population that can grow is too small for the
// precision, and warns if it is so only in places. The steep tail of a larger population passes, and so does whatever
// lies outside.
func (h Hawick) CheckStart(shape lattice.Shape, n Numerics, exact lattice.Source) (warning string, err error) {
	array := h.Array(shape, n)
	wide := array
	wide.Element = lattice.Float64
	exact = Masked(h, wide, exact)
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
		kinds := h.growsOn(field, most[0])
		if !hasTiny[field] || len(kinds) == 0 {
			continue
		}
		if most[field] < least {
			return "", h.refuseStart(field, most[field], array.Element)
		}
		var grows, isolated [landscape.MaxKinds]bool
		for _, kind := range kinds {
			grows[kind], isolated[kind] = true, h.isolates(field, kind)
		}
		err = h.eachWithNeighbours(exact, array.Shape, field, func(kind int, value float64, neighbours []float64) {
			if warning == "" && value > 0 && value < least && grows[kind] && (isolated[kind] || levelOrPeak(value, neighbours)) {
				warning = "in places " + h.refuseStart(field, value, array.Element).Error()
			}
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

// eachWithNeighbours visits the sites inside, each with its neighbours inside, in one field of a state in 64 bits.
// It holds three slices at a time.
func (h Hawick) eachWithNeighbours(state lattice.Source, shape lattice.Shape, field int, visit func(kind int, value float64, neighbours []float64)) error {
	across, count := shape[:len(shape)-1], shape[len(shape)-1]
	sites, closed := across.Sites(), h.Landscape.Closed()
	type slice struct{ values, kinds []byte }
	newSlice := func() slice { return slice{make([]byte, 8*sites), make([]byte, sites)} }
	below, centre, above := newSlice(), newSlice(), newSlice()
	var neighbours []float64
	add := func(in slice, site int, beyondClosedEdge bool) {
		if !beyondClosedEdge && in.kinds[site] != landscape.Outside {
			neighbours = append(neighbours, lattice.Float64.Get(in.values, site))
		}
	}
	for z, lastKind := -2, h.Kinds()-1; z < count; z++ {
		below, centre, above = centre, above, below
		first := (z + 1 + count) % count * sites
		if err := state.Read(field*count*sites+first, above.values); err != nil {
			return err
		}
		h.Landscape.Read(first, above.kinds)
		for site := 0; z >= 0 && site < sites; site++ {
			if centre.kinds[site] == landscape.Outside {
				continue
			}
			neighbours = neighbours[:0]
			add(below, site, closed[len(across)] && z == 0)
			add(above, site, closed[len(across)] && z == count-1)
			for axis, side := range across {
				stride := across[:axis].Sites()
				at := site / stride % side
				add(centre, site+((at+side-1)%side-at)*stride, closed[axis] && at == 0)
				add(centre, site+((at+1)%side-at)*stride, closed[axis] && at == side-1)
			}
			visit(min(int(centre.kinds[site]), lastKind), lattice.Float64.Get(centre.values, site), neighbours)
		}
	}
	return nil
}
