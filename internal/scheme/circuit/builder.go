package circuit

import "math"

// Word is a value under construction. Its complement costs nothing until a gate needs it computed.
// The zero Word has no bit set.
type Word struct {
	gate     int
	inverted bool
}

// Not returns the complement.
func (w Word) Not() Word { return Word{w.gate, !w.inverted} }

// Is returns the word if set is true, and else its complement.
func (w Word) Is(set bool) Word { return Word{w.gate, w.inverted == set} }

func (w Word) uninverted() Word { return Word{gate: w.gate} }

// Fill returns the word whose bits are all set, or all clear.
func Fill(set bool) Word { return Word{inverted: set} }

// Builder collects gates. It folds constants and never makes the same gate twice.
type Builder struct {
	circuit Circuit
	known   map[Gate]int
}

// NewBuilder returns an empty builder.
func NewBuilder() *Builder {
	b := &Builder{known: map[Gate]int{}}
	b.add(Gate{Op: Const})
	return b
}

func (b *Builder) add(gate Gate) Word {
	index, ok := b.known[gate]
	if !ok {
		index = len(b.circuit.Gates)
		b.known[gate] = index
		b.circuit.Gates = append(b.circuit.Gates, gate)
	}
	return Word{gate: index}
}

// materialize returns a gate that holds w itself, not its complement.
func (b *Builder) materialize(w Word) int {
	switch {
	case !w.inverted:
		return w.gate
	case w.gate == 0:
		return b.add(Gate{Op: Const, N: math.MaxUint32}).gate
	default:
		return b.add(Gate{Op: Not, In: [3]int{w.gate}}).gate
	}
}

func (b *Builder) apply(op Op, n uint32, inputs ...Word) Word {
	gate := Gate{Op: op, N: n}
	for i, input := range inputs {
		gate.In[i] = b.materialize(input)
	}
	if (op == And || op == Or || op == Xor) && gate.In[0] > gate.In[1] {
		gate.In[0], gate.In[1] = gate.In[1], gate.In[0]
	}
	return b.add(gate)
}

// Const returns a fixed word.
func (b *Builder) Const(value uint32) Word { return b.add(Gate{Op: Const, N: value}) }

// Param returns a word that is given when the circuit is bound to a run.
func (b *Builder) Param(index int) Word {
	b.circuit.Params = max(b.circuit.Params, index+1)
	return b.add(Gate{Op: Param, N: uint32(index)})
}

// Draw returns the next random word. The order of the draws is part of what a seed means.
func (b *Builder) Draw() Word {
	b.circuit.Draws++
	return b.add(Gate{Op: Draw, N: uint32(b.circuit.Draws - 1)})
}

// Load returns what a place held before the circuit ran.
func (b *Builder) Load(place Place) Word { return b.load(place, 0) }

// Reload is Load, but reads memory again, so that no register holds the word in between.
func (b *Builder) Reload(place Place) Word { return b.load(place, 1) }

func (b *Builder) load(place Place, pass uint32) Word {
	b.circuit.Pointers = max(b.circuit.Pointers, place.Pointer+1)
	return b.add(Gate{Op: Load, Place: place, N: pass})
}

// Store writes a word, once for each place. Storing what the place holds already does nothing.
func (b *Builder) Store(place Place, w Word) {
	if source := b.circuit.Gates[w.gate]; source.Op == Load && source.Place == place && !w.inverted {
		return
	}
	b.circuit.Pointers = max(b.circuit.Pointers, place.Pointer+1)
	b.add(Gate{Op: Store, Place: place, In: [3]int{b.materialize(w)}})
}

// And returns the bits that are set in all words.
func (b *Builder) And(words ...Word) Word {
	x := Fill(true)
	for _, y := range words {
		switch {
		case x == Fill(true) || x == y:
			x = y
		case y == Fill(true):
		case x == Fill(false) || y == Fill(false) || x == y.Not():
			x = Fill(false)
		case x.inverted && y.inverted:
			x = b.apply(Or, 0, x.uninverted(), y.uninverted()).Not()
		case x.inverted:
			x = b.apply(AndNot, 0, y, x.uninverted())
		case y.inverted:
			x = b.apply(AndNot, 0, x, y.uninverted())
		default:
			x = b.apply(And, 0, x, y)
		}
	}
	return x
}

// Or returns the bits that are set in any word.
func (b *Builder) Or(words ...Word) Word {
	x := Fill(false)
	for _, y := range words {
		x = b.And(x.Not(), y.Not()).Not()
	}
	return x
}

// Xor returns the bits that differ.
func (b *Builder) Xor(x, y Word) Word {
	same := x.inverted == y.inverted
	switch {
	case x.gate == y.gate:
		return Fill(!same)
	case x.gate == 0:
		return y.uninverted().Is(same)
	case y.gate == 0:
		return x.uninverted().Is(same)
	default:
		return b.apply(Xor, 0, x.uninverted(), y.uninverted()).Is(same)
	}
}

// Mux takes each bit from yes where that of choice is set, and from no elsewhere.
func (b *Builder) Mux(choice, yes, no Word) Word {
	switch {
	case choice.inverted:
		return b.Mux(choice.Not(), no, yes)
	case choice.gate == 0 || yes == no:
		return no
	case yes == Fill(true):
		return b.Or(choice, no)
	case no == Fill(true):
		return b.Or(choice.Not(), yes)
	case yes.gate == 0 || no.gate == 0:
		return b.Or(b.And(choice, yes), b.And(choice.Not(), no))
	case yes.inverted && no.inverted:
		return b.apply(Mux, 0, choice, yes.uninverted(), no.uninverted()).Not()
	default:
		return b.apply(Mux, 0, choice, yes, no)
	}
}

// Add returns x + y in each word.
func (b *Builder) Add(x, y Word) Word { return b.apply(Add, 0, x, y) }

// Sub returns x - y in each word.
func (b *Builder) Sub(x, y Word) Word { return b.apply(Sub, 0, x, y) }

// Shl returns x << n in each word, for n below 32.
func (b *Builder) Shl(x Word, n int) Word { return b.apply(Shl, uint32(n), x) }

// Shr returns x >> n in each word, for n below 32.
func (b *Builder) Shr(x Word, n int) Word { return b.apply(Shr, uint32(n), x) }

// Sign spreads each word's top bit over the word.
func (b *Builder) Sign(x Word) Word { return b.apply(Sign, 0, x) }

// ShlBy returns x << n in each word.
func (b *Builder) ShlBy(x, n Word) Word { return b.apply(ShlBy, 0, x, n) }

// ShrBy returns x >> n in each word.
func (b *Builder) ShrBy(x, n Word) Word { return b.apply(ShrBy, 0, x, n) }

// Circuit returns the gates that a store depends on, and every draw.
func (b *Builder) Circuit() *Circuit { return b.keep(true) }

// LeanCircuit is Circuit without the draws that nothing depends on. The others move up in the stream.
func (b *Builder) LeanCircuit() *Circuit { return b.keep(false) }

func (b *Builder) keep(allDraws bool) *Circuit {
	gates := b.circuit.Gates
	needed := make([]bool, len(gates))
	for i := len(gates) - 1; i >= 0; i-- {
		if needed[i] = needed[i] || gates[i].Op == Store || allDraws && gates[i].Op == Draw; needed[i] {
			for _, input := range gates[i].Inputs() {
				needed[input] = true
			}
		}
	}
	circuit, newIndex := b.circuit, make([]int, len(gates))
	circuit.Gates, circuit.Draws = nil, 0
	for i, gate := range gates {
		if needed[i] {
			for k := range gate.Op.Arity() {
				gate.In[k] = newIndex[gate.In[k]]
			}
			if gate.Op == Draw {
				gate.N, circuit.Draws = uint32(circuit.Draws), circuit.Draws+1
			}
			newIndex[i] = len(circuit.Gates)
			circuit.Gates = append(circuit.Gates, gate)
		}
	}
	return &circuit
}
