package particles

import (
	"io"
	"math"

	"github.com/lotka-sim/lotka/internal/core/model"
)

// SaveHidden implements lattice.HiddenState.
func (g *GeramiEngine) SaveHidden(to io.Writer) error {
	if err := g.refresh(); err != nil {
		return err
	}
	return encode(to, func(e Encoder) {
		e.Float(g.eatingRate)
		for _, delay := range g.state.Delay {
			if isBare(delay) {
				e.Int(int(delay))
			}
		}
		for _, predator := range g.state.Predators {
			e.Word(predator.Identity)
			e.Int(predator.Energy)
		}
	})
}

// LoadHidden implements lattice.HiddenState. The state may come from a run with a larger l or c, so it cuts
// delays and energies down to what these rules allow. A predator may have had its meal on any kind.
func (g *GeramiEngine) LoadHidden(from io.Reader) error {
	s, mostEnergy := &g.state, int(highest(g.rates).Energy)
	err := decode(from, func(d *Decoder) error {
		g.eatingRate = d.Float(math.MaxFloat64)
		for site, delay := range s.Delay {
			if isBare(delay) {
				s.Delay[site] = uint32(min(d.Int(1, model.MaxRegrowth-1), g.LongestDelay(g.kinds.Of(site))))
			}
		}
		for i := range s.Predators {
			s.Predators[i].Identity = d.Word()
			s.Predators[i].Energy = min(d.Int(1, model.MaxEnergy), mostEnergy)
		}
		return nil
	})
	if err != nil {
		return err
	}
	return g.load()
}
