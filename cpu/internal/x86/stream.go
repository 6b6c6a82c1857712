package x86

import (
	"math"
	"unsafe"

	"github.com/lotka-sim/lotka/internal/core/random"
	"github.com/lotka-sim/lotka/internal/scheme/circuit"
)

// stream is random.Stream in every word, but for its counter.
type stream struct{ a, b, c value }

const (
	counterOffset = aheadOffset + int(unsafe.Offsetof(circuit.Origin{}.Counter))
	wordOffset    = runBytes + int(unsafe.Offsetof(circuit.Run{}.Word))
	visitOffset   = runBytes + int(unsafe.Offsetof(circuit.Run{}.Visit))
	swapPairs     = 0xB1
)

// drawAhead returns the operations that put the next run's random words into the workspace. They
// are one long chain, which costs least beside the gates of the present run.
func (c *code) drawAhead() (operations []operation) {
	if c.draws == 0 {
		return nil
	}
	s := c.newStream()
	for slot := range c.draws {
		word := c.draw(&s, circuit.FirstCount+uint32(slot))
		c.operations = append(c.operations, operation{op: store, result: -1, inputs: []value{word}, place: workspaceSlot(slot)})
	}
	operations, c.operations = c.operations, nil
	return operations
}

// newStream is random.NewStream. Multiplication works on even words only, so even and odd words go
// through Philox in separate registers, with garbage in the words between, and join at the end.
func (c *code) newStream() stream {
	var counter [4]value
	for i := range counter {
		counter[i] = c.broadcast(memoryAt(frame, counterOffset+4*i))
	}
	counter[0] = c.emit(add, 0, counter[0], c.broadcast(memoryAt(run, wordOffset)))
	counter[2] = c.emit(add, 0, counter[2], c.broadcast(memoryAt(run, visitOffset)))
	halves := [2][4]value{counter, counter}
	for parity := range halves {
		halves[parity][0] = c.emit(add, 0, counter[0], c.constant(WordNumbers, uint32(parity)))
	}
	for round := range uint32(random.PhiloxRounds) {
		for parity, x := range halves {
			p0 := c.emit(multiply, 0, x[0], c.constant(Literal, random.PhiloxMultiplier0))
			p1 := c.emit(multiply, 0, x[2], c.constant(Literal, random.PhiloxMultiplier1))
			halves[parity] = [4]value{
				c.xor3(c.emit(shuffle, swapPairs, p1), x[1], c.constant(RoundKey, 2*round)), p1,
				c.xor3(c.emit(shuffle, swapPairs, p0), x[3], c.constant(RoundKey, 2*round+1)), p0,
			}
		}
	}
	var state [3]value
	for i := range state {
		state[i] = c.interleave(halves[0][i], c.emit(shuffle, swapPairs, halves[1][i]))
	}
	return stream{state[0], state[1], state[2]}
}

func (c *code) broadcast(from operand) value {
	result := c.emit(broadcast, 0)
	c.operations[len(c.operations)-1].place = from
	return result
}

// xor3 takes x last, since it is ready last.
func (c *code) xor3(x, y, z value) value {
	if c.avx512 {
		return c.emit(ternary, truthA^truthB^truthC, x, y, z)
	}
	return c.emit(xor, 0, x, c.emit(xor, 0, y, z))
}

// interleave takes the even words from one value and the odd words from another.
func (c *code) interleave(even, odd value) value {
	if c.avx512 {
		return c.emit(ternary, truthA&truthC|truthB&^truthC, even, odd, c.constant(EvenWords, math.MaxUint32))
	}
	return c.emit(blend, 0xAA, even, odd)
}

// draw is random.Stream.Next.
func (c *code) draw(s *stream, count uint32) value {
	word := c.emit(add, 0, c.emit(add, 0, s.a, c.constant(Literal, count)), s.b)
	s.a = c.emit(xor, 0, s.b, c.emit(shiftRight, 9, s.b))
	s.b = c.emit(add, 0, s.c, c.emit(shiftLeft, 3, s.c))
	s.c = c.emit(add, 0, c.rotate(s.c, 21), word)
	return word
}

func (c *code) rotate(x value, n uint8) value {
	if c.avx512 {
		return c.emit(rotateLeft, n, x)
	}
	return c.emit(or, 0, c.emit(shiftLeft, n, x), c.emit(shiftRight, 32-n, x))
}
