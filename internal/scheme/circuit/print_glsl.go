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

// Packing tells a shader where a place lies: in which element of a buffer, as a GLSL expression,
// and in which of that element's components.
type Packing func(Place) (element string, component int)

// GLSL prints the circuit as the statements of one invocation, which handles one word. The shader
// around them defines the vector type Element, its conversions loaded and stored, the stream `stream`, nextWord and param.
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
	line("stream.w = %du;", FirstCount)
	for i, gate := range c.Gates {
		switch gate.Op {
		case Load:
			element, component := pack(gate.Place)
			key := reading{element, gate.N}
			if read[key] == "" {
				read[key] = fmt.Sprint("e", i)
				latest[element] = read[key]
				line("Element %s = loaded(%s);", read[key], element)
			}
			names[i] = fmt.Sprintf("%s.%c", read[key], "xyzw"[component])
		case Store:
			element, component := pack(gate.Place)
			if results[element] == "" {
				results[element] = fmt.Sprint("s", i)
				line("Element %s = %s;", results[element], cmp.Or(latest[element], "loaded("+element+")"))
			}
			line("%s.%c = %s;", results[element], "xyzw"[component], names[gate.In[0]])
			if pending[element]--; pending[element] == 0 {
				line("%s = stored(%s);", element, results[element])
			}
		default:
			names[i] = fmt.Sprint("w", i)
			line("uint %s = %s;", names[i], gate.expression(patterns[gate.Op], names))
		}
	}
	return text.String()
}
