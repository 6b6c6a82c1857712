package sites

import (
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard"
)

// split has a dispatch for each pass, with an invocation for each item.
type split struct {
	rig
	programs [loadBand][fromFace + 1]*opengl.Program
}

func newSplit(c *opengl.Context, p *Plan, shared rig) (stepper, error) {
	return compileSplit(c, p, shared, shared.inPlace(visits{0, checkerboard.Visits(shared.Dim())}, 0)...)
}

// compileSplit returns a split that can dispatch some passes.
func compileSplit(c *opengl.Context, p *Plan, shared rig, passes ...pass) (*split, error) {
	s := &split{rig: shared}
	for _, pass := range passes {
		if s.programs[pass.kind][pass.bridge()] != nil {
			continue
		}
		program, err := c.Compile(splitSource(p.scheme, pass.kind, pass.bridge(), p.wideLoads))
		if err != nil {
			return nil, err
		}
		program.Cost, s.programs[pass.kind][pass.bridge()] = s.itemCost(pass), program
	}
	return s, nil
}

func (*split) phases() int { return 1 }

func (s *split) run(c *opengl.Context, spans []span, from clock, v visits) {
	for _, pass := range s.inPlace(v, 0) {
		s.dispatch(c, pass, from, spans...)
	}
}

func (s *split) dispatch(c *opengl.Context, pass pass, from clock, spans ...span) {
	begun := false
	for _, in := range spans {
		if pass.onlySheet == 0 && !in.hasLastPair() {
			continue
		}
		if begun {
			c.Together()
		}
		begun = true
		program, items := s.programs[pass.kind][pass.bridge()], pass.count(in.pairs)
		c.Dispatch(program, program.Groups(items), s.args(in, from, 2*in.firstPair, pass.words()), in.All(), in.high.All(), in.scratch.All(), s.masks.All(), in.far)
		c.CountBytes(items * s.itemBytes(pass))
	}
}

func (*split) free(*opengl.Context) {}
