package checkerboard

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"unsafe"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/scheme/circuit"
)

// cell holds the states around one tile, at x + 4y + 16z. The tile has the coordinates 1 and 2.
type cell [64]uint8

// distribution gives the probability of each outcome.
type distribution map[cell]float64

func neighboursOf(site, dim int) (sites []int) {
	for axis := range dim {
		sites = append(sites, site-1<<(2*axis), site+1<<(2*axis))
	}
	return sites
}

// lipowskiAttempt lists what one attempt can do, in the paper's words.
func lipowskiAttempt(r float64, c cell, site, dim int, add func(cell, float64)) {
	breed := func(c cell, species uint8, p float64) {
		var free []int
		for _, n := range neighboursOf(site, dim) {
			if c[n]&species == 0 {
				free = append(free, n)
			}
		}
		for _, n := range free {
			born := c
			born[n] |= species
			add(born, p/float64(len(free)))
		}
		if len(free) == 0 {
			add(c, p)
		}
	}
	if c[site]&model.PreyBit != 0 {
		breed(c, model.PreyBit, r)
	} else {
		add(c, r)
	}
	switch c[site] {
	case model.PreyBit | model.PredatorBit:
		c[site] = model.PredatorBit
		breed(c, model.PredatorBit, 1-r)
	case model.PredatorBit:
		c[site] = 0
		fallthrough
	default:
		add(c, 1-r)
	}
}

func reactionAttempt(rules model.Reactions, c cell, site, dim int, add func(cell, float64)) {
	idle := 1.0
	for _, n := range neighboursOf(site, dim) {
		for _, reaction := range rules.Oriented() {
			if !reaction.Applies(int(c[site]), int(c[n])) {
				continue
			}
			next, p := c, reaction.Rate/rules.AttemptRate()/float64(2*dim)
			if next[site] = uint8(reaction.To[0]); reaction.To[1] != model.NoNeighbour {
				next[n] = uint8(reaction.To[1])
			}
			add(next, p)
			idle -= p
		}
	}
	add(c, max(idle, 0))
}

// exactVisit gives a tile two attempts with probability 1/2. Each falls on one of its sites with probability dt.
func exactVisit(s *Scheme, start cell) distribution {
	now := distribution{start: 0.5}
	for range attempts {
		next := distribution{}
		for c, p := range now {
			add := func(outcome cell, q float64) { next[outcome] += p * q * s.dt }
			for corner := range 1 << s.Dim() {
				site := 0
				for axis := range s.Dim() {
					site += (1 + corner>>axis&1) << (2 * axis)
				}
				if rules, ok := s.Rules.(model.Lipowski); ok {
					lipowskiAttempt(rules.R, c, site, s.Dim(), add)
				} else {
					reactionAttempt(s.Rules.(model.Reactions), c, site, s.Dim(), add)
				}
			}
			next[c] += p * (1 - s.dt*float64(int(1)<<s.Dim()))
		}
		now = next
	}
	now[start] += 0.5
	return now
}

// visitedCells runs the circuit with the same cell in all lanes, and counts the outcomes in one
// of a site's parts: those of different parts are not independent.
func visitedCells(s *Scheme, start cell, runs int) map[cell]float64 {
	dim, counts, kernel := s.Dim(), map[cell]float64{}, s.Visit.Interpreter()
	words := make([]uint32, s.BlockWords()<<dim)
	f := &circuit.Frame{Seed: 11, Params: s.Params, Runs: make([]circuit.Run, 1)}
	sites := make([][]uint32, 1<<(2*dim))
	for site := range sites {
		corner, inBlock := 0, 0
		for axis := range dim {
			corner, inBlock = corner|site>>(2*axis+1)&1<<axis, inBlock|site>>(2*axis)&1<<axis
		}
		sites[site] = words[corner*s.BlockWords()+inBlock*s.LaneWords():]
		f.Pointers[corner] = unsafe.Pointer(&words[corner*s.BlockWords()])
	}
	for run := range runs {
		for site, at := range sites {
			for i := range s.Planes * s.LaneWords() {
				plane := i / s.LaneWords()
				at[plane*PlaneWords+i%s.LaneWords()] = -uint32(start[site] >> plane & 1)
			}
		}
		f.Runs[0].Visit = uint32(run)
		kernel(f)
		for lane := range vectorLanes {
			var c cell
			for site, at := range sites {
				for plane := range s.Planes {
					c[site] |= uint8(at[plane*PlaneWords+run%s.Parts()*circuit.VectorWords+lane/32]>>(lane%32)&1) << plane
				}
			}
			counts[c]++
		}
	}
	return counts
}

// checkOutcomes allows no impossible outcome, and a chi-square of five standard deviations above its mean.
func checkOutcomes(t *testing.T, name string, counts map[cell]float64, want distribution, total float64) {
	t.Helper()
	for c := range counts {
		if want[c] == 0 {
			t.Fatalf("%s: the outcome %v is impossible", name, c)
		}
	}
	var square, mean, variance float64
	for c, p := range want {
		if expected := p * total; expected >= 1 {
			square += (counts[c] - expected) * (counts[c] - expected) / expected
			mean, variance = mean+1-p, variance+2+1/expected
		}
	}
	if square > mean+5*math.Sqrt(variance) {
		t.Errorf("%s: chi-square %.0f, expected %.0f ± %.0f", name, square, mean, math.Sqrt(variance))
	}
}

func TestAVisitIsTwoRandomSequentialAttempts(t *testing.T) {
	const runs = 256
	r := rand.New(rand.NewPCG(6, 6))
	for i := range 24 {
		name, dim, dt := []string{"lipowski", "lipowski", "antal-droz", "contact"}[i%4], 3-i/4%3, model.DefaultDt/float64(1+i/20)
		m, err := model.New(name, nil)
		if err != nil {
			t.Fatal(err)
		}
		s, err := New(m.Rules.(model.SiteRules), lattice.Cube(dim, CellSide), model.Numerics{Dt: dt})
		if err != nil {
			t.Fatal(err)
		}
		var start cell
		for site := range 1 << (2 * dim) {
			start[site] = uint8(r.IntN(len(s.Rules.SiteStates().States)))
		}
		checkOutcomes(t, fmt.Sprintf("%s in %dD, dt %v", name, dim, dt), visitedCells(s, start, runs), exactVisit(s, start), runs*vectorLanes)
	}
}
