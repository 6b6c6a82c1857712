package formula

import (
	"cmp"
	"fmt"
	"runtime"
	"strings"
	"sync"

	"github.com/lotka-sim/lotka/internal/core/lattice"
)

// Grid evaluates formulas of the place on the sites of a lattice.
type Grid struct {
	Shape lattice.Shape
	// Seed is that of random().
	Seed uint64
	// Threads is the most that work at once, or 0 for one on each core.
	Threads int
}

// Point returns that of a site.
func (g Grid) Point(site int) Point {
	sides := g.Shape.Sides()
	place := [3]float64{float64(site % sides[0]), float64(site / sides[0] % sides[1]), float64(site / sides[0] / sides[1])}
	return Point{Place: place, Seed: g.Seed, Site: site}
}

// Evaluate hands use the values on some sites, a piece at a time and on several threads. It returns the error of
// the lowest sites.
func (g Grid) Evaluate(n *Node, sites lattice.Span, use func(first int, values []float64) error) error {
	const fewestSites = 1 << 16
	failures := make([]error, min(cmp.Or(g.Threads, runtime.GOMAXPROCS(0)), 1+sites.Len()/fewestSites))
	part := func(i int) {
		from, to := lattice.Split(sites.Len(), i, len(failures))
		failures[i] = g.evaluateRows(n, sites.First+from, sites.First+to, use)
	}
	var group sync.WaitGroup
	for i := 1; i < len(failures); i++ {
		group.Go(func() { part(i) })
	}
	part(0)
	group.Wait()
	return cmp.Or(failures...)
}

func (g Grid) evaluateRows(n *Node, site, end int, use func(first int, values []float64) error) error {
	var evaluator RowEvaluator
	for room := make([]float64, min(end-site, 512)); site < end; {
		values := room[:min(len(room), end-site, g.Shape[0]-site%g.Shape[0])]
		evaluator.Evaluate(n, g.Point(site), values)
		if err := use(site, values); err != nil {
			return err
		}
		site += len(values)
	}
	return nil
}

// Where names a site by its coordinates, for a message.
func (g Grid) Where(site int, spacing float64) string {
	var place []string
	for axis := range g.Shape {
		place = append(place, fmt.Sprintf("%c = %.10g", "xyz"[axis], g.Point(site).Place[axis]*spacing))
	}
	return strings.Join(place, ", ")
}
