package fields

import (
	"unsafe"

	"github.com/lotka-sim/lotka/internal/core/memory"
)

type float interface{ float32 | float64 }

func times[T float](a, b T) T {
	return T(a * b) //nolint:unconvert // It keeps the compiler from fusing the product with a sum.
}

// neighbours returns the sum of those that a site has in a dimension.
func neighbours[T float](dim int, west, east, south, north, below, above T) T {
	switch dim {
	case 3:
		return west + east + (south + north) + (below + above)
	case 2:
		return west + east + (below + above)
	default:
		return west + east
	}
}

// stageRow sets its results to base plus the change at centre. With combining, it also turns partial
// from RK4's y1 into its b (see stencil.Scheme).
func stageRow[T float](o *operands, r *row[T], combining bool) {
	dim, count := o.dim, r.count
	diffusion, rate, byOther, byOwn := r.constants()
	// Equal lengths spare the loop its bounds checks.
	n := len(r.own)
	west, east, south, north, below, above := r.west[:n], r.east[:n], r.south[:n], r.north[:n], r.below[:n], r.above[:n]
	other, base, partial, results := r.other[:n], r.base[:n], r.partial[:n], r.results[:n]
	for i, own := range r.own[:n] {
		// The right-hand side, times the length of the stage: reactions, and then diffusion.
		change := times(own, rate-times(byOther, other[i])-times(byOwn, own))
		if dim > 0 {
			change += times(diffusion, neighbours(dim, west[i], east[i], south[i], north[i], below[i], above[i])-times(count, own))
		}
		y := base[i]
		results[i] = y + change
		if combining {
			partial[i] = combined(y, partial[i], own, change)
		}
	}
}

// constants returns the rates of the row's field, in the form of the prey's equation.
func (r *row[T]) constants() (diffusion, rate, byOther, byOwn T) {
	if r.field == 1 {
		return T(r.rates.PredatorDiffusion), T(-r.rates.Death), T(-r.rates.Conversion), 0
	}
	return T(r.rates.PreyDiffusion), T(r.rates.Growth), T(r.rates.Predation), T(r.rates.Crowding)
}

func combined[T float](y, y1, y2, change T) T {
	return y + times(y1-y+change+times(2, y2-y), 1.0/3)
}

// averageRow sets its results to the mean around centre.
func averageRow[T float](o *operands, r *row[T]) {
	self, count := r.self, T(o.count)
	for i, own := range r.own {
		sum := neighbours(o.dim, r.west[i], r.east[i], r.south[i], r.north[i], r.below[i], r.above[i])
		r.results[i] = (sum + times(self, own)) / count
	}
}

func copyRectangle[T uint32 | uint64](r *rectangle) {
	shift := 8*unsafe.Sizeof(T(0)) - 32
	largest, leastNegated := &r.seen.largest[0], &r.seen.leastNegated[0]
	for i := range r.rows {
		src := r.src[i*r.srcPitch:][:r.width]
		copy(r.dst[i*r.dstPitch:], src)
		for _, bits := range memory.View[T](src) {
			// These branches are seldom taken, which makes them faster than max.
			head := uint32(bits>>shift) &^ (1 << 31)
			if head > *largest {
				*largest = head
			}
			if -head > *leastNegated {
				*leastNegated = -head
			}
		}
	}
}

// twinKernels takes a precision, and the integer of its size.
func twinKernels[T float, Bits uint32 | uint64]() kernels {
	return kernels{
		vector:  int(unsafe.Sizeof(T(0))),
		stage:   func(o *operands) { eachRow(o, func(r row[T]) { stageRow(o, &r, false) }) },
		combine: func(o *operands) { eachRow(o, func(r row[T]) { stageRow(o, &r, true) }) },
		average: func(o *operands) { eachRow(o, func(r row[T]) { averageRow(o, &r) }) },
		copy:    copyRectangle[Bits],
	}
}
