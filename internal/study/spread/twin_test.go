package spread

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/core/model"
)

// twin is the literal dynamics in a periodic box. Every site has the same clock, those of the
// background too, and reactions stand as they were written.
type twin struct {
	*rand.Rand
	dim, side int
	states    []int
}

func (w *twin) neighbour(site, direction int) int {
	stride := []int{1, w.side, w.side * w.side}[direction/2]
	x := site / stride % w.side
	return site + ((x+w.side+1-2*(direction%2))%w.side-x)*stride
}

func (w *twin) breed(site, species int) {
	var free []int
	for direction := range 2 * w.dim {
		if next := w.neighbour(site, direction); w.states[next]&species == 0 {
			free = append(free, next)
		}
	}
	if len(free) > 0 {
		w.states[free[w.IntN(len(free))]] |= species
	}
}

// rule returns the rate of a site's clock, and what a tick does.
func (w *twin) rule(rules model.Rules) (clock float64, tick func(site int)) {
	if lipowski, ok := rules.(model.Lipowski); ok {
		return 1, func(site int) {
			switch state, forPrey := w.states[site], w.Float64() < lipowski.R; {
			case forPrey && state&model.PreyBit != 0:
				w.breed(site, model.PreyBit)
			case !forPrey && state == model.PreyBit|model.PredatorBit:
				w.states[site] = model.PredatorBit
				w.breed(site, model.PredatorBit)
			case !forPrey && state == model.PredatorBit:
				w.states[site] = 0
			}
		}
	}
	list, totals := rules.(model.Reactions).List, make([]float64, model.MaxStates)
	for _, r := range list {
		totals[r.From[0]] += r.Rate
	}
	clock = slices.Max(totals)
	return clock, func(site int) {
		u := w.Float64() * clock
		for _, r := range list {
			if r.From[0] != w.states[site] {
				continue
			}
			if u -= r.Rate; u >= 0 {
				continue
			}
			if r.From[1] == model.NoNeighbour {
				w.states[site] = r.To[0]
			} else if next := w.neighbour(site, w.IntN(2*w.dim)); w.states[next] == r.From[1] {
				w.states[site], w.states[next] = r.To[0], r.To[1]
			}
			return
		}
	}
}

// measure returns 1 if any site counts, their number, and the sum of their squared distances from site 0.
func (w *twin) measure(counted []int) []float64 {
	row := make([]float64, 3)
	for site, state := range w.states {
		if !slices.Contains(counted, state) {
			continue
		}
		row[0], row[1] = 1, row[1]+1
		for rest := site; rest > 0; rest /= w.side {
			x := min(rest%w.side, w.side-rest%w.side)
			row[2] += float64(x * x)
		}
	}
	return row
}

func TestReplicasAgreeWithTheLiteralTwin(t *testing.T) {
	skipIfShort(t)
	const mixed = "O A B C; O + A -> A + O @ 1; A + O -> A + B @ 1.5; B + A -> C + B @ 2; B -> A @ 0.7; B -> O @ 0.3; C + B -> A + A @ 1; A + A -> O + O @ 2"
	for _, c := range []struct {
		model, keys string
		side        int
		time        float64
	}{
		{"lipowski", "dim 1 set r=0.5", 32, 8},
		{"lipowski", "dim 2 set r=0.4", 13, 4},
		{"lipowski", "dim 3 set r=0.3", 7, 2},
		{"lipowski", "dim 1 set r=0.6 background empty count prey", 32, 6},
		{"antal-droz", "dim 1 set lambda_a=2,lambda_b=4", 32, 3},
		{"satulovsky-tome", "dim 2 set lambda_a=3,lambda_b=3", 11, 1.5},
		{sir, "dim 3 set k=2 count R", 7, 1},
		{mixed, "dim 1 origin A background O count C", 32, 3},
		{mixed, "dim 2 origin B background O count A", 11, 2},
	} {
		result := resultOf(t, c.model, fmt.Sprint(c.keys, " replicas 20000 time ", c.time))
		job := jobOf(t, c.model, c.keys)
		w := &twin{rand.New(rand.NewPCG(1, 2)), job.dim, c.side, make([]int, []int{c.side, c.side * c.side, c.side * c.side * c.side}[job.dim-1])}
		clock, tick := w.rule(result.Model.Rules)
		rows := make(analysis.Samples, 4000)
		for i := range rows {
			for site := range w.states {
				w.states[site] = job.background
			}
			w.states[0] = job.origin
			for left := c.time*clock*float64(len(w.states)) - w.ExpFloat64(); left > 0; left -= w.ExpFloat64() {
				tick(w.IntN(len(w.states)))
			}
			rows[i] = w.measure(job.count.States)
		}
		name, got, want := c.model+", "+c.keys, result.Last(), rows.Mean()
		agree(t, name+": survival", got.Survival, want[0])
		agree(t, name+": count", got.Count, want[1])
		agree(t, name+": r2", got.R2, rows.Jackknife(func(means []float64) float64 { return means[2] / means[1] }))
	}
}
