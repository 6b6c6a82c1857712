// Package lattice describes periodic lattices and their states, and defines the Engine that every
// back end implements.
package lattice

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/usage"
)

// Limits on a lattice, whatever the memory.
const (
	MaxSide  = 1 << 34
	MaxSites = 1 << 46
)

// Shape holds the sides of a periodic lattice, x first. Its length is the dimension.
type Shape []int

// Cube returns the shape with dim equal sides.
func Cube(dim, side int) Shape {
	shape := make(Shape, dim)
	for axis := range shape {
		shape[axis] = side
	}
	return shape
}

// ParseShape reads "128" as a cube of dimension dim, and "512x256" as it stands.
func ParseShape(text string, dim int) (Shape, error) {
	if dim < 1 || dim > 3 {
		return nil, usage.Errorf("dimension %d: use 1, 2 or 3", dim)
	}
	var shape Shape
	for field := range strings.SplitSeq(strings.ReplaceAll(strings.ToLower(text), "×", "x"), "x") {
		side, err := strconv.ParseFloat(strings.TrimSpace(field), 64)
		if err != nil || side != math.Trunc(side) || side < 1 || side > MaxSide {
			return nil, usage.Errorf("size %.40q: give whole numbers from 1 to 2^34, as in 128 or 512x256x64", text)
		}
		shape = append(shape, int(side))
	}
	if len(shape) == 1 {
		shape = Cube(dim, shape[0])
	}
	return shape, shape.Check()
}

// Check refuses a shape that no back end can run.
func (s Shape) Check() error {
	if len(s) < 1 || len(s) > 3 {
		return usage.Errorf("size with %d sides: a lattice has 1, 2 or 3", len(s))
	}
	sites := 1.0
	for _, side := range s {
		if side < 1 || side > MaxSide {
			return usage.Errorf("size %v: each side must be from 1 to 2^34", s)
		}
		sites *= float64(side)
	}
	if sites > MaxSites {
		return usage.Errorf("size %v: %.3g sites are more than the limit of 2^46; use a smaller --size", s, sites)
	}
	return nil
}

// Squeeze leaves out the sides of 1, along which a site would be its own neighbour. The sites keep
// their order, and a lone site keeps one side.
func (s Shape) Squeeze() Shape {
	squeezed := slices.DeleteFunc(slices.Clone(s), func(side int) bool { return side == 1 })
	if len(squeezed) == 0 {
		return Shape{1}
	}
	return squeezed
}

// Sites returns the number of sites. Site x + Lx·(y + Ly·z) lies at (x, y, z).
func (s Shape) Sites() int {
	sites := 1
	for _, side := range s {
		sites *= side
	}
	return sites
}

// Sides returns three sides, with 1 for each missing axis.
func (s Shape) Sides() [3]int {
	sides := [3]int{1, 1, 1}
	copy(sides[:], s)
	return sides
}

func (s Shape) String() string {
	sides := make([]string, len(s))
	for axis, side := range s {
		sides[axis] = strconv.Itoa(side)
	}
	return strings.Join(sides, "x")
}
