package particles

import (
	"errors"

	"github.com/lotka-sim/lotka/internal/core/landscape"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/opengl"
	scheme "github.com/lotka-sim/lotka/internal/scheme/particles"
)

// The words of an entry, as counters.glsl lays them out.
const (
	begunWord = iota
	stageWord
	unfinishedWord
	haltWord
	busyWord
	earlierBusyWord

	tallyWord = 8
	// An entry has entryWords, unless it goes on with the plants eaten on each kind.
	entryWords = 16
)

var errNoWork = errors.New("the GPU has not done the steps that it was given, and may have been reset")

// entry is what one round leaves in the counters.
type entry [entryWords + landscape.MaxKinds]uint32

// afterStep is the entry before a batch that starts with a new step, in a model of so many stages.
func afterStep(stages int) entry { return entry{stageWord: uint32(stages)} }

func (e *entry) halted() bool { return e[haltWord] != 0 }

func (e *entry) endsStep(stages int) bool {
	return int(e[stageWord]) == stages && e[unfinishedWord] == 0
}

func (e *entry) tally() scheme.Tally {
	count := func(i int) int { return int(e[tallyWord+2*i]) | int(e[tallyWord+2*i+1])<<32 }
	t := scheme.Tally{Moves: count(0), Born: count(1), Eaten: count(2), Died: count(3)}
	for kind, eaten := range e[entryWords:] {
		t.EatenOn[kind] = int(eaten)
	}
	return t
}

// batch is the rounds that are queued at once. They take at most so many steps, from the one numbered step on.
type batch struct {
	seed          uint64
	step          int64
	steps, rounds int
	before        entry
}

// counterBuffer is where the rounds of a batch leave their entries, to be read once for them all.
type counterBuffer struct {
	buffer *opengl.Buffer
	words  []uint32
	// stride is the words of an entry on the device.
	stride int
}

func newCounterBuffer(c *opengl.Context, rounds, stride int) counterBuffer {
	words := make([]uint32, min(1+rounds, c.Limits.BlockBytes/4/stride)*stride)
	return counterBuffer{c.NewBuffer(4 * len(words)), words, stride}
}

// rounds is the most that a batch can have.
func (b counterBuffer) rounds() int { return len(b.words)/b.stride - 1 }

// run waits for a batch, and returns the entries of the rounds that had work. queue dispatches one
// round, with counters at binding 0 and args as its first arguments.
func (b counterBuffer) run(c *opengl.Context, next batch, queue func(round int, counters opengl.Range, args []uint32)) ([]entry, error) {
	counters := b.buffer.Range(0, 4*(1+next.rounds)*b.stride)
	c.Clear(counters)
	c.Upload(b.buffer, 0, memory.View[byte](next.before[:b.stride]))
	for round := range next.rounds {
		queue(round, counters, opengl.Words(int(next.seed), int(next.seed>>32), int(next.step), int(next.step>>32), next.steps, 1+round, next.rounds-round))
	}
	// After a reset that the driver does not report, the read would leave the entries of the last batch.
	clear(b.words[:(1+next.rounds)*b.stride])
	if err := c.Download(memory.View[byte](b.words)[:counters.Size], b.buffer, 0); err != nil {
		return nil, err
	}
	var entries []entry
	for i := 1; i <= next.rounds && b.words[i*b.stride+stageWord] != 0; i++ {
		var e entry
		copy(e[:b.stride], b.words[i*b.stride:])
		entries = append(entries, e)
	}
	if entries == nil { // The first round always has work, and another try would go the same way.
		return nil, errNoWork
	}
	return entries, nil
}
