package reference

import (
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
)

type lipowski struct {
	*siteEngine
	rules        model.Lipowski
	stepsPerUnit int64
}

// newLipowski returns Lipowski's model, in which one unit of time is an attempt for each site inside.
func newLipowski(rules model.Lipowski, shape lattice.Shape, numerics model.Numerics) (lattice.Engine, error) {
	engine, err := newSiteEngine(rules, shape)
	if err != nil {
		return nil, err
	}
	engine.takeStep = (&lipowski{engine, rules, int64(rules.StepsPerUnit(numerics))}).attempts
	return engine, nil
}

func (l *lipowski) attempts() int {
	first, end := lattice.Split(l.inside, int(l.step%l.stepsPerUnit), int(l.stepsPerUnit))
	units, varied := float64(l.step/l.stepsPerUnit), l.rules.Varied("r")
	for attempt := first; attempt < end; attempt++ {
		site, r := l.pick(l.random), l.rules.R
		if varied != nil {
			r = l.rules.RAt(model.Instant(l.kind(site), units+(float64(attempt)+0.5)/float64(l.inside)))
		}
		l.update(site, r)
	}
	return end - first
}

func (l *lipowski) update(site int, r float64) {
	hasPrey, hasPredator := l.Data[site]&model.PreyBit != 0, l.Data[site]&model.PredatorBit != 0
	if l.random.Float64() < r {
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
func (l *lipowski) breed(site int, species uint8) {
	free := make([]int, 0, 6)
	for direction := range l.directions() {
		if neighbour := l.neighbour(site, direction); neighbour != outside && l.Data[neighbour]&species == 0 {
			free = append(free, neighbour)
		}
	}
	if len(free) > 0 {
		l.Data[free[l.random.IntN(len(free))]] |= species
	}
}
