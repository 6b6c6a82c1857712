package circuit

import (
	"fmt"
	"slices"
	"strings"
)

// stageGates is about the number of gates in one printed loop. Short loops over a vector's pairs
// keep their words in registers, and let the processor overlap the pairs.
const stageGates = 64

// goPrinter prints gates in stages. Words that outlive their stage wait in an array, `kept`.
type goPrinter struct {
	*Circuit
	text strings.Builder
	// names holds the expression for each gate's word, and lastUse the last gate that reads it.
	names   []string
	lastUse []int
	// inUse holds, for each element of kept, the last gate that reads it.
	inUse []int
}

// Go prints the circuit as a Kernel in a package that imports this one.
func (c *Circuit) Go(name string) string {
	p := &goPrinter{Circuit: c, names: make([]string, len(c.Gates)), lastUse: make([]int, len(c.Gates))}
	for i, gate := range c.Gates {
		for _, input := range gate.Inputs() {
			p.lastUse[input] = i
		}
	}
	first := 0
	for i, gate := range c.Gates {
		if i == first+stageGates || c.Overlaps && i > first && gate.Op == Store && c.Gates[i-1].Op != Store {
			p.stage(first, i)
			first = i
		}
	}
	p.stage(first, len(c.Gates))
	stages := p.text.String()

	p.text.Reset()
	p.line("func %s(f *circuit.Frame) {", name)
	if len(p.inUse) > 0 {
		p.line("var kept [%d]circuit.Pairs", len(p.inUse))
	}
	if c.Draws > 0 {
		p.line("var draws [%d]circuit.Pairs\nfor run := range f.Runs {\nf.Draw(draws[:], run)", c.Draws)
	} else {
		p.line("for run := range f.Runs {")
	}
	for pointer, slots := range c.extents() {
		if slots > 0 {
			p.line("p%d := (*[%d]circuit.Pairs)(f.At(%d, run))", pointer, slots, pointer)
		}
	}
	p.line("%s}\n}", stages)
	return p.text.String()
}

func (p *goPrinter) line(format string, args ...any) { fmt.Fprintf(&p.text, format+"\n", args...) }

func (p *goPrinter) stage(first, end int) {
	patterns := map[Op]string{
		Const: "circuit.Twice($n)", Param: "circuit.Twice(f.Params[$n])", Draw: "draws[$n][i]",
		Not: "^$a", And: "$a & $b", AndNot: "$a &^ $b", Or: "$a | $b", Xor: "$a ^ $b", Mux: "$c ^ $a&($b^$c)",
		Add: "circuit.AddPair($a, $b)", Sub: "circuit.SubPair($a, $b)", Sign: "circuit.SignPair($a)",
		Shl: "circuit.ShlPair($a, $n)", Shr: "circuit.ShrPair($a, $n)",
		ShlBy: "circuit.ShlByPair($a, $b)", ShrBy: "circuit.ShrByPair($a, $b)",
	}
	var body []string
	for i := first; i < end; i++ {
		gate := p.Gates[i]
		word := fmt.Sprintf("p%d[%d][i]", gate.Place.Pointer, gate.Place.Slot)
		if gate.Op == Store {
			body = append(body, word+" = "+p.names[gate.In[0]])
			continue
		}
		if gate.Op != Load {
			word = gate.expression(patterns[gate.Op], p.names)
		}
		switch {
		case gate.Op.Arity() == 0 && !p.overwritten(i):
			p.names[i] = word
		case p.lastUse[i] < end:
			p.names[i] = fmt.Sprint("w", i)
			body = append(body, p.names[i]+" := "+word)
		default:
			p.names[i] = fmt.Sprintf("kept[%d][i]", p.keep(i))
			body = append(body, assignment(p.names[i], word))
		}
	}
	if len(body) > 0 {
		p.line("for i := range len(circuit.Pairs{}) {\n%s\n}", strings.Join(body, "\n"))
	}
}

// assignment writes x = x & y as x &= y. The first operator of every pattern is its outermost.
func assignment(name, word string) string {
	if rest, inPlace := strings.CutPrefix(word, name+" "); inPlace {
		return name + " " + strings.Replace(rest, " ", "= ", 1)
	}
	return name + " = " + word
}

// overwritten reports whether a gate is a load whose place changes while its word is still needed.
func (p *goPrinter) overwritten(load int) bool {
	return p.Gates[load].Op == Load && slices.ContainsFunc(p.Gates[load:max(load, p.lastUse[load])], func(g Gate) bool {
		return g.Op == Store && g.Place == p.Gates[load].Place
	})
}

// keep returns an element of kept that is free for a gate's word.
func (p *goPrinter) keep(gate int) int {
	free := slices.IndexFunc(p.inUse, func(until int) bool { return until <= gate })
	if free < 0 {
		free, p.inUse = len(p.inUse), append(p.inUse, 0)
	}
	p.inUse[free] = p.lastUse[gate]
	return free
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
