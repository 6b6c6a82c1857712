package circuit

import (
	"cmp"
	"fmt"
	"strings"
)

// expression fills a pattern in which $a, $b and $c stand for a gate's inputs and $n for its number.
func (g Gate) expression(pattern string, names []string) string {
	return strings.NewReplacer("$a", names[g.In[0]], "$b", names[g.In[1]], "$c", names[g.In[2]],
		"$n", fmt.Sprint(g.N)).Replace(pattern)
}

// Go prints the circuit as a Kernel in a package that imports this one.
func (c *Circuit) Go(name string) string {
	patterns := map[Op]string{
		Const: "circuit.Twice($n)", Param: "circuit.Twice(f.Params[$n])", Draw: "draws[$n][i]",
		Not: "^$a", And: "$a & $b", AndNot: "$a &^ $b", Or: "$a | $b", Xor: "$a ^ $b", Mux: "$c ^ $a&($b^$c)",
		Add: "circuit.AddPair($a, $b)", Sub: "circuit.SubPair($a, $b)", Sign: "circuit.SignPair($a)",
		Shl: "circuit.ShlPair($a, $n)", Shr: "circuit.ShrPair($a, $n)",
		ShlBy: "circuit.ShlByPair($a, $b)", ShrBy: "circuit.ShrByPair($a, $b)",
	}
	var text strings.Builder
	line := func(format string, args ...any) { fmt.Fprintf(&text, format+"\n", args...) }
	line("func %s(f *circuit.Frame) {", name)
	if c.Draws > 0 {
		line("var draws [%d]circuit.Pairs", c.Draws)
	}
	line("for run := range f.Count {")
	if c.Draws > 0 {
		line("f.Draw(draws[:], run)")
	}
	for pointer, slots := range c.extents() {
		line("p%d := (*[%d]circuit.Pairs)(f.At(%d, run))", pointer, slots, pointer)
	}
	line("for i := range len(circuit.Pairs{}) {")
	names := make([]string, len(c.Gates))
	for i, gate := range c.Gates {
		names[i] = fmt.Sprint("w", i)
		place := fmt.Sprintf("p%d[%d][i]", gate.Place.Pointer, gate.Place.Slot)
		switch gate.Op {
		case Load:
			line("%s := %s", names[i], place)
		case Store:
			line("%s = %s", place, names[gate.In[0]])
		default:
			line("%s := %s", names[i], gate.expression(patterns[gate.Op], names))
		}
	}
	line("}\n}\n}")
	return text.String()
}

// extents returns how many vectors the circuit spans from each pointer.
func (c *Circuit) extents() []int {
	extents := make([]int, c.Pointers)
	for _, gate := range c.Gates {
		if gate.Op == Load || gate.Op == Store {
			extents[gate.Place.Pointer] = max(extents[gate.Place.Pointer], gate.Place.Slot+1)
		}
	}
	return extents
}

// Packing tells a shader where a place lies: in which element of a buffer, as a GLSL expression,
// and in which of that element's components.
type Packing func(Place) (element string, component int)

// GLSL prints the circuit as the statements of one invocation, which handles one word. The shader
// around them defines the vector type Element, the stream `stream`, nextWord and param.
func (c *Circuit) GLSL(pack Packing) string {
	patterns := map[Op]string{
		Const: "$nu", Param: "param($n)", Draw: "nextWord(stream)",
		Not: "~$a", And: "$a & $b", AndNot: "$a & ~$b", Or: "$a | $b", Xor: "$a ^ $b", Mux: "($a & $b) | (~$a & $c)",
		Add: "$a + $b", Sub: "$a - $b", Sign: "uint(int($a) >> 31)", Shl: "$a << $n", Shr: "$a >> $n",
		ShlBy: "$b < 32u ? $a << $b : 0u", ShrBy: "$b < 32u ? $a >> $b : 0u",
	}
	var text strings.Builder
	line := func(format string, args ...any) { fmt.Fprintf(&text, "    "+format+"\n", args...) }
	type reading struct {
		element string
		pass    uint32
	}
	// An element is read whole at its first use, and written whole with the last of its stores.
	read, latest, results, pending := map[reading]string{}, map[string]string{}, map[string]string{}, map[string]int{}
	for _, gate := range c.Gates {
		if gate.Op == Store {
			element, _ := pack(gate.Place)
			pending[element]++
		}
	}
	names := make([]string, len(c.Gates))
	for i, gate := range c.Gates {
		switch gate.Op {
		case Load:
			element, component := pack(gate.Place)
			key := reading{element, gate.N}
			if read[key] == "" {
				read[key] = fmt.Sprint("e", i)
				latest[element] = read[key]
				line("Element %s = %s;", read[key], element)
			}
			names[i] = fmt.Sprintf("%s.%c", read[key], "xyzw"[component])
		case Store:
			element, component := pack(gate.Place)
			if results[element] == "" {
				results[element] = fmt.Sprint("s", i)
				line("Element %s = %s;", results[element], cmp.Or(latest[element], element))
			}
			line("%s.%c = %s;", results[element], "xyzw"[component], names[gate.In[0]])
			if pending[element]--; pending[element] == 0 {
				line("%s = %s;", element, results[element])
			}
		default:
			names[i] = fmt.Sprint("w", i)
			line("uint %s = %s;", names[i], gate.expression(patterns[gate.Op], names))
		}
	}
	return text.String()
}
