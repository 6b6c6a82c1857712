package reference

import (
	"math"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/scheme/particles"
)

const (
	// oldest is the last row of the table, which holds all greater ages too.
	oldest = 100_000
	// birthBytes allows for the spare room in a site's slice, and for garbage.
	birthBytes = 32
	sliceBytes = 24
)

// ages follows each prey from birth to death. It draws no random number, so a run is the same with
// and without it. A nil *ages follows nobody.
type ages struct {
	// born holds the birth times of each site's prey.
	born [][]float64
	// eaten counts the prey by the whole part of the age at which they died.
	eaten []int
}

func (a *ages) birth(site int, time float64) {
	if a != nil {
		a.born[site] = append(a.born[site], time)
	}
}

func (a *ages) hop(from, which, to int) {
	if a != nil {
		a.birth(to, a.take(from, which))
	}
}

func (a *ages) death(site, which int, time float64) {
	if a != nil {
		a.eaten = countAge(a.eaten, time-a.take(site, which))
	}
}

func (a *ages) take(site, which int) float64 {
	here := a.born[site]
	born, last := here[which], len(here)-1
	here[which], a.born[site] = here[last], here[:last]
	return born
}

func countAge(histogram []int, age float64) []int {
	row := int(min(max(age, 0), oldest))
	for len(histogram) <= row {
		histogram = append(histogram, 0)
	}
	histogram[row]++
	return histogram
}

func (a *ages) table(now float64) lattice.Table {
	alive := make([]int, len(a.eaten))
	for _, here := range a.born {
		for _, born := range here {
			alive = countAge(alive, now-born)
		}
	}
	table := lattice.Table{Name: "ages", Columns: []string{"age", "eaten", "alive"}}
	for age, count := range alive {
		table.Rows = append(table.Rows, []float64{float64(age), 0, float64(count)})
	}
	for age, count := range a.eaten {
		table.Rows[age][1] = float64(count)
	}
	return table
}

func (a *ages) save(e particles.Encoder) {
	for _, here := range a.born {
		for _, born := range here {
			e.Float(born)
		}
	}
	e.Int(len(a.eaten))
	for _, count := range a.eaten {
		e.Int(count)
	}
}

func (a *ages) load(d *particles.Decoder, now float64) {
	for _, here := range a.born {
		for i := range here {
			here[i] = d.Float(now + 1) // A step's end rounds the time anew.
		}
	}
	a.eaten = make([]int, d.Int(0, oldest+1))
	for age := range a.eaten {
		a.eaten[age] = d.Int(0, math.MaxInt)
	}
}
