// Package picture samples a lattice that lies on a GPU into a buffer there, from which a window
// draws. Its plain twin is section.Grid.Read.
package picture

import (
	"math"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/core/section"
	"github.com/lotka-sim/lotka/internal/opengl"
)

const frameSource = "#include \"picture/picture.glsl\"\n"

const extremesSource = "#include \"picture/extremes.glsl\"\n"

// Place is one coordinate's share of a site's address. The shares of x, y and z add up.
type Place struct {
	// Block is the number of the storage block. The other three mean what the engine's shader takes them to.
	Block, Offset, Lane, Site uint32
}

// Pass is one run of the engine's shader, over one storage block.
type Pass struct {
	Block opengl.Range
	// Number is what Place.Block calls it.
	Number int
	// Args are the shader's own.
	Args [2]uint32
	// Invocations is by default the number of cells.
	Invocations int
}

// Layout says how an engine keeps its lattice.
type Layout struct {
	Device *opengl.Device
	// Shader follows picture.glsl, and has the block at binding 2.
	Shader string
	Place  func(axis, coordinate int) Place
	// Passes lists them for the present state, which is that after so many steps.
	Passes func(step int64) []Pass
}

// Source returns the whole shader.
func (l Layout) Source() string { return frameSource + l.Shader }

// Lattice is an engine, or the part of one, that lies on a GPU.
type Lattice interface {
	PictureLayout() Layout
}

// Picture holds float32 values, indexed [layer][z][y][x], until its sampler is used again. Contexts
// that share objects with the engine's may read it.
type Picture struct {
	Buffer *opengl.Buffer
	section.Extremes
}

// Sampler makes pictures of one engine. What it allocates is freed with that.
type Sampler struct {
	Layout
	layers                          int
	sample, reduce                  *opengl.Program
	values, places, kinds, extremes *opengl.Buffer
}

// NewSampler compiles the shaders for a state of so many layers.
func NewSampler(layout Layout, layers int) (*Sampler, error) {
	s := &Sampler{Layout: layout, layers: layers}
	return s, s.Device.Do(func(c *opengl.Context) (err error) {
		if s.sample, err = c.Compile(s.Source()); err != nil {
			return err
		}
		s.extremes = c.NewBuffer(8 * layers)
		s.reduce, err = c.Compile(extremesSource)
		return err
	})
}

// Sample makes a picture of a grid of sites. Only its extremes come to the host. They leave out
// the sites that are outside by kinds, which is what the grid's Kinds returns.
func (s *Sampler) Sample(grid section.Grid, step int64, kinds []byte) (Picture, error) {
	var places []Place
	for axis, count := range grid.Count {
		for i := range count {
			places = append(places, s.Place(axis, grid.First[axis]+i*grid.Stride[axis]))
		}
	}
	found := slices.Repeat([]uint32{keyOfInfinity, ^keyOfInfinity}, s.layers)
	err := s.Device.Do(func(c *opengl.Context) error {
		values, addresses := reserve(c, &s.values, 4*s.layers*grid.Cells()), reserve(c, &s.places, 16*len(places))
		c.Upload(s.places, 0, memory.View[byte](flatten(places)))
		c.Clear(values)
		for _, pass := range s.Passes(step) {
			if pass.Invocations == 0 {
				pass.Invocations = grid.Cells()
			}
			c.Dispatch(s.sample, s.sample.Groups(pass.Invocations), arguments(grid, pass), values, addresses, pass.Block)
		}
		const reducers = 4096
		cellKinds := reserve(c, &s.kinds, len(kinds)/4*4+4)
		c.Upload(s.kinds, 0, kinds)
		c.Upload(s.extremes, 0, memory.View[byte](found))
		c.Dispatch(s.reduce, s.reduce.Groups(reducers), []uint32{uint32(grid.Cells()), uint32(s.layers), reducers, uint32(min(len(kinds), 1))}, values, s.extremes.All(), cellKinds)
		if err := c.Download(memory.View[byte](found), s.extremes, 0); err != nil {
			return err
		}
		return c.Finish()
	})
	picture := Picture{Buffer: s.values}
	for layer := range s.layers {
		picture.Low[layer], picture.High[layer] = valueOf(found[2*layer]), valueOf(found[2*layer+1])
	}
	return picture, err
}

// keyOfInfinity is that of extremes.glsl. Its complement is the key of minus infinity.
const keyOfInfinity uint32 = 0xff800000

// valueOf returns the float that has a key.
func valueOf(key uint32) float32 {
	const sign = 1 << 31
	if key < sign {
		return math.Float32frombits(^key)
	}
	return math.Float32frombits(key - sign)
}

func reserve(c *opengl.Context, buffer **opengl.Buffer, size int) opengl.Range {
	if *buffer == nil || (*buffer).Size() < size {
		c.Free(*buffer)
		*buffer = c.NewBuffer(size)
	}
	return (*buffer).Range(0, size)
}

func flatten(places []Place) (words []uint32) {
	for _, p := range places {
		words = append(words, p.Block, p.Offset, p.Lane, p.Site)
	}
	return words
}

func arguments(grid section.Grid, pass Pass) []uint32 {
	args := []uint32{uint32(pass.Number), pass.Args[0], pass.Args[1]}
	for _, triple := range [][3]int{grid.Count, grid.First, grid.Stride} {
		args = append(args, uint32(triple[0]), uint32(triple[1]), uint32(triple[2]))
	}
	return args
}
