package circuit

import "unsafe"

// Interpreter returns a kernel in plain Go for any circuit. It serves one goroutine at a time.
func (c *Circuit) Interpreter() Kernel {
	values, draws := make([]Pairs, len(c.Gates)), make([]Pairs, c.Draws)
	return func(f *Frame) {
		for run := range f.Runs {
			f.Draw(draws, run)
			for i := range c.Gates {
				gate, out := &c.Gates[i], &values[i]
				switch gate.Op {
				case Const:
					out.fill(gate.N)
				case Param:
					out.fill(f.Params[gate.N])
				case Draw:
					*out = draws[gate.N]
				case Load:
					*out.words() = *f.vector(gate.Place, run)
				case Store:
					*f.vector(gate.Place, run) = *values[gate.In[0]].words()
				default:
					out.compute(gate, &values[gate.In[0]], &values[gate.In[1]], &values[gate.In[2]])
				}
			}
		}
	}
}

func (f *Frame) vector(place Place, run int) *[VectorWords]uint32 {
	return (*[VectorWords]uint32)(unsafe.Add(f.At(place.Pointer, run), place.Slot*VectorBytes))
}

func (p *Pairs) fill(word uint32) {
	for i := range p {
		p[i] = Twice(word)
	}
}

// compute is Op.Apply on every word, with short cuts for the commonest gates.
func (p *Pairs) compute(gate *Gate, a, b, c *Pairs) {
	switch gate.Op {
	case And:
		for i := range p {
			p[i] = a[i] & b[i]
		}
	case AndNot:
		for i := range p {
			p[i] = a[i] &^ b[i]
		}
	case Or:
		for i := range p {
			p[i] = a[i] | b[i]
		}
	case Xor:
		for i := range p {
			p[i] = a[i] ^ b[i]
		}
	case Mux:
		for i := range p {
			p[i] = c[i] ^ a[i]&(b[i]^c[i])
		}
	default:
		for i := range VectorWords {
			p.words()[i] = gate.Op.Apply(a.words()[i], b.words()[i], c.words()[i], gate.N)
		}
	}
}
