package reference

import (
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
)

type lipowski struct {
	*siteEngine
	r float64
}

// newLipowski returns Lipowski's model, in which one unit of time is N attempts.
func newLipowski(rules model.Lipowski, shape lattice.Shape, numerics model.Numerics) (lattice.Engine, error) {
	engine, err := newSiteEngine(rules, shape)
	if err != nil {
		return nil, err
	}
	stepsPerUnit := int(rules.StepsPerUnit(numerics))
	engine.attempts = func() int {
		first, end := lattice.Split(engine.sites, int(engine.step%int64(stepsPerUnit)), stepsPerUnit)
		return end - first
	}
	engine.attempt = lipowski{engine, rules.R}.update
	return engine, nil
}

func (l lipowski) update(site int) {
	hasPrey, hasPredator := l.Data[site]&model.PreyBit != 0, l.Data[site]&model.PredatorBit != 0
	if l.random.Float64() < l.r {
		if hasPrey {
			l.breed(site, model.PreyBit)
		}
		return
	}
	switch {
	case hasPredator && hasPrey:
		l.Data[site] &^= model.PreyBit
		l.breed(site, model.PredatorBit)
	case hasPredator:
		l.Data[site] &^= model.PredatorBit
	}
}

// breed puts an offspring on one of the neighbours that lack the species, each equally likely.
func (l lipowski) breed(site int, species uint8) {
	free := make([]int, 0, 6)
	for direction := range l.directions() {
		if neighbour := l.neighbour(site, direction); l.Data[neighbour]&species == 0 {
			free = append(free, neighbour)
		}
	}
	if len(free) > 0 {
		l.Data[free[l.random.IntN(len(free))]] |= species
	}
}
