package particles

import (
	"slices"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/opengl"
)

const (
	// stripSites is the number of successive sites that an invocation of start.glsl draws, and
	// drawCost the instructions for one.
	stripSites = 256
	drawCost   = 400
)

// starter draws a model's random start on the device, with a shader that includes start.glsl.
type starter struct {
	rules  model.Rules
	array  lattice.Array
	source string
	// program is compiled when it is first needed, since a run that resumes draws nothing.
	program *opengl.Program
}

func startShader(file string, constants map[string]any) string {
	constants["STRIP"], constants["BLOCK_VALUES"], constants["DISTRIBUTION_BITS"] = stripSites, model.StartBlock, model.DistributionBits
	return shader(file, constants)
}

// describe returns a start, and whether its distributions fit in the device's storage blocks.
func (s *starter) describe(densities map[string]float64, seed uint64, device opengl.Info) (start model.CountStart, fits bool, err error) {
	source, err := s.rules.Start(s.array, densities, seed)
	if err != nil {
		return start, false, err
	}
	start = source.(model.CountStart)
	return start, 8*max(len(start.Layers[0].Bounds), len(start.Layers[1].Bounds)) <= device.Limits.BlockBytes, nil
}

// copyFromHost is the way for a start that the shader cannot draw.
func (s *starter) copyFromHost(engine lattice.Engine, start model.CountStart, seed uint64) error {
	if err := s.array.Copy(engine, start); err != nil {
		return err
	}
	return engine.Begin(seed, 0)
}

// drawing is one start while it is being drawn.
type drawing struct {
	*starter
	context *opengl.Context
	start   model.CountStart
	seed    uint64
	bounds  [2]*opengl.Buffer
	// buffers are freed at the end.
	buffers []*opengl.Buffer
}

// draw calls use on the device's thread.
func (s *starter) draw(device *opengl.Device, start model.CountStart, seed uint64, use func(*drawing) error) error {
	return device.Do(func(c *opengl.Context) (err error) {
		if s.program == nil {
			if s.program, err = c.Compile(s.source); err != nil {
				return err
			}
		}
		s.program.Cost = stripSites * drawCost
		d := &drawing{starter: s, context: c, start: start, seed: seed}
		for i, layer := range start.Layers {
			d.bounds[i] = d.newBuffer(8 * len(layer.Bounds))
			c.Upload(d.bounds[i], 0, memory.View[byte](layer.Bounds))
		}
		err = use(d)
		for _, buffer := range d.buffers {
			c.Free(buffer)
		}
		return err
	})
}

func (d *drawing) newBuffer(bytes int) *opengl.Buffer {
	d.buffers = append(d.buffers, d.context.NewBuffer(bytes))
	return d.buffers[len(d.buffers)-1]
}

// layerPart is one layer on the sites from first up to end, which lie in one chunk.
type layerPart struct {
	layer, first, end int
	// strips has a word for each strip, counted from the beginning of the strip that holds first.
	strips *opengl.Buffer
}

func (d *drawing) newPart(layer, first, end int) layerPart {
	return layerPart{layer, first, end, d.newBuffer(4 * ((end+stripSites-1)/stripSites - first/stripSites))}
}

// dispatch runs the shader over a part. args and ranges follow those of start.glsl.
func (d *drawing) dispatch(part layerPart, args []uint32, ranges ...opengl.Range) {
	skipped, distribution := part.first%model.StartBlock, d.start.Layers[part.layer]
	index := part.layer*d.array.Shape.Sites() + part.first - skipped
	own := opengl.Words(int(d.seed), int(d.seed>>32), index, index>>32, skipped, skipped+part.end-part.first,
		int(distribution.Lowest), len(distribution.Bounds))
	d.context.Dispatch(d.program, d.program.Groups(part.strips.Size()/4), slices.Concat(own, args),
		slices.Concat([]opengl.Range{d.bounds[part.layer].All(), part.strips.All()}, ranges)...)
}

// accumulate waits for the sums of a part's strips. It returns their total, and the sum of those before each.
func (d *drawing) accumulate(part layerPart) (total int, before []uint32, err error) {
	before = make([]uint32, part.strips.Size()/4)
	err = d.context.Download(memory.View[byte](before), part.strips, 0)
	for i, sum := range before {
		before[i], total = uint32(total), total+int(sum)
	}
	return total, before, err
}
