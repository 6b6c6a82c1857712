package fields

import (
	"math"

	"github.com/lotka-sim/lotka/cpu/internal/x86"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/scheme/rhs"
	"github.com/lotka-sim/lotka/internal/scheme/stencil"
)

// prepare gives each value of the program its room, and the constants their values.
func (t *twin[T]) prepare() {
	t.values = make([][]T, len(t.Program.Instructions))
	for _, in := range t.Program.Instructions {
		room := memory.View[T](memory.Aligned(blockSites*t.Size + memory.Alignment))[:blockSites]
		if t.room = append(t.room, room); in.Op == rhs.Constant {
			fill(room, T(math.Float64frombits(in.Bits)))
		}
	}
}

func fill[T float](dst []T, value T) {
	for i := range dst {
		dst[i] = value
	}
}

// evaluate takes the block through the program.
func (t *twin[T]) evaluate() {
	for i := range t.Program.Instructions {
		in, dst := &t.Program.Instructions[i], t.room[i][:t.sites]
		switch args := in.Args(); in.Op {
		case rhs.Field:
			dst = t.in(t.Centre, in.Index)
		case rhs.Map:
			dst = t.in(t.Maps, in.Index)
		case rhs.Laplacian:
			t.addNeighbours(dst, in.Index, t.counts)
		case rhs.Number:
			t.pick(dst, in.Index)
		case rhs.Constant:
		case rhs.Add:
			t.add(dst, t.values[args[0]], t.values[args[1]])
		case rhs.Subtract:
			t.subtract(dst, t.values[args[0]], t.values[args[1]])
		case rhs.Multiply:
			t.multiply(dst, t.values[args[0]], t.values[args[1]])
		default:
			apply(in.Op, dst, t.values[args[0]], t.values[args[min(1, len(args)-1)]], t.values[args[len(args)-1]])
		}
		t.values[i] = dst
	}
}

// pick sets dst to each site's value of a number.
func (t *twin[T]) pick(dst []T, number int) {
	column := (*[16]T)(memory.View[T](t.Table[number*x86.ColumnBytes:]))
	if !t.Program.ByKind[number] {
		fill(dst, column[0])
		return
	}
	for i, tag := range t.tags[:len(dst)] {
		dst[i] = column[stencil.Tag(tag).Kind()]
	}
}

func (t *twin[T]) add(dst, a, b []T) {
	if a, b = a[:len(dst)], b[:len(dst)]; t.careful {
		each(dst, a, b, t.flusher.add)
		return
	}
	for i := range dst {
		dst[i] = a[i] + b[i]
	}
}

func (t *twin[T]) subtract(dst, a, b []T) {
	if a, b = a[:len(dst)], b[:len(dst)]; t.careful {
		each(dst, a, b, func(x, y T) T { return t.flusher.add(x, -y) })
		return
	}
	for i := range dst {
		dst[i] = a[i] - b[i]
	}
}

func (t *twin[T]) multiply(dst, a, b []T) {
	if a, b = a[:len(dst)], b[:len(dst)]; t.careful {
		each(dst, a, b, t.flusher.times)
		return
	}
	for i := range dst {
		dst[i] = a[i] * b[i]
	}
}

func each[T float](dst, a, b []T, operation func(x, y T) T) {
	a, b = a[:len(dst)], b[:len(dst)]
	for i := range dst {
		dst[i] = operation(a[i], b[i])
	}
}

func either[T float](holds bool, x, y T) T {
	if holds {
		return x
	}
	return y
}

// apply does the rarer operations. A condition is 1 or 0.
func apply[T float](op rhs.Op, dst, a, b, c []T) {
	switch op {
	case rhs.Negate:
		each(dst, a, a, func(x, _ T) T { return -x })
	case rhs.Abs:
		each(dst, a, a, func(x, _ T) T { return T(math.Abs(float64(x))) })
	case rhs.Sqrt:
		each(dst, a, a, func(x, _ T) T { return T(math.Sqrt(float64(x))) })
	case rhs.Floor:
		each(dst, a, a, func(x, _ T) T { return T(math.Floor(float64(x))) })
	case rhs.PowerOfTwo:
		each(dst, a, a, func(x, _ T) T { return T(math.Float64frombits(uint64(int64(x)+1023) << 52)) })
	case rhs.Exponent:
		each(dst, a, a, func(x, _ T) T { return T(int(math.Float64bits(float64(x))>>52) - 1023) })
	case rhs.Mantissa:
		each(dst, a, a, func(x, _ T) T { return T(math.Float64frombits(math.Float64bits(float64(x))&(1<<52-1) | 1023<<52)) })
	case rhs.IsNaN:
		each(dst, a, a, func(x, _ T) T { return either[T](math.IsNaN(float64(x)), 1, 0) })
	case rhs.Less:
		each(dst, a, b, func(x, y T) T { return either[T](x < y, 1, 0) })
	case rhs.LessOrEqual:
		each(dst, a, b, func(x, y T) T { return either[T](x <= y, 1, 0) })
	case rhs.Equal:
		each(dst, a, b, func(x, y T) T { return either[T](x == y, 1, 0) })
	case rhs.Divide:
		each(dst, a, b, func(x, y T) T { return x / y })
	case rhs.Min:
		each(dst, a, b, func(x, y T) T { return either(x < y, x, y) })
	case rhs.Max:
		each(dst, a, b, func(x, y T) T { return either(x > y, x, y) })
	default:
		for i := range dst {
			dst[i] = either(a[i] != 0, b[i], c[i])
		}
	}
}
