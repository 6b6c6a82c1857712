package particles

import (
	"encoding/binary"
	"io"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

// WashenbergerLattice is a back end's lattice for Washenberger's model.
type WashenbergerLattice interface {
	Stepper
	lattice.Source
	lattice.Sink
	// Begin follows the writing of a whole array, which holds so many particles.
	Begin(step int64, particles int) error
}

// ParticleLister is a WashenbergerLattice that keeps a list of its particles beside the counts.
type ParticleLister interface {
	Save(Encoder)
	Load(*Decoder) error
}

// WashenbergerEngine is the lattice.Engine of Washenberger's model.
type WashenbergerEngine struct {
	WashenbergerLattice
	population
	// preyLimit takes the place of the limit once the predators are gone.
	preyLimit    int
	stepsPerUnit float64
}

// CheckAges refuses, for the parallel back ends, a run that asks for the prey's ages.
func CheckAges(rules model.Washenberger) error {
	if rules.Ages {
		return usage.Refusef("ages=1: only the reference follows each prey").Use("ages=0", usage.OnReference)
	}
	return nil
}

// NewWashenbergerEngine returns the engine around a back end's lattice.
func NewWashenbergerEngine(rules model.Washenberger, shape lattice.Shape, numerics model.Numerics, backend WashenbergerLattice) *WashenbergerEngine {
	return &WashenbergerEngine{
		WashenbergerLattice: backend, population: population{sites: shape.Sites(), inside: rules.Inside(shape), limit: rules.Limit(shape)},
		preyLimit: rules.LimitWithoutPredators(shape), stepsPerUnit: rules.StepsPerUnit(numerics),
	}
}

// Lattice returns the back end's own part of the engine.
func (w *WashenbergerEngine) Lattice() Stepper { return w.WashenbergerLattice }

// Write implements lattice.Sink.
func (w *WashenbergerEngine) Write(first int, src []byte) error {
	if first == 0 {
		w.prey, w.predators = 0, 0
	}
	preyBytes := 4 * min(max(w.sites-first, 0), len(src)/4)
	w.prey += sum(src[:preyBytes])
	w.predators += sum(src[preyBytes:])
	if err := model.CheckStart(float64(w.prey+w.predators), w.limit); err != nil {
		return err
	}
	return w.WashenbergerLattice.Write(first, src)
}

func sum(counts []byte) (total int) {
	for ; len(counts) >= 4; counts = counts[4:] {
		total += int(binary.LittleEndian.Uint32(counts))
	}
	return total
}

// Begin implements lattice.Engine.
func (w *WashenbergerEngine) Begin(seed uint64, step int64) error {
	w.begin(seed, step)
	return w.WashenbergerLattice.Begin(step, w.prey+w.predators)
}

// BeginDrawn takes the place of Write and Begin, after the back end has drawn the random start by itself.
func (w *WashenbergerEngine) BeginDrawn(seed uint64, prey, predators int) error {
	if err := model.CheckStart(float64(prey+predators), w.limit); err != nil {
		return err
	}
	w.prey, w.predators = prey, predators
	return w.Begin(seed, 0)
}

// Measure implements lattice.Engine.
func (w *WashenbergerEngine) Measure(row []float64) error { return w.densities(row) }

// Advance implements lattice.Engine.
func (w *WashenbergerEngine) Advance(steps int64, rows [][]float64) (int, error) {
	return w.advance(w.WashenbergerLattice, w, steps, rows)
}

func (w *WashenbergerEngine) applyTally(t *Tally) error {
	w.prey += t.Born - t.Eaten
	w.predators += t.Eaten - t.Died
	switch {
	case w.predators == 0 && w.prey > w.preyLimit:
		return limitError(w.preyLimit, float64(w.step)/w.stepsPerUnit, "there are no predators, so the prey grow without bound",
			"a shorter --time, or a --size and --start on which predators survive")
	case w.prey+w.predators > w.limit:
		return limitError(w.limit, float64(w.step)/w.stepsPerUnit, "the prey have outgrown their predators", "a larger lambda")
	default:
		return nil
	}
}

// Tables implements lattice.Reporter.
func (w *WashenbergerEngine) Tables() []lattice.Table {
	if reporter, ok := w.WashenbergerLattice.(lattice.Reporter); ok {
		return reporter.Tables()
	}
	return nil
}

// SaveHidden implements lattice.HiddenState.
func (w *WashenbergerEngine) SaveHidden(to io.Writer) error {
	return encode(to, func(e Encoder) {
		lister, ok := w.WashenbergerLattice.(ParticleLister)
		if !ok {
			e.Int(0)
			return
		}
		e.Int(1)
		lister.Save(e)
	})
}

// LoadHidden implements lattice.HiddenState. The counts are the model's whole state, so any back
// end goes on from any other's checkpoint, with or without a list.
func (w *WashenbergerEngine) LoadHidden(from io.Reader) error {
	return decode(from, func(d *Decoder) error {
		if d.Int(0, 1) == 0 {
			return nil
		}
		if lister, ok := w.WashenbergerLattice.(ParticleLister); ok {
			return lister.Load(d)
		}
		_, err := io.Copy(io.Discard, d.r)
		return err
	})
}
