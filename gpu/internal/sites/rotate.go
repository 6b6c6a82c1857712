package sites

import (
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard"
)

// rotator rotates faces on the device.
type rotator struct {
	layout checkerboard.Layout
	// rotations and wraps are by axis and colour.
	rotations [][2]*checkerboard.Rotation
	wraps     [3][2]*opengl.Buffer
	scratch   *opengl.Buffer
	programs  map[string]*opengl.Program
}

func newRotator(c *opengl.Context, p *Plan) (*rotator, error) {
	r := &rotator{layout: p.scheme.Layout, scratch: c.NewBuffer(p.scratchBytes()), programs: map[string]*opengl.Program{}}
	for _, name := range []string{rotateInWordShader, copyFaceShader, rotateAcrossShader} {
		program, err := p.compile(c, name)
		if err != nil {
			return nil, err
		}
		r.programs[name] = program
	}
	for axis := range r.layout.Dim() {
		r.rotations = append(r.rotations, r.layout.Rotations(axis))
		for colour, rotation := range r.rotations[axis] {
			if rotation != nil {
				r.wraps[axis][colour] = upload(c, rotation.Wraps)
			}
		}
	}
	return r, nil
}

// rotate gives an axis a colour in some sheets. Along the last axis the face is the whole sheet.
func (r *rotator) rotate(c *opengl.Context, axis, colour int, in sheets) {
	rotation := r.rotations[axis][colour]
	if rotation == nil {
		return
	}
	block := r.layout.BlockWords() / elementWords(r.layout.Planes)
	sheet := r.layout.SheetBlocks() * block
	run, stride := sheet, sheet
	switch axis {
	case r.layout.Dim() - 1:
	case 0:
		run, stride = r.layout.Groups*block, 2*r.layout.RowBlocks()*block
	default:
		run = 2 * r.layout.RowBlocks() * block
	}
	size := in.count * sheet / stride * run
	dispatch := func(name string, args []uint32, more ...opengl.Range) {
		program := r.programs[name]
		c.Dispatch(program, program.Groups(size), append(words(size, in.first*sheet, run, stride), args...),
			append([]opengl.Range{in.buffer.All()}, more...)...)
	}
	if rotation.InWord {
		mask, left, right := rotation.Shifts()
		dispatch(rotateInWordShader, []uint32{mask, left, right})
		return
	}
	dispatch(copyFaceShader, nil, r.scratch.All())
	dispatch(rotateAcrossShader, words(r.layout.Groups, rotation.Offset>>5, rotation.Offset&31, rotation.WrapOffset>>5, rotation.WrapOffset&31),
		r.scratch.All(), r.wraps[axis][colour].All())
}
