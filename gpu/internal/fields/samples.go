package fields

import (
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/scheme/stencil"
)

// batch is the number of samples that wait on the device, so that reading them seldom stalls it.
const batch = 256

// sample is what the device has found at a stop, and on the way from the one before.
type sample struct {
	totals []stencil.Total
	fault  model.Fault
}

// samples holds a batch on the device. Each has a slot: its totals, and then its fault.
type samples struct {
	sumFormat
	faultBytes int
	buffer     *opengl.Buffer
}

func newSamples(c *opengl.Context, format sumFormat, faultBytes int) samples {
	s := samples{sumFormat: format, faultBytes: faultBytes}
	s.buffer = c.NewBuffer(batch * s.slotBytes())
	return s
}

func (s samples) slotBytes() int { return s.totalsBytes() + roundUp(s.faultBytes, opengl.Alignment) }

func (s samples) totals(slot int) opengl.Range {
	return s.buffer.Range(slot*s.slotBytes(), s.totalsBytes())
}

func (s samples) faults(slot int) opengl.Range {
	return s.buffer.Range(slot*s.slotBytes()+s.totalsBytes(), s.faultBytes)
}

// collect waits for the samples at these stops, in one read, and clears their slots.
func (s samples) collect(c *opengl.Context, slab *stencil.Slab, stops []stencil.Stop) ([]sample, error) {
	data, all := make([]byte, len(stops)*s.slotBytes()), make([]sample, len(stops))
	if err := c.Download(data, s.buffer, 0); err != nil {
		return nil, err
	}
	c.Clear(s.buffer.Range(0, len(data)))
	for i, stop := range stops {
		all[i] = sample{s.decode(data[s.totals(i).Offset:]), decodeFault(data[s.faults(i).Offset:], slab, stop.Step)}
	}
	return all, nil
}
