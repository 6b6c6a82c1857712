package fields

import (
	"math"
	"unsafe"
)

// flusher is the arithmetic of an x86 processor that flushes denormal numbers to zero, for the
// processors that keep them. shaders/fields/arithmetic.glsl does the same, and says why it is exact.
type flusher[T float] struct {
	// Beside a value above clear, a denormal term vanishes in the sum.
	smallest, clear T
}

func newFlusher[T float]() flusher[T] {
	smallest, clearOfIt := 0x1p-1022, 1e-200
	if unsafe.Sizeof(T(0)) == 4 {
		smallest, clearOfIt = 0x1p-126, 1e-9
	}
	return flusher[T]{T(smallest), T(clearOfIt)}
}

// zeroBelow returns x, or a zero of its sign if the magnitude of judged is below least.
func zeroBelow[T float](x, judged, least T) T {
	if judged < least && judged > -least {
		return T(math.Copysign(0, float64(x)))
	}
	return x
}

func (f flusher[T]) flush(x T) T  { return zeroBelow(x, x, f.smallest) }
func (f flusher[T]) add(a, b T) T { return f.flush(f.flush(a) + f.flush(b)) }

func (f flusher[T]) times(a, b T) T {
	doubled := times(2*f.flush(a), f.flush(b))
	return zeroBelow(times(doubled, 0.5), doubled, 2*f.smallest)
}

func (f flusher[T]) neighbours(dim int, r *row[T], i int) T {
	sum := f.add(r.west[i], r.east[i])
	if dim == 3 {
		sum = f.add(sum, f.add(r.south[i], r.north[i]))
	}
	if dim >= 2 {
		sum = f.add(sum, f.add(r.below[i], r.above[i]))
	}
	return sum
}

func (f flusher[T]) nearUnderflow(values []T) bool {
	for _, value := range values {
		if value < f.clear && value > -f.clear {
			return true
		}
	}
	return false
}

// stage equals stageRow on a processor that flushes.
func (f flusher[T]) stage(o *operands, r *row[T], combining bool) {
	if !f.nearUnderflow(r.own) && !f.nearUnderflow(r.base) {
		stageRow(o, r, combining)
		return
	}
	diffusion, rate, byOther, byOwn := r.constants()
	for i, own := range r.own {
		change := f.times(f.add(f.add(rate, -f.times(byOther, r.other[i])), -f.times(byOwn, own)), own)
		if o.dim > 0 {
			change = f.add(change, f.times(diffusion, f.add(f.neighbours(o.dim, r, i), -times(r.count, f.flush(own)))))
		}
		y := r.base[i]
		if combining {
			r.partial[i] = f.add(y, f.times(1.0/3, f.add(f.add(f.add(r.partial[i], -y), change), times(2, f.add(own, -y)))))
		}
		r.results[i] = f.add(y, change)
	}
}

// average equals averageRow on a processor that flushes.
func (f flusher[T]) average(o *operands, r *row[T]) {
	averageRow(o, r)
	self, count := r.self, T(o.count)
	for i, mean := range r.results {
		if mean < f.clear && mean > -f.clear {
			sum := f.add(f.neighbours(o.dim, r, i), times(self, f.flush(r.own[i])))
			r.results[i] = zeroBelow(sum/count, sum, count*f.smallest)
		}
	}
}

// flushingKernels are twinKernels for a processor that keeps denormal numbers.
func flushingKernels[T float, Bits uint32 | uint64]() kernels {
	f, k := newFlusher[T](), twinKernels[T, Bits]()
	k.stage = func(o *operands) { eachRow(o, func(r row[T]) { f.stage(o, &r, false) }) }
	k.combine = func(o *operands) { eachRow(o, func(r row[T]) { f.stage(o, &r, true) }) }
	k.average = func(o *operands) { eachRow(o, func(r row[T]) { f.average(o, &r) }) }
	return k
}
