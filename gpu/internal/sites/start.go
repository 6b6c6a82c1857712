package sites

import (
	"errors"
	"fmt"
	"iter"
	"slices"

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
	if model.WorldOf(rules).Landscape != nil {
		return errors.ErrUnsupported
	}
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
				c.Dispatch(fold, fold.Groups(piece.lines*piece.laneWords()*piece.positions()), piece.foldArgs(part), drawn.All(), part.All())
			}
		}
	}
}

// startPiece is consecutive sites: whole lines along x, whole lanes of one line, or positions of one lane.
type startPiece struct {
	layout *checkerboard.Layout
	first  int
	// It has so many lines, and in each so many cells, which lie in so many lanes.
	lines, cells, lanes int
}

// startPieces cuts a lattice into pieces of at most so many sites.
func startPieces(layout *checkerboard.Layout, most int) iter.Seq[startPiece] {
	width, lineCells := layout.Shape[0], layout.Shape[0]/checkerboard.CellSide
	return func(yield func(startPiece) bool) {
		for first := 0; first < layout.Shape.Sites(); {
			p := startPiece{layout, first, min(most, layout.Shape.Sites()-first) / width, lineCells, layout.Lanes[0]}
			if most < width {
				cell := first % width / checkerboard.CellSide
				end := min(cell+most/checkerboard.CellSide, lineCells)
				lane, _ := layout.LocateCell(0, cell)
				p.lines, p.lanes = 1, 1
				for cell == layout.Cell(0, lane, 0) && lane+p.lanes < layout.Lanes[0] && layout.Cell(0, lane+p.lanes+1, 0) <= end {
					p.lanes++
				}
				p.cells = min(end, layout.Cell(0, lane+p.lanes, 0)) - cell
			}
			if !yield(p) {
				return
			}
			first += p.sites()
		}
	}
}

func (p startPiece) sites() int { return checkerboard.CellSide * p.lines * p.cells }

// positions returns the number of positions that the piece spans. In several lanes, that includes their gaps.
func (p startPiece) positions() int {
	if p.lanes > 1 {
		return p.layout.Positions[0]
	}
	return p.cells
}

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
	l, sides := p.layout, p.layout.Shape.Sides()
	lane, position := l.LocateCell(0, p.first%sides[0]/checkerboard.CellSide)
	fullLanes := 1
	if p.lanes > 1 {
		position, fullLanes = 0, min(max(l.LongLanes(0)-lane, 0), p.lanes)
	}
	lanes := [3]int{1, 1, 1}
	copy(lanes[:], l.Lanes)
	args := opengl.Words(2*part.first, 2*part.end,
		p.first%drawnPerWord/checkerboard.CellSide, p.lines, p.cells, lane, p.lanes, p.laneWords(), position, p.positions(), fullLanes,
		sides[1], lanes[0], lanes[1], l.Columns(), l.SheetBlocks())
	line := p.first / sides[0]
	return slices.Concat(args, p.axisArgs(1, line%sides[1]), p.axisArgs(2, line/sides[1]))
}

// axisArgs returns an Axis of start_fold.glsl. The piece may go round any axis but the last, so those are seen from lane 0.
func (p startPiece) axisArgs(axis, site int) []uint32 {
	l, lane := p.layout, 0
	if axis >= l.Dim() {
		return make([]uint32, 4)
	}
	if axis == l.Dim()-1 {
		lane, _ = l.LocateCell(axis, site/checkerboard.CellSide)
	}
	return opengl.Words(lane, max(l.LongLanes(axis)-lane, 0), checkerboard.CellSide*l.Positions[axis], site-checkerboard.CellSide*l.Cell(axis, lane, 0))
}
