package particles

import (
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/opengl"
)

// chunk holds the planes from first up to end, along the last axis, in one storage block.
type chunk struct {
	first, end int
	buffer     *opengl.Buffer
	// kinds is nil unless the lattice has any.
	kinds *opengl.Buffer
}

// withKinds adds the chunk's kinds to the other ranges of a dispatch, as the last.
func (part chunk) withKinds(ranges ...opengl.Range) []opengl.Range {
	if part.kinds == nil {
		return ranges
	}
	return append(ranges, part.kinds.All())
}

// checkBlock refuses a device whose storage blocks cannot hold a plane.
func checkBlock(shape lattice.Shape, planeBytes int, device opengl.Info) error {
	if planeBytes > device.Limits.BlockBytes {
		return usage.Refusef("size %v: one layer needs %s, and a storage block of %s holds %s",
			shape, memory.Format(planeBytes), device.Name, memory.Format(device.Limits.BlockBytes)).Use(usage.OnCPU, usage.LongestSideLast)
	}
	return nil
}

func newChunks(c *opengl.Context, planes, planeBytes int) (chunks []chunk) {
	each := c.Limits.BlockBytes / planeBytes
	for first := 0; first < planes; first += each {
		end := min(first+each, planes)
		chunks = append(chunks, chunk{first: first, end: end, buffer: c.NewBuffer((end - first) * planeBytes)})
	}
	return chunks
}
