package gputile

import (
	"github.com/lotka-sim/lotka/internal/checkerboard"
	"github.com/lotka-sim/lotka/internal/gpu/gputile/shaders"
	"github.com/lotka-sim/lotka/internal/gpu/opengl"
)

// turner turns faces on the device.
type turner struct {
	layout checkerboard.Layout
	// turns and wraps are by axis and colour.
	turns    [][2]*checkerboard.Turn
	wraps    [3][2]*opengl.Buffer
	aside    *opengl.Buffer
	programs map[string]*opengl.Program
}

func newTurner(c *opengl.Context, p *Plan) (*turner, error) {
	t := &turner{layout: p.scheme.Layout, aside: c.NewBuffer(p.asideBytes()), programs: map[string]*opengl.Program{}}
	for _, name := range []string{shaders.TurnInWord, shaders.CopyFace, shaders.TurnAcross} {
		program, err := p.compile(c, name)
		if err != nil {
			return nil, err
		}
		t.programs[name] = program
	}
	for axis := range t.layout.Dim() {
		t.turns = append(t.turns, t.layout.Turns(axis))
		for colour, turn := range t.turns[axis] {
			if turn != nil {
				t.wraps[axis][colour] = upload(c, turn.Wraps)
			}
		}
	}
	return t, nil
}

// turn gives an axis a colour in some sheets. Along the last axis the face is the whole sheet.
func (t *turner) turn(c *opengl.Context, axis, colour int, in sheets) {
	turn := t.turns[axis][colour]
	if turn == nil {
		return
	}
	block := t.layout.BlockWords() / shaders.ElementWords(t.layout.Planes)
	sheet := t.layout.SheetBlocks() * block
	run, stride := sheet, sheet
	switch axis {
	case t.layout.Dim() - 1:
	case 0:
		run, stride = t.layout.Groups*block, 2*t.layout.RowBlocks()*block
	default:
		run = 2 * t.layout.RowBlocks() * block
	}
	size := in.count * sheet / stride * run
	dispatch := func(name string, args []uint32, more ...opengl.Range) {
		program := t.programs[name]
		c.Dispatch(program, program.Groups(size), append(words(size, in.first*sheet, run, stride), args...),
			append([]opengl.Range{in.buffer.All()}, more...)...)
	}
	if turn.InWord {
		mask, left, right := turn.Shifts()
		dispatch(shaders.TurnInWord, []uint32{mask, left, right})
		return
	}
	dispatch(shaders.CopyFace, nil, t.aside.All())
	dispatch(shaders.TurnAcross, words(t.layout.Groups, turn.Near>>5, turn.Near&31, turn.Far>>5, turn.Far&31),
		t.aside.All(), t.wraps[axis][colour].All())
}
