// Package particles holds what the back ends of the two particle models share: the keeping of
// totals and limits, the stored state, and the tables and tiles that cpu and gpu must agree on.
package particles

import (
	"fmt"

	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/core/model"
)

// Tally counts the events of one step.
type Tally struct {
	// Born counts prey in Washenberger's model, and predators in Gerami's. Died counts predators.
	Moves, Born, Eaten, Died int
}

// Add includes another tally.
func (t *Tally) Add(other Tally) {
	t.Moves += other.Moves
	t.Born += other.Born
	t.Eaten += other.Eaten
	t.Died += other.Died
}

// MaxBatch is the most steps that a Stepper is offered at once.
const MaxBatch = 128

// Stepper moves particles.
type Stepper interface {
	// Run takes steps from the one numbered step on, and fills a tally for each. It returns how
	// many it took, which may be fewer than there are tallies, even none, as long as it gets on.
	Run(seed uint64, step int64, tallies []Tally) (int, error)
	Close() error
}

// ErrCrowded stops a run before a count can wrap.
var ErrCrowded = fmt.Errorf("more than the limit of %d particles stand on one site or tile; spread the start out, or use a larger --size", model.MaxCrowd)

// passed stops a run whose population has exploded.
func passed(limit int, time float64, cause, remedy string) error {
	return fmt.Errorf("the population passed the limit of %d particles at t = %.10g: %s; use %s, or raise the limit with --set max_particles=N",
		limit, time, cause, remedy)
}

// CheckMemory refuses to let storage grow by more bytes than the machine has left.
func CheckMemory(bytes int) error {
	const unnoticed = 32 << 20
	if bytes < unnoticed {
		return nil
	}
	if room := memory.Available(); bytes+unnoticed > room.Bytes {
		return fmt.Errorf("the particles need another %s, and %s leaves %s; use a smaller --size, or parameters with a lower density",
			memory.Format(bytes), room.Limit, memory.Format(room.Bytes))
	}
	return nil
}

// census follows the populations from the tallies, so that a row costs nothing.
type census struct {
	sites, limit    int
	prey, predators int

	seed    uint64
	step    int64
	updates float64
	// failure is kept, because the lattice may have gone past the step at which it was noticed.
	failure error
	tallies [MaxBatch]Tally
}

func (c *census) begin(seed uint64, step int64) {
	c.seed, c.step, c.updates, c.failure = seed, step, 0, nil
}

func (c *census) densities(row []float64) error {
	row[0], row[1] = float64(c.prey)/float64(c.sites), float64(c.predators)/float64(c.sites)
	return c.failure
}

// Updates implements lattice.Engine. It counts particle moves.
func (c *census) Updates() float64 { return c.updates }

// books is the part of an engine that knows what a tally means.
type books interface {
	// enter takes in the step that has just been counted.
	enter(Tally) error
	Measure(row []float64) error
}

// advance is lattice.Engine's Advance.
func (c *census) advance(stepper Stepper, b books, steps int64, rows [][]float64) (int, error) {
	var (
		ahead   []Tally
		pending error
	)
	left := steps * int64(len(rows))
	for filled, row := range rows {
		for range steps {
			for len(ahead) == 0 && c.failure == nil {
				if c.failure = pending; pending == nil {
					var taken int
					taken, pending = stepper.Run(c.seed, c.step, c.tallies[:min(left, MaxBatch)])
					ahead = c.tallies[:taken]
				}
			}
			if c.failure != nil {
				return filled, c.failure
			}
			c.step++
			c.updates += float64(ahead[0].Moves)
			c.failure, ahead, left = b.enter(ahead[0]), ahead[1:], left-1
		}
		if c.failure != nil {
			return filled, c.failure
		}
		if row != nil {
			if err := b.Measure(row); err != nil {
				return filled, err
			}
		}
	}
	return len(rows), nil
}
