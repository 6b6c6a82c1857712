package sites

import (
	"fmt"
	"iter"

	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard"
)

// The random start is drawn in the order of the sites, but a word holds sites that lie far apart. So it
// is made a piece at a time: one shader draws the piece into a scratch, and another folds it into the chunks.
const (
	startDrawShader = "start_draw.glsl"
	startFoldShader = "start_fold.glsl"

	// startScratchBytes holds 4,096 blocks of the start.
	startScratchBytes = 32 << 20
	// drawnPerWord is the number of sites in a word of the scratch.
	drawnPerWord = 8
)

// starter holds the shaders of the start, which a resumed run never compiles.
type starter struct{ draw, fold *opengl.Program }

func newStarter(c *opengl.Context, layout checkerboard.Layout) (*starter, error) {
	draw, err := c.Compile(shaderSource(startDrawShader, layout))
	if err != nil {
		return nil, err
	}
	draw.Cost = 600 * model.StartBlock / drawnPerWord
	fold, err := c.Compile(shaderSource(startFoldShader, layout))
	if err != nil {
		return nil, err
	}
	fold.Cost = 16384 // It is bound by scattered atomics.
	return &starter{draw, fold}, nil
}

// Reset implements backend.Resetter. It draws only the blocks that reach into this rank's slabs.
func (e *engine) Reset(densities map[string]float64, seed uint64) error {
	rules := e.scheme.Rules
	source, err := rules.Start(rules.Array(e.scheme.Shape, model.Numerics{}), densities, seed)
	if err != nil {
		return err
	}
	start, ok := source.(model.SiteStart)
	if !ok {
		return fmt.Errorf("the GPU cannot draw a start of type %T", source)
	}
	if err := e.Begin(seed, 0); err != nil {
		return err
	}
	return e.device.Do(func(c *opengl.Context) (err error) {
		if e.starter == nil {
			if e.starter, err = newStarter(c, e.scheme.Layout); err != nil {
				return err
			}
		}
		e.drawStart(c, start.Bounds, seed)
		return c.Finish()
	})
}

func (e *engine) drawStart(c *opengl.Context, bounds []uint64, seed uint64) {
	layout := &e.scheme.Layout
	// A piece may begin and end in the middle of a word, and of a block.
	most := min(layout.Shape.Sites(), (min(startScratchBytes, c.Limits.BlockBytes)/4-1)*drawnPerWord)
	drawn, list := c.NewBuffer(4*(most/drawnPerWord+1)), c.NewBuffer(4*(most/model.StartBlock+2))
	defer c.Free(drawn)
	defer c.Free(list)
	for _, part := range e.chunks {
		c.Clear(part.All())
	}
	draw, fold := e.starter.draw, e.starter.fold
	for piece := range startPieces(layout, most) {
		blocks := piece.blocks(e.Holds)
		if len(blocks) == 0 {
			continue
		}
		c.Upload(list, 0, memory.View[byte](blocks))
		c.Dispatch(draw, draw.Groups(len(blocks)), piece.drawArgs(seed, len(blocks), bounds), drawn.All(), list.All())
		for _, part := range e.chunks {
			if layout.Holds(part.first, part.end, piece.first, piece.sites()) {
				c.Dispatch(fold, fold.Groups(piece.lines*piece.laneWords()*piece.positions), piece.foldArgs(part), drawn.All(), part.All())
			}
		}
	}
}

// startPiece is consecutive sites: whole lines along x, whole lanes of one line, or positions of one lane.
type startPiece struct {
	layout                  *checkerboard.Layout
	first                   int
	lines, lanes, positions int
}

// startPieces cuts a lattice into pieces of at most so many sites.
func startPieces(layout *checkerboard.Layout, most int) iter.Seq[startPiece] {
	width, laneSites := layout.Shape[0], checkerboard.CellSide*layout.Positions[0]
	return func(yield func(startPiece) bool) {
		for first := 0; first < layout.Shape.Sites(); {
			p := startPiece{layout, first, 1, layout.Lanes[0], layout.Positions[0]}
			switch {
			case most >= width:
				p.lines = min(most, layout.Shape.Sites()-first) / width
			case most >= laneSites:
				p.lanes = min(most, width-first%width) / laneSites
			default:
				p.lanes, p.positions = 1, min(most, laneSites-first%laneSites)/checkerboard.CellSide
			}
			if !yield(p) {
				return
			}
			first += p.sites()
		}
	}
}

func (p startPiece) sites() int { return checkerboard.CellSide * p.lines * p.lanes * p.positions }

func (p startPiece) laneWords() int { return (p.lanes + 31) / 32 }

// origin returns the first site of the first block that the piece touches.
func (p startPiece) origin() int { return p.first - p.first%model.StartBlock }

// blocks returns those in which the piece has sites that are wanted, counted from its origin.
func (p startPiece) blocks(wanted func(first, count int) bool) (blocks []uint32) {
	end := p.first + p.sites()
	for block := p.origin(); block < end; block += model.StartBlock {
		if from := max(block, p.first); wanted(from, min(block+model.StartBlock, end)-from) {
			blocks = append(blocks, uint32((block-p.origin())/model.StartBlock))
		}
	}
	return blocks
}

func (p startPiece) drawArgs(seed uint64, blocks int, bounds []uint64) []uint32 {
	origin, skipped := p.origin(), p.first-p.origin()
	args := opengl.Words(int(seed), int(seed>>32), origin, origin>>32, blocks, skipped/drawnPerWord, (skipped+p.sites()+drawnPerWord-1)/drawnPerWord)
	for state := range 1<<p.layout.Planes - 1 {
		bound := uint64(1) << model.SiteStartBits // No number reaches it.
		if state < len(bounds) {
			bound = bounds[state]
		}
		args = append(args, uint32(bound), uint32(bound>>32))
	}
	return args
}

func (p startPiece) foldArgs(part chunk) []uint32 {
	l := p.layout
	laneSites, lanes := [3]int{1, 1, 1}, [3]int{1, 1, 1}
	var inLane, lane [3]int
	rest := p.first
	for axis := range l.Dim() {
		laneSites[axis], lanes[axis] = checkerboard.CellSide*l.Positions[axis], l.Lanes[axis]
		inLane[axis], lane[axis] = rest%laneSites[axis], rest/laneSites[axis]%lanes[axis]
		rest /= l.Shape[axis]
	}
	return opengl.Words(2*part.first, 2*part.end,
		p.first%drawnPerWord/checkerboard.CellSide, p.lines, lane[0], p.lanes, inLane[0]/checkerboard.CellSide, p.positions,
		inLane[1], lane[1], inLane[2], lane[2],
		laneSites[1], laneSites[2], lanes[0], lanes[1], l.Columns(), 1, l.SheetBlocks(), p.laneWords())
}
