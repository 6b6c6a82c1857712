package reference

import (
	"math"

	"github.com/lotka-sim/lotka/internal/core/model"
)

func (e *hawick) inspect() (fault model.Fault) {
	limits := make([]model.Limits[float64], e.Kinds())
	for kind := range limits {
		limits[kind] = model.NewLimits[float64](e.AtStep(kind, e.step, e.numerics), len(e.shape), e.numerics)
	}
	for site := range e.sites {
		if !e.moves(site) {
			continue
		}
		kind := min(e.kind(site), len(limits)-1)
		l, magnitudes := &limits[kind], [2]float64{math.Abs(e.state[site]), math.Abs(e.state[e.sites+site])}
		if cause := l.Check(magnitudes[0], magnitudes[1]); cause != model.NoFault {
			fault.NoteSite(e.step, cause, kind, magnitudes[0], magnitudes[1])
		}
		for field := 0; field < 2 && e.step%model.UnderflowEvery == 0; field++ {
			values := e.state[field*e.sites:]
			if l.IsTiny(values[site]) && l.Stalled(field, values[site], l.Gain(field, magnitudes[1-field]), e.around(site, values), 0) {
				fault.Note(e.step, model.PreyStalled+model.FaultCause(field))
			}
		}
	}
	return fault
}

// around returns a field's values at the neighbours that are inside.
func (e *hawick) around(site int, field []float64) []float64 {
	values := make([]float64, 0, 6)
	for _, neighbour := range e.neighbours(new([6]int), site) {
		values = append(values, field[neighbour])
	}
	return values
}
