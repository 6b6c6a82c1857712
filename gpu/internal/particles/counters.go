package particles

import (
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/opengl"
	scheme "github.com/lotka-sim/lotka/internal/scheme/particles"
)

// entry is one Entry of counters.glsl.
type entry []uint32

const entryWords = 12

func (e entry) halted() bool  { return e[0] != 0 }
func (e entry) crowded() bool { return e[1] != 0 }

// rounds is the number of rounds that left work undone.
func (e entry) rounds() int { return int(e[3]) }

func (e entry) tally() scheme.Tally {
	count := func(i int) int { return int(e[4+2*i]) | int(e[5+2*i])<<32 }
	return scheme.Tally{Moves: count(0), Born: count(1), Eaten: count(2), Died: count(3)}
}

// counterBuffer is where the shaders leave their tallies, to be read once for a whole batch.
type counterBuffer struct {
	buffer *opengl.Buffer
	words  []uint32
}

func newCounterBuffer(c *opengl.Context, entries int) counterBuffer {
	words := make([]uint32, min(1+entries, c.Limits.BlockBytes/4/entryWords)*entryWords)
	return counterBuffer{c.NewBuffer(4 * len(words)), words}
}

// entries is the most that a batch can fill.
func (b counterBuffer) entries() int { return len(b.words)/entryWords - 1 }

// reset zeroes entries 0 to last, and returns them for binding.
func (b counterBuffer) reset(c *opengl.Context, last int) opengl.Range {
	entries := b.buffer.Range(0, 4*(1+last)*entryWords)
	c.Clear(entries)
	return entries
}

// download waits for the GPU.
func (b counterBuffer) download(c *opengl.Context, entries opengl.Range) error {
	return c.Download(memory.View[byte](b.words)[:entries.Size], b.buffer, 0)
}

func (b counterBuffer) entry(i int) entry { return b.words[i*entryWords:][:entryWords] }
