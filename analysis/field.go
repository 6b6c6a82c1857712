package analysis

import (
	"fmt"
	"math"
	"slices"
)

// Field holds a number for each site of a periodic lattice.
type Field struct {
	// Sides has one to three entries, x first.
	Sides []int
	// Values holds site (x, y, z) at index x + Lx·(y + Ly·z).
	Values []float64
}

func (f Field) check() error {
	sites := 1.0
	for _, side := range f.Sides {
		sites *= float64(max(side, 0))
	}
	if len(f.Sides) < 1 || len(f.Sides) > 3 || sites == 0 || sites != float64(len(f.Values)) {
		return fmt.Errorf("a field needs 1 to 3 sides and a value for each site, not sides %v and %d values", f.Sides, len(f.Values))
	}
	return nil
}

// StructureFactor returns S(q) = |Σ δf(x) exp(−i q·x)|² / N, where δf is the field less its mean.
// Index k along an axis stands for q = 2πk/L. The mean of S over all q is the field's variance.
func StructureFactor(f Field) (Field, error) {
	if err := f.check(); err != nil {
		return Field{}, err
	}
	values := centred(f.Values)
	modes := make([]complex128, len(values))
	for i, value := range values {
		modes[i] = complex(value, 0)
	}
	stride := 1
	for _, side := range f.Sides {
		transformAxis(modes, side, stride)
		stride *= side
	}
	for i, mode := range modes {
		values[i] = squaredModulus(mode) / float64(len(modes))
	}
	return Field{slices.Clone(f.Sides), values}, nil
}

func transformAxis(modes []complex128, side, stride int) {
	if side == 1 {
		return
	}
	transform, line := newTransform(side), make([]complex128, side)
	for block := 0; block < len(modes); block += side * stride {
		for first := block; first < block+stride; first++ {
			for i := range line {
				line[i] = modes[first+i*stride]
			}
			transform(line)
			for i, mode := range line {
				modes[first+i*stride] = mode
			}
		}
	}
}

// Shell is the mean of a structure factor over the wave vectors of about one length.
type Shell struct {
	// Q is their mean length, in radians per site.
	Q float64
	// S has the error of a Gaussian field, in which each pair ±q scatters by as much as its mean.
	S     Estimate
	Modes int
}

// RadialAverage returns the circular or spherical average of a structure factor, in shells of width
// 2π/L for the longest side L, up to q = π. It leaves out q = 0.
func RadialAverage(structure Field) ([]Shell, error) {
	if err := structure.check(); err != nil {
		return nil, err
	}
	longest := slices.Max(structure.Sides)
	shells := make([]Shell, longest/2+1)
	for i, value := range structure.Values {
		rest, square := i, 0.0
		for _, side := range structure.Sides {
			k := rest % side
			cycles := float64(min(k, side-k)) / float64(side)
			rest, square = rest/side, square+cycles*cycles
		}
		cycles := math.Sqrt(square)
		if n := int(math.Round(cycles * float64(longest))); n > 0 && n < len(shells) {
			shells[n].Q += 2 * math.Pi * cycles
			shells[n].S.Value += value
			shells[n].Modes++
		}
	}
	shells = shells[1:]
	for i, shell := range shells {
		modes := float64(shell.Modes)
		mean := shell.S.Value / modes
		shells[i] = Shell{shell.Q / modes, Estimate{mean, mean * math.Sqrt(2/modes)}, shell.Modes}
	}
	return shells, nil
}
