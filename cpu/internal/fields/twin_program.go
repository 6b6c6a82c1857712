package fields

import (
	"math"

	"github.com/lotka-sim/lotka/cpu/internal/x86"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/scheme/rhs"
	"github.com/lotka-sim/lotka/internal/scheme/stencil"
)

// unrolled is the number of sites in one turn of the commonest loops.
const unrolled = 8

// operand is a value of the program on a block: that of site i is at i&mask. One that is the same on all sites has a
// mask of 0, and is repeated for a turn.
type operand[T float] struct {
	values []T
	mask   int
}

func perSite[T float](values []T) operand[T] { return operand[T]{values, -1} }

func (o operand[T]) at(i int) T { return o.values[i&o.mask] }

func (o operand[T]) turn(i int) *[unrolled]T { return (*[unrolled]T)(o.values[i&o.mask:]) }

// prepare gives each value of the program its room, and the constants their values.
func (t *twin[T]) prepare() {
	t.values = make([]operand[T], len(t.Program.Instructions))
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
			t.addNeighbours(dst, in.Index, t.neighbourCounts())
		case rhs.Number:
			column := (*[16]T)(memory.View[T](t.Table[in.Index*x86.ColumnBytes:]))
			if !t.Program.ByKind[in.Index] {
				t.values[i] = operand[T]{values: column[:]}
				continue
			}
			for site, tag := range t.tags[:len(dst)] {
				dst[site] = column[stencil.Tag(tag).Kind()]
			}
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
		t.values[i] = perSite(dst)
	}
}

func (t *twin[T]) add(dst []T, a, b operand[T]) {
	if t.careful {
		each(dst, a, b, t.flusher.add)
		return
	}
	i := 0
	for ; i+unrolled <= len(dst); i += unrolled {
		d, x, y := (*[unrolled]T)(dst[i:]), a.turn(i), b.turn(i)
		d[0], d[1], d[2], d[3] = x[0]+y[0], x[1]+y[1], x[2]+y[2], x[3]+y[3]
		d[4], d[5], d[6], d[7] = x[4]+y[4], x[5]+y[5], x[6]+y[6], x[7]+y[7]
	}
	for ; i < len(dst); i++ {
		dst[i] = a.at(i) + b.at(i)
	}
}

func (t *twin[T]) subtract(dst []T, a, b operand[T]) {
	if t.careful {
		each(dst, a, b, func(x, y T) T { return t.flusher.add(x, -y) })
		return
	}
	i := 0
	for ; i+unrolled <= len(dst); i += unrolled {
		d, x, y := (*[unrolled]T)(dst[i:]), a.turn(i), b.turn(i)
		d[0], d[1], d[2], d[3] = x[0]-y[0], x[1]-y[1], x[2]-y[2], x[3]-y[3]
		d[4], d[5], d[6], d[7] = x[4]-y[4], x[5]-y[5], x[6]-y[6], x[7]-y[7]
	}
	for ; i < len(dst); i++ {
		dst[i] = a.at(i) - b.at(i)
	}
}

func (t *twin[T]) multiply(dst []T, a, b operand[T]) {
	if t.careful {
		each(dst, a, b, t.flusher.times)
		return
	}
	i := 0
	for ; i+unrolled <= len(dst); i += unrolled {
		d, x, y := (*[unrolled]T)(dst[i:]), a.turn(i), b.turn(i)
		d[0], d[1], d[2], d[3] = x[0]*y[0], x[1]*y[1], x[2]*y[2], x[3]*y[3]
		d[4], d[5], d[6], d[7] = x[4]*y[4], x[5]*y[5], x[6]*y[6], x[7]*y[7]
	}
	for ; i < len(dst); i++ {
		dst[i] = a.at(i) * b.at(i)
	}
}

func each[T float](dst []T, a, b operand[T], operation func(x, y T) T) {
	for i := range dst {
		dst[i] = operation(a.at(i), b.at(i))
	}
}

func either[T float](holds bool, x, y T) T {
	if holds {
		return x
	}
	return y
}

// apply does the rarer operations. A condition is 1 or 0.
func apply[T float](op rhs.Op, dst []T, a, b, c operand[T]) {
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
			dst[i] = either(a.at(i) != 0, b.at(i), c.at(i))
		}
	}
}
