package particles

import "github.com/lotka-sim/lotka/internal/core/landscape"

// Tally counts the events of one step.
type Tally struct {
	// Born counts prey in Washenberger's model, and predators in Gerami's. Died counts predators.
	Moves, Born, Eaten, Died int
	// EatenOn splits Eaten by the kind of the site, in Gerami's model only.
	EatenOn [landscape.MaxKinds]int
}

// Add includes another tally.
func (t *Tally) Add(other *Tally) {
	t.Moves += other.Moves
	t.Born += other.Born
	t.Eaten += other.Eaten
	t.Died += other.Died
	for kind := range t.EatenOn {
		t.EatenOn[kind] += other.EatenOn[kind]
	}
}

// MaxBatch is the most steps that a Stepper is offered at once.
const MaxBatch = 128

// Stepper moves particles.
type Stepper interface {
	// Run takes steps from the one numbered step on, and fills a tally for each. It returns how
	// many it took, which may be fewer than there are tallies, even none, as long as it makes progress.
	Run(seed uint64, step int64, tallies []Tally) (int, error)
	Close() error
}

// population keeps the numbers of prey and predators from the tallies, so that a row costs nothing.
type population struct {
	// Densities are for each of the sites inside.
	sites, inside, limit int
	prey, predators      int

	seed    uint64
	step    int64
	updates float64
	// failure is kept, because the lattice may have gone past the step at which it was noticed.
	failure error
	tallies [MaxBatch]Tally
}

func (p *population) begin(seed uint64, step int64) {
	p.seed, p.step, p.updates, p.failure = seed, step, 0, nil
}

func (p *population) densities(row []float64) error {
	row[0], row[1] = float64(p.prey)/float64(p.inside), float64(p.predators)/float64(p.inside)
	return p.failure
}

// Updates implements lattice.Engine. It counts particle moves.
func (p *population) Updates() float64 { return p.updates }

// modelEngine is the part of an engine that knows what a tally means.
type modelEngine interface {
	// applyTally takes in the step that has just been counted.
	applyTally(*Tally) error
	Measure(row []float64) error
}

// advance is lattice.Engine's Advance.
func (p *population) advance(stepper Stepper, engine modelEngine, steps int64, rows [][]float64) (int, error) {
	var (
		ahead   []Tally
		pending error
	)
	left := steps * int64(len(rows))
	for filled, row := range rows {
		for range steps {
			for len(ahead) == 0 && p.failure == nil {
				if p.failure = pending; pending == nil {
					var taken int
					taken, pending = stepper.Run(p.seed, p.step, p.tallies[:min(left, MaxBatch)])
					ahead = p.tallies[:taken]
				}
			}
			if p.failure != nil {
				return filled, p.failure
			}
			p.step++
			p.updates += float64(ahead[0].Moves)
			p.failure, ahead, left = engine.applyTally(&ahead[0]), ahead[1:], left-1
		}
		if p.failure != nil {
			return filled, p.failure
		}
		if row != nil {
			if err := engine.Measure(row); err != nil {
				return filled, err
			}
		}
	}
	return len(rows), nil
}
