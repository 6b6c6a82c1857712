package sites

import (
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard"
)

// split has a dispatch for each pass, with an invocation for each item.
type split struct {
	rig
	programs [loadBand]*opengl.Program
}

func newSplit(c *opengl.Context, p *Plan, shared rig) (stepper, error) {
	s := &split{rig: shared}
	for _, pass := range s.inPlace(visits{0, checkerboard.Visits(s.Dim())}, 0) {
		if s.programs[pass.kind] != nil {
			continue
		}
		program, err := c.Compile(splitSource(p.scheme, pass.kind, p.wideLoads))
		if err != nil {
			return nil, err
		}
		program.Cost, s.programs[pass.kind] = s.itemCost(pass.kind), program
	}
	return s, nil
}

func (*split) phases() int { return 1 }

func (s *split) run(c *opengl.Context, spans []span, from clock, v visits) {
	for _, pass := range s.inPlace(v, 0) {
		begun := false
		for _, in := range spans {
			if pass.lastAxis && !in.hasLastPair() {
				continue
			}
			if begun {
				c.Together()
			}
			begun = true
			program, items := s.programs[pass.kind], pass.count(in.pairs)
			c.Dispatch(program, program.Groups(items), s.args(in, from, 2*in.firstPair, pass.words()), in.All(), in.high.All(), in.scratch.All(), s.wraps.All())
			c.CountBytes(items * s.itemBytes(pass.kind))
		}
	}
}

func (*split) free(*opengl.Context) {}
