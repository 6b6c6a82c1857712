package fields

import (
	"slices"
	"unsafe"

	"github.com/lotka-sim/lotka/cpu/internal/x86"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/scheme/stencil"
)

type float interface{ float32 | float64 }

func times[T float](a, b T) T {
	return T(a * b) //nolint:unconvert // It keeps the compiler from fusing the product with a sum.
}

// blockSites is the most sites that a twin takes through the program at once.
const blockSites = 256

// twin is a kernel in plain Go. It takes a block of sites through one operation at a time.
type twin[T float] struct {
	x86.Stencil
	// flusher is nil unless denormal numbers must be flushed in software. careful is true in a block that may meet some.
	flusher *flusher[T]
	careful bool

	*x86.Rows
	// at is the block's offset from the first row's start, and sites its length.
	at, sites int
	// tags is nil where all sites are alike. counts holds each site's number of neighbours.
	tags   []byte
	counts []T
	// values holds those of the program, in room unless they lie in the scratch. sums is spare room.
	values, room [][]T
	sums         []T
}

func newTwin[T float](s x86.Stencil, flushing bool) kernel {
	t := &twin[T]{Stencil: s, counts: slices.Repeat([]T{T(2 * s.Dim)}, blockSites), sums: make([]T, blockSites)}
	if flushing && s.Program.ExactUnderflow {
		t.flusher = newFlusher[T]()
	}
	t.prepare()
	return t.run
}

func (t *twin[T]) run(r *x86.Rows) {
	t.Rows = r
	for row, out, end := 0, 0, 0; end < r.Span; row, out = row+t.Pitch, out+r.OutPitch {
		end = min(row+r.Width, r.Span)
		for t.at = row; t.at < end; t.at += t.sites * t.Size {
			t.beginBlock(min(blockSites, (end-t.at)/t.Size))
			if t.Pass != x86.Average {
				t.evaluate()
			}
			for field := range t.Program.Changes {
				results := memory.View[T](r.Out[field*r.OutFieldPitch+out+t.at-row:][:t.sites*t.Size])
				if t.Pass == x86.Average {
					t.average(field, results)
				} else {
					t.stage(field, results)
				}
			}
		}
	}
}

func (t *twin[T]) beginBlock(sites int) {
	if t.sites = sites; t.Kinds > 0 {
		t.tags = t.Tags[t.at/t.Size:][:sites]
		for i, tag := range t.tags {
			t.counts[i] = T(stencil.Tag(tag).Neighbours())
		}
	}
	t.careful = false
	for field := 0; t.flusher != nil && field < len(t.Program.Changes); field++ {
		// A large site among empty ones has a small mean.
		t.careful = t.careful || t.Pass == x86.Average || t.flusher.nearUnderflow(t.in(t.Centre, field)) || t.flusher.nearUnderflow(t.in(t.Base, field))
	}
}

// in returns the block's values of a field or a map, from an offset in the scratch.
func (t *twin[T]) in(offset, field int) []T {
	return memory.View[T](t.Scratch[offset+field*t.FieldPitch+t.at:][:t.sites*t.Size])
}

// addNeighbours sets dst to their sum, less weights times the site's own value.
func (t *twin[T]) addNeighbours(dst []T, field int, weights []T) {
	n, across := len(dst), 0
	if t.Dim == 3 {
		across = t.Pitch
	}
	// Equal lengths spare the loops their bounds checks.
	own, west, east := t.in(t.Centre, field)[:n], t.in(t.Centre-t.Size, field)[:n], t.in(t.Centre+t.Size, field)[:n]
	south, north := t.in(t.Centre-across, field)[:n], t.in(t.Centre+across, field)[:n]
	below, above := t.in(t.Below, field)[:n], t.in(t.Above, field)[:n]
	switch weights = weights[:n]; {
	case t.careful:
		for i := range dst {
			dst[i] = t.flusher.addNeighbours(t.Dim, [...]T{west[i], east[i], south[i], north[i], below[i], above[i]}, weights[i], own[i])
		}
	case t.Dim == 3:
		for i := range dst {
			dst[i] = west[i] + east[i] + (south[i] + north[i]) + (below[i] + above[i]) - times(weights[i], own[i])
		}
	case t.Dim == 2:
		for i := range dst {
			dst[i] = west[i] + east[i] + (below[i] + above[i]) - times(weights[i], own[i])
		}
	default:
		for i := range dst {
			dst[i] = west[i] + east[i] - times(weights[i], own[i])
		}
	}
}

// stage sets the results to base plus the change. In x86.Combine it also turns partial from RK4's y1 into its b.
func (t *twin[T]) stage(field int, results []T) {
	n := len(results)
	changes, base := t.values[t.Program.Changes[field]][:n], t.in(t.Base, field)[:n]
	for i, tag := range t.tags {
		if !stencil.Tag(tag).Moves() {
			changes[i] = 0
		}
	}
	if t.Pass == x86.Combine {
		partial, y2 := t.in(t.Partial, field)[:n], t.in(t.Centre, field)[:n]
		for i, y := range base {
			if t.careful {
				partial[i] = t.flusher.combined(y, partial[i], y2[i], changes[i])
			} else {
				partial[i] = y + times(partial[i]-y+changes[i]+times(2, y2[i]-y), 1.0/3)
			}
		}
	}
	t.add(results, base, changes)
}

// average sets the results to the mean around the centre.
func (t *twin[T]) average(field int, results []T) {
	own, count, weights := t.in(t.Centre, field), T(t.Averaged), t.sums[:len(results)]
	for i := range weights {
		weights[i] = -(count - t.counts[i])
	}
	t.addNeighbours(results, field, weights)
	for i, sum := range results {
		switch results[i] = sum / count; {
		case t.tags != nil && !stencil.Tag(t.tags[i]).Moves():
			results[i] = own[i]
		case t.flusher != nil:
			results[i] = zeroBelow(results[i], sum, count*t.flusher.smallest)
		}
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

// twinKernels takes the bytes of a value, and whether the processor keeps denormal numbers.
func twinKernels(size int, flushing bool) kernels {
	k, twin := kernels{vector: size, copy: copyRectangle[uint32]}, newTwin[float32]
	if size == 8 {
		k.copy, twin = copyRectangle[uint64], newTwin[float64]
	}
	k.compile = func(s x86.Stencil) (func() kernel, func() error, error) {
		return func() kernel { return twin(s, flushing) }, func() error { return nil }, nil
	}
	return k
}
