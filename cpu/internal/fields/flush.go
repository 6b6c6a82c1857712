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

func newFlusher[T float]() *flusher[T] {
	smallest, clearOfIt := 0x1p-1022, 1e-200
	if unsafe.Sizeof(T(0)) == 4 {
		smallest, clearOfIt = 0x1p-126, 1e-9
	}
	return &flusher[T]{T(smallest), T(clearOfIt)}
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

// addNeighbours takes them in pairs, x first and the last axis last.
func (f flusher[T]) addNeighbours(dim int, around [6]T, weight, own T) T {
	sum := f.add(around[0], around[1])
	if dim == 3 {
		sum = f.add(sum, f.add(around[2], around[3]))
	}
	if dim >= 2 {
		sum = f.add(sum, f.add(around[4], around[5]))
	}
	return f.add(sum, -times(weight, f.flush(own)))
}

func (f flusher[T]) combined(y, y1, y2, change T) T {
	return f.add(y, f.times(1.0/3, f.add(f.add(f.add(y1, -y), change), times(2, f.add(y2, -y)))))
}

func (f flusher[T]) nearUnderflow(values []T) bool {
	for _, value := range values {
		if value < f.clear && value > -f.clear {
			return true
		}
	}
	return false
}
