package x86

import (
	"cmp"
	"math"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/scheme/rhs"
)

// stencilCode is one turn of a kernel's inner loop, as operations. It equals twin.go of package fields.
type stencilCode struct {
	code
	Stencil
	// vector is the bytes of a register, and stride those of a turn.
	vector, stride int
	// literals holds 8 bytes of each constant vector.
	literals []uint64
	// unchanging holds the values that are the same in every turn, by their homes.
	unchanging map[operand]value
	// carried holds the vectors that one turn leaves to the next, in the highest registers. handed is what it leaves there.
	carried, handed []value
}

// sites is the work on one vector of a turn, which lies so many bytes ahead.
type sites struct {
	*stencilCode
	ahead int
	// lowered holds what there is of the program's values, and fields the vectors at the centre.
	lowered map[rhs.Value]value
	fields  []value
	tags
}

func lowerStencil(s Stencil, avx512 bool) *stencilCode {
	c := &stencilCode{code: code{avx512: avx512}, Stencil: s, vector: 32, unchanging: map[operand]value{}}
	if avx512 {
		c.vector = 64
	}
	// Stores past the cache are slow unless those of one line follow each other.
	if c.stride = c.vector; s.NonTemporal {
		c.stride = memory.Alignment
	}
	var turn []*sites
	for ahead := 0; ahead < c.stride; ahead += c.vector {
		v := &sites{stencilCode: c, ahead: ahead, lowered: map[rhs.Value]value{}}
		for field := range s.Program.Changes {
			v.fields = append(v.fields, v.in(centreRows, field, 0))
		}
		v.loadTags()
		// The Laplacians wait for memory, so they begin first where the registers allow.
		for i, in := range s.Program.Instructions {
			if in.Op == rhs.Laplacian && len(v.fields) <= 4 {
				v.lower(rhs.Value(i))
			}
		}
		turn = append(turn, v)
	}
	for field := range s.Program.Changes {
		var results []value
		for _, v := range turn {
			results = append(results, v.result(field))
		}
		for i, v := range turn {
			// The writer finds the field's address.
			place := present(outRows, v.ahead)
			place.register = field
			c.put(map[bool]opcode{false: store, true: storePastCache}[s.NonTemporal], results[i], place)
		}
	}
	for i, v := range c.handed {
		c.put(store, v, operand{register: registerCount(avx512) - len(c.handed) + i})
	}
	c.firstSpill = len(c.literals)
	return c
}

func (c *stencilCode) put(op opcode, v value, place operand) {
	c.operations = append(c.operations, operation{op: op, result: nowhere, inputs: []value{v}, place: place})
}

// mostUsed returns up to so many of the unchanging values.
func (c *stencilCode) mostUsed(most int) []value {
	uses := make([]int, len(c.homes))
	for _, o := range c.operations {
		for _, input := range o.inputs {
			uses[input]++
		}
	}
	var values []value
	for _, v := range c.unchanging {
		values = append(values, v)
	}
	slices.SortFunc(values, func(a, b value) int { return cmp.Or(uses[b]-uses[a], int(a-b)) })
	return values[:min(most, len(values))]
}

func (c *stencilCode) unchangingAt(home operand) value {
	if _, known := c.unchanging[home]; !known {
		c.unchanging[home] = c.newValue(home)
	}
	return c.unchanging[home]
}

// literal returns a vector in which every 8 bytes have these bits.
func (c *stencilCode) literal(bits uint64) value {
	if !slices.Contains(c.literals, bits) {
		c.literals = append(c.literals, bits)
	}
	return c.unchangingAt(workspaceSlot(slices.Index(c.literals, bits)))
}

// element returns a vector in which every element has the bits that suit the precision.
func (c *stencilCode) element(single uint32, double uint64) value {
	if c.Size == 4 {
		return c.literal(uint64(single) * (1<<32 + 1))
	}
	return c.literal(double)
}

func (c *stencilCode) float(single, double float64) value {
	return c.element(math.Float32bits(float32(single)), math.Float64bits(double))
}

func (c *stencilCode) number(x float64) value { return c.float(x, x) }

func (c *stencilCode) add(a, b value) value { return c.emit(addFloat, 0, a, b) }
func (c *stencilCode) sub(a, b value) value { return c.emit(subtractFloat, 0, a, b) }
func (c *stencilCode) mul(a, b value) value { return c.emit(multiplyFloat, 0, a, b) }

// addByFMA rounds as add does, and keeps the multipliers busy where there are twice as many sums as products.
func (c *stencilCode) addByFMA(a, b value) value { return c.emit(multiplyAdd, 0, a, c.number(1), b) }

// choose takes a mask whose words are all ones or all zeros.
func (c *stencilCode) choose(mask, set, unset value) value {
	if c.avx512 {
		return c.emit(ternary, 0b11001010, mask, set, unset)
	}
	return c.emit(blendBy, 0, unset, set, mask)
}

// in returns a field's or a map's vector in some rows, so many bytes beside these sites.
func (v *sites) in(rows gpr, field, beside int) value {
	return v.newValue(present(rows, field*v.FieldPitch+v.ahead+beside))
}

// result may store the partial results too. It has read the field's base when it returns, so the result may overwrite that.
func (v *sites) result(field int) value {
	own := v.fields[field]
	if v.Pass == Average {
		self := v.number(float64(v.Averaged - 2*v.Dim))
		if v.Kinds > 0 {
			self = v.sub(v.number(float64(v.Averaged)), v.neighbourCount())
		}
		mean := v.emit(divideFloat, 0, v.add(v.neighbours(field), v.mul(own, self)), v.number(float64(v.Averaged)))
		if v.Kinds > 0 {
			return v.choose(v.moves, mean, own)
		}
		return mean
	}
	change, y := v.lower(v.Program.Changes[field]), v.in(baseRows, field, 0)
	if v.Kinds > 0 {
		change = v.emit(and, 0, change, v.moves)
	}
	if v.Pass == Combine {
		y1 := v.in(partialRows, field, 0)
		half := v.sub(own, y)
		sum := v.add(v.add(v.sub(y1, y), change), v.add(half, half))
		v.put(store, v.addByFMA(v.mul(sum, v.number(1.0/3)), y), v.homes[y1])
	}
	return v.add(change, y)
}

// neighbours returns their sum.
func (v *sites) neighbours(field int) value {
	west, east := v.in(centreRows, field, -v.Size), v.in(centreRows, field, v.Size)
	if v.avx512 { // Every unaligned load would cross a cache line.
		const mostCarried = 8
		words, own := uint8(v.Size/4), v.fields[field]
		previous, next := v.in(centreRows, field, -v.vector), v.in(centreRows, field, v.vector)
		west, east = v.emit(align, 16-words, own, previous), v.emit(align, words, next, own)
		if len(v.carried) < mostCarried {
			v.carried, v.handed = append(v.carried, previous, own), append(v.handed, own, next)
		}
	}
	sum := v.addByFMA(west, east)
	if v.Dim == 3 {
		sum = v.add(sum, v.add(v.in(centreRows, field, -v.Pitch), v.in(centreRows, field, v.Pitch)))
	}
	if v.Dim >= 2 {
		sum = v.add(sum, v.add(v.in(belowRows, field, 0), v.in(aboveRows, field, 0)))
	}
	return sum
}

// lower emits a value of the program when it is first needed, so that few are alive at once.
func (v *sites) lower(source rhs.Value) value {
	if _, done := v.lowered[source]; !done {
		in := &v.Program.Instructions[source]
		var args []value
		for _, arg := range in.Args() {
			args = append(args, v.lower(arg))
		}
		v.lowered[source] = v.lowerInstruction(in, args)
	}
	return v.lowered[source]
}

func (v *sites) lowerInstruction(in *rhs.Instruction, args []value) value {
	const roundDownQuietly = 0b1001
	fractionBits := map[int]uint8{4: 23, 8: 52}[v.Size]
	// Added to this, a whole number stands in the lowest bits with the bias of an exponent.
	biased := func() value { return v.float(0x1p23+127, 0x1p52+1023) }
	switch in.Op {
	case rhs.Field:
		return v.fields[in.Index]
	case rhs.Laplacian:
		return v.sub(v.neighbours(in.Index), v.mul(v.fields[in.Index], v.neighbourCount()))
	case rhs.Number:
		if v.Program.ByKind[in.Index] {
			return v.pickByKind(in.Index*ColumnBytes, v.Kinds)
		}
		return v.unchangingAt(memoryAt(table, in.Index*ColumnBytes))
	case rhs.Map:
		return v.in(mapRows, in.Index, 0)
	case rhs.Constant:
		return v.number(math.Float64frombits(in.Bits))
	case rhs.Negate:
		return v.emit(xor, 0, args[0], v.element(1<<31, 1<<63))
	case rhs.Abs:
		return v.emit(and, 0, args[0], v.element(1<<31-1, 1<<63-1))
	case rhs.Floor:
		return v.emit(floor, roundDownQuietly, args...)
	case rhs.PowerOfTwo:
		return v.emit(shiftUp, fractionBits, v.add(args[0], biased()))
	case rhs.Exponent:
		return v.sub(v.emit(or, 0, v.emit(shiftDown, fractionBits, args...), v.float(0x1p23, 0x1p52)), biased())
	case rhs.Mantissa:
		return v.emit(or, 0, v.emit(and, 0, args[0], v.element(1<<23-1, 1<<52-1)), v.number(1))
	case rhs.IsNaN:
		const unordered = 3
		return v.emit(compare, unordered, args[0], args[0])
	case rhs.Less, rhs.LessOrEqual, rhs.Equal:
		return v.emit(compare, map[rhs.Op]uint8{rhs.Equal: 0, rhs.Less: 1, rhs.LessOrEqual: 2}[in.Op], args...)
	case rhs.Select:
		return v.choose(args[0], args[1], args[2])
	default:
		op := map[rhs.Op]opcode{
			rhs.Sqrt: sqrt, rhs.Add: addFloat, rhs.Subtract: subtractFloat, rhs.Multiply: multiplyFloat, rhs.Divide: divideFloat,
			rhs.Min: minFloat, rhs.Max: maxFloat,
		}[in.Op]
		return v.emit(op, 0, args...)
	}
}
