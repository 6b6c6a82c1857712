package cpufield

import (
	"unsafe"

	"github.com/lotka-sim/lotka/internal/memory"
)

type float interface{ float32 | float64 }

func times[T float](a, b T) T {
	return T(a * b) //nolint:unconvert // It keeps the compiler from fusing the product with a sum.
}

// row is one row of a call's operands.
type row[T float] struct {
	*operands
	at, sites int
}

// eachRow calls do with each row and the place of its results, and reports whether those are finite.
func eachRow[T float](o *operands, do func(r row[T], prey, predators []T)) bool {
	var zero T // Stays zero unless it meets a NaN or an infinity.
	for at, out := 0, 0; at < o.span; at, out = at+o.pitch, out+o.outPitch {
		width := min(o.width, o.span-at)
		prey, predators := memory.View[T](o.prey[out:out+width]), memory.View[T](o.predators[out:out+width])
		do(row[T]{o, at, len(prey)}, prey, predators)
		for i, u := range prey {
			zero += u*0 + predators[i]*0
		}
	}
	return zero == 0
}

func (r row[T]) values(offset, field int) []T {
	return memory.View[T](r.window[offset+field*r.field+r.at:])[:r.sites]
}

// neighbours returns the rows that hold a field's neighbours, in pairs.
func (r row[T]) neighbours(field int) (n stencilRows[T]) {
	size := int(unsafe.Sizeof(T(0)))
	n.dim = r.dim
	n.west, n.east = r.values(r.centre-size, field), r.values(r.centre+size, field)
	n.below, n.above = r.values(r.below, field), r.values(r.above, field)
	if r.dim == 3 {
		n.south, n.north = r.values(r.centre-r.pitch, field), r.values(r.centre+r.pitch, field)
	}
	return n
}

type stencilRows[T float] struct {
	dim                                    int
	west, east, south, north, below, above []T
}

func (n *stencilRows[T]) sum(i int) T {
	sum := n.west[i] + n.east[i]
	if n.dim == 3 {
		sum += n.south[i] + n.north[i]
	}
	if n.dim >= 2 {
		sum += n.below[i] + n.above[i]
	}
	return sum
}

// stage sets its results to base plus the change at centre. With blending, it also turns blend from
// RK4's y1 into its b (see stencil.Scheme).
func stage[T float](o *operands, blending bool) bool {
	diffuseU, diffuseV, count := T(o.rates.PreyDiffusion), T(o.rates.PredatorDiffusion), T(o.count)
	growth, predation, crowding := T(o.rates.Growth), T(o.rates.Predation), T(o.rates.Crowding)
	conversion, death := T(o.rates.Conversion), T(o.rates.Death)
	return eachRow(o, func(r row[T], outU, outV []T) {
		aroundU, aroundV := r.neighbours(0), r.neighbours(1)
		centreU, centreV := r.values(o.centre, 0), r.values(o.centre, 1)
		baseU, baseV := r.values(o.base, 0), r.values(o.base, 1)
		blendU, blendV := r.values(o.blend, 0), r.values(o.blend, 1)
		for i, u := range centreU {
			v := centreV[i]
			du := times(u, growth-times(predation, v)-times(crowding, u))
			dv := times(v, times(conversion, u)-death)
			if o.dim > 0 {
				du += times(diffuseU, aroundU.sum(i)-times(count, u))
				dv += times(diffuseV, aroundV.sum(i)-times(count, v))
			}
			if blending {
				blendU[i], blendV[i] = blended(baseU[i], blendU[i], u, du), blended(baseV[i], blendV[i], v, dv)
			}
			outU[i], outV[i] = baseU[i]+du, baseV[i]+dv
		}
	})
}

func blended[T float](y, y1, y2, change T) T {
	return y + times(y1-y+change+times(2, y2-y), 1.0/3)
}

// average sets its results to the mean around centre.
func average[T float](o *operands) bool {
	self, count := T(o.self), T(o.count)
	return eachRow(o, func(r row[T], prey, predators []T) {
		for field, out := range [][]T{prey, predators} {
			around := r.neighbours(field)
			for i, value := range r.values(o.centre, field) {
				out[i] = (around.sum(i) + times(self, value)) / count
			}
		}
	})
}

func copyRectangle(r *rectangle) {
	for i := range r.rows {
		copy(r.dst[i*r.dstPitch:][:r.width], r.src[i*r.srcPitch:][:r.width])
	}
}

func twinKernels[T float]() kernels {
	return kernels{
		vector:  int(unsafe.Sizeof(T(0))),
		stage:   func(o *operands) bool { return stage[T](o, false) },
		blend:   func(o *operands) bool { return stage[T](o, true) },
		average: average[T],
		copy:    copyRectangle,
	}
}
