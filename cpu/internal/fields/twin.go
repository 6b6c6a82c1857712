package fields

import (
	"slices"
	"unsafe"

	"github.com/lotka-sim/lotka/cpu/internal/x86"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/scheme/rhs"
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
	// crowded is true if Hawick's program has a capacity.
	crowded bool

	*x86.Rows
	// at is the block's offset from the first row's start, and sites its length.
	at, sites int
	// tags is nil where all sites are alike. counts is for neighbourCounts.
	tags   []byte
	counts []T
	// values holds those of the program, in room unless they lie in the scratch. sums is spare room.
	values []operand[T]
	room   [][]T
	sums   []T
}

func newTwin[T float](s x86.Stencil, flushing bool) kernel {
	t := &twin[T]{Stencil: s, counts: slices.Repeat([]T{T(2 * s.Dim)}, blockSites), sums: make([]T, blockSites)}
	if flushing && s.Program.IsHawick {
		t.flusher = newFlusher[T]()
	}
	t.crowded = s.Program.IsHawick && slices.Contains(s.Program.Instructions, rhs.Instruction{Op: rhs.Number, Index: rhs.Crowding})
	t.prepare()
	return t.run
}

func (t *twin[T]) run(r *x86.Rows) {
	t.Rows = r
	for row, out, end := 0, 0, 0; end < r.Span; row, out = row+t.Pitch, out+r.OutPitch {
		end = min(row+r.Width, r.Span)
		for t.at = row; t.at < end; t.at += t.sites * t.Size {
			t.beginBlock(min(blockSites, (end-t.at)/t.Size))
			pass := t.stage
			switch {
			case t.Pass == x86.Average:
				pass = t.average
			case t.Program.IsHawick && !t.careful:
				pass = t.hawickStage
			default:
				t.evaluate()
			}
			for field := range t.Program.Changes {
				pass(field, memory.View[T](r.Out[field*r.OutFieldPitch+out+t.at-row:][:t.sites*t.Size]))
			}
		}
	}
}

func (t *twin[T]) beginBlock(sites int) {
	if t.sites = sites; t.Kinds > 0 {
		t.tags = t.Tags[t.at/t.Size:][:sites]
	}
	t.careful = false
	for field := 0; t.flusher != nil && field < len(t.Program.Changes); field++ {
		t.careful = t.careful || t.flusher.nearUnderflow(t.in(t.Centre, field)) || t.flusher.nearUnderflow(t.in(t.Base, field))
	}
}

// in returns the block's values of a field or a map, from an offset in the scratch.
func (t *twin[T]) in(offset, field int) []T {
	return memory.View[T](t.Scratch[offset+field*t.FieldPitch+t.at:][:t.sites*t.Size])
}

// neighbourCounts returns each site's.
func (t *twin[T]) neighbourCounts() []T {
	for i, tag := range t.tags {
		t.counts[i] = T(stencil.Tag(tag).Neighbours())
	}
	return t.counts[:t.sites]
}

// around returns a field at the neighbours, in pairs: x first, and the last axis last.
func (t *twin[T]) around(field, dim int) (neighbours [6][]T) {
	across := 0
	if dim == 3 {
		across = t.Pitch
	}
	for i, offset := range [...]int{t.Centre - t.Size, t.Centre + t.Size, t.Centre - across, t.Centre + across, t.Below, t.Above} {
		neighbours[i] = t.in(offset, field)
	}
	return neighbours
}

// addNeighbours sets dst to their sum, less weights times the site's own value.
func (t *twin[T]) addNeighbours(dst []T, field int, weights []T) {
	// Equal lengths spare the loops their bounds checks.
	n, a := len(dst), t.around(field, t.Dim)
	own, west, east, south, north, below, above := t.in(t.Centre, field)[:n], a[0][:n], a[1][:n], a[2][:n], a[3][:n], a[4][:n], a[5][:n]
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
	changes, base := t.values[t.Program.Changes[field]].values[:n], t.in(t.Base, field)[:n]
	for i, tag := range t.tags {
		if !stencil.Tag(tag).Moves() {
			changes[i] = 0
		}
	}
	if t.Pass == x86.Combine {
		partial, y2 := t.in(t.Partial, field)[:n], t.in(t.Centre, field)[:n]
		if t.careful {
			for i, y := range base {
				partial[i] = t.flusher.combined(y, partial[i], y2[i], changes[i])
			}
		} else {
			for i, y := range base {
				partial[i] = combined(y, partial[i], y2[i], changes[i])
			}
		}
	}
	t.add(results, perSite(base), perSite(changes))
}

func combined[T float](y, y1, y2, change T) T {
	return y + times(y1-y+change+times(2, y2-y), 1.0/3)
}

// average sets the results to the mean around the centre.
func (t *twin[T]) average(field int, results []T) {
	own, count, weights := t.in(t.Centre, field), T(t.Averaged), t.sums[:len(results)]
	for i, neighbours := range t.neighbourCounts() {
		weights[i] = -(count - neighbours)
	}
	// A large site among empty ones has a small mean.
	if t.addNeighbours(results, field, weights); t.flusher != nil && !t.careful && t.flusher.nearUnderflow(results) {
		t.careful = true
		t.addNeighbours(results, field, weights)
	}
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
