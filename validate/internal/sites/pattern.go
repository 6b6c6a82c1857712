package sites

import "github.com/lotka-sim/lotka/internal/core/lattice"

// pattern gives the state of the site at (x, y, z).
type pattern func(at [3]int) uint8

// parsePattern returns the pattern that repeats a cell, written as one digit for each site with x
// running fastest. Other characters are only for the eye.
func parsePattern(cell lattice.Shape, digits string) pattern {
	var states []uint8
	for _, digit := range []byte(digits) {
		if digit >= '0' && digit <= '9' {
			states = append(states, digit-'0')
		} else if digit == '.' {
			states = append(states, outside)
		}
	}
	return func(at [3]int) uint8 { return states[siteAt(cell, at)] }
}

func (p pattern) on(shape lattice.Shape) *lattice.Dense {
	state := lattice.NewDense(lattice.Array{Shape: shape, Element: lattice.Uint8, Layers: 1})
	for site := range state.Data {
		state.Data[site] = p(position(shape, site))
	}
	return state
}

func position(shape lattice.Shape, site int) (at [3]int) {
	for axis, side := range shape {
		at[axis], site = site%side, site/side
	}
	return at
}

// siteAt wraps a position that lies above a side, or at most one side below zero.
func siteAt(shape lattice.Shape, at [3]int) (site int) {
	for axis := len(shape) - 1; axis >= 0; axis-- {
		site = site*shape[axis] + (at[axis]+shape[axis])%shape[axis]
	}
	return site
}

// neighbourOf goes up an axis for direction 2·axis, and down for the next.
func neighbourOf(shape lattice.Shape, site, direction int) int {
	at := position(shape, site)
	at[direction/2] += 1 - 2*(direction%2)
	return siteAt(shape, at)
}

// cellIndices maps every site to its place in a cell that is repeated over the lattice.
func cellIndices(shape, cell lattice.Shape) []int32 {
	places := make([]int32, shape.Sites())
	for site := range places {
		places[site] = int32(siteAt(cell, position(shape, site)))
	}
	return places
}
