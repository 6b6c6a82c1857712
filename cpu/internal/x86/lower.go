package x86

import (
	"math"
	"slices"

	"github.com/lotka-sim/lotka/internal/scheme/circuit"
)

// value names the result of an operation, or something in memory.
type value int

// operation is an instruction whose registers are not yet assigned.
type operation struct {
	op        opcode
	result    value
	inputs    []value
	immediate uint8
	// place is where a store writes, or a broadcast or a widen reads.
	place operand
}

// code is a circuit as operations.
type code struct {
	avx512 bool
	draws  int
	// firstSpill is the workspace's first slot after the draws and the constants.
	firstSpill int
	operations []operation
	// homes holds, for each value, the memory that it can be read from, if any.
	homes     []operand
	constants []Constant
	known     map[Constant]value
}

func (c *code) newValue(home operand) value {
	c.homes = append(c.homes, home)
	return value(len(c.homes) - 1)
}

func (c *code) emit(op opcode, immediate uint8, inputs ...value) value {
	result := c.newValue(operand{})
	c.operations = append(c.operations, operation{op: op, result: result, inputs: inputs, immediate: immediate})
	return result
}

func (c *code) constant(kind ConstantKind, n uint32) value {
	key := Constant{kind, n}
	if _, ok := c.known[key]; !ok {
		c.known[key] = c.newValue(workspaceSlot(c.draws + len(c.constants)))
		c.constants = append(c.constants, key)
	}
	return c.known[key]
}

// lower takes each gate so many times, for consecutive registers of a vector.
func lower(source *circuit.Circuit, avx512 bool, registers int) *code {
	c := &code{avx512: avx512, draws: source.Draws, known: map[Constant]value{}}
	cones := make([]cone, len(source.Gates))
	if avx512 {
		cones = fuse(source.Gates)
	}
	ahead, values := c.drawAhead(), make([][]value, registers)
	for i := range source.Gates {
		for k := range values {
			values[k] = append(values[k], c.lowerGate(source.Gates, i, cones[i], values[k], k*circuit.VectorBytes/registers))
		}
	}
	// The stores leave registers free, and the arithmetic units idle. AVX-512 is through them too soon for the long chain of draws.
	from := max(0, slices.IndexFunc(c.operations, func(o operation) bool { return o.op == store }))
	if avx512 {
		from = from * 2 / 3
	}
	c.operations = append(c.operations[:from:from], intersperse(c.operations[from:], ahead)...)
	c.dropUnused()
	c.firstSpill = c.draws + len(c.constants)
	return c
}

// lowerGate returns the value of gate i, given those of the earlier ones. It reaches memory so many bytes into a vector.
func (c *code) lowerGate(gates []circuit.Gate, i int, cone cone, values []value, bytes int) value {
	gate := gates[i]
	place := memoryAt(pointerRegister(gate.Place.Pointer), gate.Place.Slot*circuit.VectorBytes+bytes)
	var in []value
	for _, input := range gate.Inputs() {
		in = append(in, values[input])
	}
	switch {
	case gate.Op == circuit.Const:
		return c.constant(Literal, gate.N)
	case gate.Op == circuit.Param:
		return c.constant(Parameter, gate.N)
	case gate.Op == circuit.Draw:
		return c.newValue(workspaceSlot(int(gate.N)))
	case gate.Op == circuit.Load:
		return c.newValue(place)
	case gate.Op == circuit.Store:
		c.operations = append(c.operations, operation{op: store, result: nowhere, inputs: in, place: place})
		return nowhere
	case cone.absorbed:
		return nowhere
	case cone.fused:
		return c.emit(ternary, cone.truthTable(gates, i), cone.inputs(values)...)
	default:
		return c.gate(gate, in)
	}
}

func (c *code) gate(gate circuit.Gate, in []value) value {
	switch gate.Op {
	case circuit.Not:
		return c.emit(xor, 0, in[0], c.constant(Literal, math.MaxUint32))
	case circuit.AndNot:
		return c.emit(andNot, 0, in[1], in[0])
	case circuit.Mux:
		return c.emit(or, 0, c.emit(and, 0, in[0], in[1]), c.emit(andNot, 0, in[0], in[2]))
	case circuit.Sign:
		return c.emit(shiftSigned, 31, in[0])
	default:
		op := map[circuit.Op]opcode{
			circuit.And: and, circuit.Or: or, circuit.Xor: xor, circuit.Add: add, circuit.Sub: subtract,
			circuit.Shl: shiftLeft, circuit.Shr: shiftRight, circuit.ShlBy: shiftLeftBy, circuit.ShrBy: shiftRightBy,
		}[gate.Op]
		return c.emit(op, uint8(gate.N), in...)
	}
}

// intersperse spreads two independent lists of operations evenly among each other.
func intersperse(a, b []operation) (merged []operation) {
	const group = 8
	n := max(1, len(b)/group)
	for i := range n {
		merged = append(append(merged, b[len(b)*i/n:len(b)*(i+1)/n]...), a[len(a)*i/n:len(a)*(i+1)/n]...)
	}
	return merged
}

// dropUnused removes the operations that no store depends on, such as the stream's last state.
func (c *code) dropUnused() {
	used, kept := make([]bool, len(c.homes)), len(c.operations)
	for i := len(c.operations) - 1; i >= 0; i-- {
		if o := c.operations[i]; o.op == store || used[o.result] {
			for _, input := range o.inputs {
				used[input] = true
			}
			kept--
			c.operations[kept] = o
		}
	}
	c.operations = c.operations[kept:]
}
