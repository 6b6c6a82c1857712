package x86

import (
	"slices"

	"github.com/lotka-sim/lotka/internal/scheme/circuit"
)

// cone is a logic gate together with the gates before it that one VPTERNLOGD can compute.
type cone struct {
	// leaves are the gates that it reads: at most three.
	leaves []int
	// fused says that it needs VPTERNLOGD; absorbed, that it has become part of all its readers.
	fused, absorbed bool
}

// The truth tables of VPTERNLOGD's three operands.
const truthA, truthB, truthC = 0xF0, 0xCC, 0xAA

// fuse works backwards, and merges a gate into its readers if all of them have room for its inputs.
func fuse(gates []circuit.Gate) []cone {
	cones, readers := make([]cone, len(gates)), make([][]int, len(gates))
	for i := len(gates) - 1; i >= 0; i-- {
		gate := gates[i]
		merged := func(reader int) []int {
			leaves := slices.DeleteFunc(slices.Clone(cones[reader].leaves), func(leaf int) bool { return leaf == i })
			return distinct(append(leaves, gate.Inputs()...))
		}
		full := func(reader int) bool { return !gates[reader].Op.IsLogic() || len(merged(reader)) > 3 }
		consumers := []int{i}
		if gate.Op.IsLogic() && !slices.ContainsFunc(readers[i], full) {
			consumers, cones[i].absorbed = readers[i], true
			for _, reader := range consumers {
				cones[reader].leaves, cones[reader].fused = merged(reader), true
			}
		} else {
			cones[i] = cone{leaves: distinct(slices.Clone(gate.Inputs())), fused: gate.Op == circuit.Mux}
		}
		for _, input := range gate.Inputs() {
			readers[input] = distinct(append(readers[input], consumers...))
		}
	}
	return cones
}

func distinct(indices []int) []int {
	slices.Sort(indices)
	return slices.Compact(indices)
}

// truthTable returns the truth table of a gate in the cone.
func (c cone) truthTable(gates []circuit.Gate, gate int) uint8 {
	if leaf := slices.Index(c.leaves, gate); leaf >= 0 {
		return [...]uint8{truthA, truthB, truthC}[leaf]
	}
	var in [3]uint32
	for k, input := range gates[gate].Inputs() {
		in[k] = uint32(c.truthTable(gates, input))
	}
	return uint8(gates[gate].Op.Apply(in[0], in[1], in[2], 0))
}

// inputs returns three operands. The table ignores those that repeat the last leaf.
func (c cone) inputs(values []value) []value {
	inputs := make([]value, 3)
	for k := range inputs {
		inputs[k] = values[c.leaves[min(k, len(c.leaves)-1)]]
	}
	return inputs
}

// swapOperands exchanges two operands of a ternary operation, and keeps its function.
func (o *operation) swapOperands(i, j int) {
	o.inputs[i], o.inputs[j] = o.inputs[j], o.inputs[i]
	var truthTable uint8
	for row := range 8 {
		differ := (row>>(2-i) ^ row>>(2-j)) & 1
		truthTable |= o.immediate >> (row ^ differ<<(2-i) ^ differ<<(2-j)) & 1 << row
	}
	o.immediate = truthTable
}
