package bench

import (
	"cmp"
	"errors"
	"math/rand/v2"
	"time"

	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/opengl"
)

const (
	// cardCopyBytes is the size of the source and of the target: each over ten times a large card's cache.
	cardCopyBytes = 1 << 30
	// cardLap is far longer than the wait for a card, and the laps up to it bring the card to its full clock rate.
	cardLap = 50 * time.Millisecond

	copyShader  = `#include "common/copy.glsl"`
	vectorBytes = 16
)

// deviceBandwidth is the better of the driver's copy and a shader's. On a card, the driver's may go
// through a copy engine that cannot fill the bus.
func deviceBandwidth(info opengl.Info) (bandwidth float64, err error) {
	device, err := info.Open()
	if err != nil {
		return 0, err
	}
	defer func() { err = errors.Join(err, device.Close()) }()
	err = device.Do(func(c *opengl.Context) (err error) {
		copies, lap := newDeviceCopies(c, deviceCopyBytes(info, memory.Available().Bytes)), cardLap
		if info.Software {
			lap = 0
		}
		if bandwidth, err = copies.time(lap, copies.byDriver); err != nil || info.Software {
			return err
		}
		// A driver that refuses shaders shows that in the rows.
		if program, refusal := c.Compile(copyShader); refusal == nil {
			var byShader float64
			byShader, err = copies.time(lap, copies.byShader(program))
			bandwidth = max(bandwidth, byShader)
		}
		return err
	})
	return bandwidth, err
}

// deviceCopyBytes leaves half of the free memory alone, since a full card swaps. Graphics that share
// the host's memory may report any figure for their own, or none.
func deviceCopyBytes(info opengl.Info, hostBytes int) int {
	if info.Software {
		return copyBytes / 2
	}
	return min(cardCopyBytes, cmp.Or(info.Limits.Memory, hostBytes)/4, hostBytes/4)
}

// deviceCopies holds pairs of a source and a target, each within a storage block.
type deviceCopies struct {
	context *opengl.Context
	pairs   [][2]*opengl.Buffer
}

func newDeviceCopies(c *opengl.Context, bytes int) *deviceCopies {
	// Some cards compress what they move, and zeros would flatter them.
	noise := make([]byte, 1<<20)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise) // It cannot fail.
	d := &deviceCopies{context: c}
	for left := max(bytes/vectorBytes, 1) * vectorBytes; left > 0; {
		size := min(left, copyBytes, c.Limits.BlockBytes)
		source := c.NewBuffer(size)
		c.Upload(source, 0, noise[:min(size, len(noise))])
		for filled := len(noise); filled < size; filled *= 2 {
			c.Copy(source, filled, source.Range(0, min(filled, size-filled)))
		}
		d.pairs, left = append(d.pairs, [2]*opengl.Buffer{source, c.NewBuffer(size)}), left-size
	}
	return d
}

func (d *deviceCopies) byDriver(target, source *opengl.Buffer) {
	d.context.Copy(target, 0, source.All())
}

func (d *deviceCopies) byShader(program *opengl.Program) func(target, source *opengl.Buffer) {
	program.Cost = 64 // The default would cut a copy into many submissions.
	return func(target, source *opengl.Buffer) {
		vectors := source.Size() / vectorBytes
		d.context.Dispatch(program, program.Groups(vectors), []uint32{uint32(vectors)}, source.All(), target.All())
	}
}

// time passes over all pairs in turn, so that nothing is still in the cache when its turn comes again.
func (d *deviceCopies) time(lap time.Duration, copyOne func(target, source *opengl.Buffer)) (float64, error) {
	bytes := 0
	for _, pair := range d.pairs {
		bytes += pair[0].Size()
	}
	return timeCopies(time.Now, bytes, lap, func(times int) error {
		for range times {
			for _, pair := range d.pairs {
				copyOne(pair[1], pair[0])
			}
		}
		return d.context.Finish()
	})
}
