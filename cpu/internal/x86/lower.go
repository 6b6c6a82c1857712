package x86

import (
	"math"

	"github.com/lotka-sim/lotka/internal/scheme/circuit"
)

// value names the result of a step, or something in memory.
type value int

// step is an instruction whose registers are not yet assigned.
type step struct {
	op        opcode
	result    value
	inputs    []value
	immediate uint8
	// place is where a store writes, or a broadcast reads.
	place operand
}

// code is a circuit as steps.
type code struct {
	wide  bool
	draws int
	steps []step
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
	c.steps = append(c.steps, step{op: op, result: result, inputs: inputs, immediate: immediate})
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

func placeOperand(place circuit.Place) operand {
	return memoryAt(pointerRegister(place.Pointer), place.Slot*circuit.VectorBytes)
}

func lower(source *circuit.Circuit, wide bool) *code {
	c := &code{wide: wide, draws: source.Draws, known: map[Constant]value{}}
	values := make([]value, len(source.Gates))
	var cones []cone
	if wide {
		cones = fuse(source.Gates)
	}
	ahead := c.drawAhead()
	for i, gate := range source.Gates {
		var in []value
		for _, input := range gate.Inputs() {
			in = append(in, values[input])
		}
		switch {
		case gate.Op == circuit.Const:
			values[i] = c.constant(Literal, gate.N)
		case gate.Op == circuit.Param:
			values[i] = c.constant(Parameter, gate.N)
		case gate.Op == circuit.Draw:
			values[i] = c.newValue(workspaceSlot(int(gate.N)))
		case gate.Op == circuit.Load:
			values[i] = c.newValue(placeOperand(gate.Place))
		case gate.Op == circuit.Store:
			c.steps = append(c.steps, step{op: store, result: -1, inputs: in, place: placeOperand(gate.Place)})
		case wide && cones[i].absorbed:
		case wide && cones[i].fused:
			values[i] = c.emit(ternary, cones[i].table(source.Gates, i), cones[i].inputs(values)...)
		default:
			values[i] = c.gate(gate, in)
		}
	}
	c.steps = weave(c.steps, ahead)
	c.dropUnused()
	return c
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

// weave spreads two independent lists of steps evenly among each other.
func weave(a, b []step) (woven []step) {
	const chunk = 8
	n := max(1, len(b)/chunk)
	for i := range n {
		woven = append(append(woven, b[len(b)*i/n:len(b)*(i+1)/n]...), a[len(a)*i/n:len(a)*(i+1)/n]...)
	}
	return woven
}

// dropUnused removes the steps that no store depends on, such as the stream's last state.
func (c *code) dropUnused() {
	used, kept := make([]bool, len(c.homes)), len(c.steps)
	for i := len(c.steps) - 1; i >= 0; i-- {
		if s := c.steps[i]; s.op == store || used[s.result] {
			for _, input := range s.inputs {
				used[input] = true
			}
			kept--
			c.steps[kept] = s
		}
	}
	c.steps = c.steps[kept:]
}
