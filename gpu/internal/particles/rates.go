package particles

import (
	"slices"

	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/opengl"
	scheme "github.com/lotka-sim/lotka/internal/scheme/particles"
)

// rateBuffer holds the rates of each kind, after some words that never change. Where they are forced, it holds
// them for each step of a batch, so that the host need not step in between.
type rateBuffer[R any] struct {
	*opengl.Buffer
	rates *scheme.StepRates[R]
	// appendWords adds the rates of one kind as the shader lays them out.
	appendWords func([]uint32, *R) []uint32
	// The buffer has room for so many steps from offset on. Words is scratch for them.
	offset, steps int
	words         []uint32
}

func newRateBuffer[R any](c *opengl.Context, head []uint32, rates *scheme.StepRates[R], appendWords func([]uint32, *R) []uint32) *rateBuffer[R] {
	b := &rateBuffer[R]{rates: rates, appendWords: appendWords, offset: 4 * len(head), steps: 1}
	b.appendStep(0)
	if rates.Forced {
		b.steps = min(scheme.MaxBatch, (c.Limits.BlockBytes-b.offset)/(4*len(b.words)))
	}
	b.Buffer = c.NewBuffer(b.offset + 4*len(b.words)*b.steps)
	c.Upload(b.Buffer, 0, memory.View[byte](slices.Concat(head, b.words)))
	return b
}

func (b *rateBuffer[R]) appendStep(step int64) {
	b.rates.SetStep(step)
	for kind := range b.rates.Rates {
		b.words = b.appendWords(b.words, &b.rates.Rates[kind])
	}
}

// prepare readies the rates of a batch from a step on, and returns for how many of its steps it has room.
func (b *rateBuffer[R]) prepare(c *opengl.Context, first int64, steps int) int {
	if !b.rates.Forced {
		return steps
	}
	steps, b.words = min(steps, b.steps), b.words[:0]
	for i := range int64(steps) {
		b.appendStep(first + i)
	}
	c.Upload(b.Buffer, b.offset, memory.View[byte](b.words))
	return steps
}
