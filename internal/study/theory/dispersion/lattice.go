package dispersion

import (
	"fmt"
	"math"
	"sort"

	"github.com/lotka-sim/lotka/internal/core/landscape"
	"github.com/lotka-sim/lotka/internal/core/lattice"
)

// Lattice is the one on which a run would have to carry the waves. Shape is nil if it is not known.
type Lattice struct {
	Shape   lattice.Shape
	Edges   landscape.Edges
	Spacing float64
}

// Warning says why a run would not show a band's pattern as the equations have it. It is empty if nothing is amiss.
func (l Lattice) Warning(band Band) string {
	const fewestSites = 6
	length := band.Fastest.Length()
	switch band.Instability {
	case Unbounded:
		return "the growth rate rises without bound as waves get shorter, so a run would show only its spacing: check the signs of the Laplacians"
	case Shortest:
		return "the shortest waves grow the fastest, so the spacing sets the size of a pattern: let every field diffuse to give it one of its own"
	case Turing, Oscillating:
	default:
		return ""
	}
	switch sites := length / l.Spacing; {
	case sites < fewestSites:
		return fmt.Sprintf("the fastest wavelength, %.4g, is only %.3g sites, so the lattice distorts or misses it: use --spacing %.2g or less", length, sites, length/10)
	case l.Shape == nil:
		return ""
	case !l.hasWave(0, band.Low*band.Low, band.High*band.High):
		return fmt.Sprintf("no wave that fits the lattice of size %v grows, and the fastest would be %.4g sites long: use a larger --size or --spacing", l.Shape, sites)
	case !l.hasWave(0, 0, 1.1*band.Fastest.K*band.Fastest.K):
		return fmt.Sprintf("the fastest wavelength, %.4g, is %.4g sites, and does not fit the lattice of size %v: use a larger --size or --spacing", length, sites, l.Shape)
	}
	return ""
}

// modes returns the number of waves along an axis, and what the lattice's Laplacian has for each in place of k², rising.
func (l Lattice) modes(axis int) (count int, square func(mode int) float64) {
	side := l.Shape[axis]
	count, first, turn := side, 0, math.Pi/float64(side)
	switch l.Edges[axis] {
	case landscape.Periodic:
		count, turn = side/2+1, 2*turn
	case landscape.Fixed:
		count, first, turn = max(side-2, 0), 1, math.Pi/float64(side-1)
	}
	return count, func(mode int) float64 {
		k := 2 * math.Sin(float64(first+mode)*turn/2) / l.Spacing
		return k * k
	}
}

// hasWave reports whether some wave along the axes from this one on has its k² between low and high.
func (l Lattice) hasWave(axis int, low, high float64) bool {
	if axis == len(l.Shape) {
		return low < 0 && high > 0
	}
	count, square := l.modes(axis)
	mostOfOthers := 4 * float64(len(l.Shape)-1-axis) / (l.Spacing * l.Spacing)
	for mode := sort.Search(count, func(mode int) bool { return square(mode)+mostOfOthers > low }); mode < count && square(mode) < high; mode++ {
		if l.hasWave(axis+1, low-square(mode), high-square(mode)) {
			return true
		}
	}
	return false
}
