package sites

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/lotka-sim/lotka/internal/core/lattice"
)

// masterEquation is dp/dt = pQ over the states that a tiny lattice can reach. State 0 is the start.
type masterEquation struct {
	states      []string
	transitions []transition
	// fastest is the largest total rate out of a state.
	fastest float64
}

type transition struct {
	from, to int32
	rate     float64
}

// outside is the kind of a site outside, and the state that its neighbours see: one with every bit, and no reaction.
const outside = 0xFF

// newMasterEquation takes the rule of each kind, and each site's kind.
func newMasterEquation(rules []rates, kinds []uint8, start *lattice.Dense) *masterEquation {
	m := &masterEquation{states: []string{string(start.Data)}}
	numbers := map[string]int32{m.states[0]: 0}
	directions := 2 * len(start.Shape)
	around := make([]int, len(start.Data)*directions)
	for i := range around {
		around[i] = neighbourOf(start.Shape, i/directions, i%directions)
	}
	neighbours, next := make([]uint8, directions), make([]uint8, len(start.Data))
	for from := 0; from < len(m.states); from++ {
		state, total := m.states[from], 0.0
		for site := range len(state) {
			if kinds[site] == outside {
				continue
			}
			for direction := range neighbours {
				neighbour := around[site*directions+direction]
				if neighbours[direction] = state[neighbour]; kinds[neighbour] == outside {
					neighbours[direction] = outside
				}
			}
			rules[kinds[site]](state[site], neighbours, func(c change) {
				copy(next, state)
				if next[site] = c.site; c.direction != noNeighbour {
					next[around[site*directions+c.direction]] = c.neighbour
				}
				if c.rate == 0 || string(next) == state {
					return
				}
				to, known := numbers[string(next)]
				if !known {
					to, m.states = int32(len(m.states)), append(m.states, string(next))
					numbers[m.states[to]] = to
				}
				m.transitions, total = append(m.transitions, transition{int32(from), to, c.rate}), total+c.rate
			})
		}
		m.fastest = max(m.fastest, total)
	}
	return m
}

// at returns p(t) = p(0)·exp(Qt) by uniformisation: the mean of the chain I + Q/fastest over a
// Poisson number of steps. The tail that is left out is below 1e-15.
func (m *masterEquation) at(time float64) []float64 {
	poisson := distuv.Poisson{Lambda: m.fastest * time}
	p, sum := m.start(), make([]float64, len(m.states))
	for n := 0.0; n < poisson.Lambda+10*math.Sqrt(poisson.Lambda)+20; n++ {
		floats.AddScaled(sum, poisson.Prob(n), p)
		p = m.step(p, m.fastest)
	}
	return sum
}

// afterAttempts returns the distribution after a fixed number of attempts, each on a random site.
func (m *masterEquation) afterAttempts(attempts int) []float64 {
	p := m.start()
	for range attempts {
		p = m.step(p, float64(len(m.states[0])))
	}
	return p
}

func (m *masterEquation) start() []float64 {
	p := make([]float64, len(m.states))
	p[0] = 1
	return p
}

// step returns p·(I + Q/clock).
func (m *masterEquation) step(p []float64, totalRate float64) []float64 {
	next := slices.Clone(p)
	for _, t := range m.transitions {
		flow := p[t.from] * t.rate / totalRate
		next[t.from] -= flow
		next[t.to] += flow
	}
	return next
}

// marginals returns the probability of each state on each site, at [site·states + state].
func (m *masterEquation) marginals(p []float64, states int) []float64 {
	marginals := make([]float64, len(m.states[0])*states)
	for i, state := range m.states {
		for site := range len(state) {
			marginals[site*states+int(state[site])] += p[i]
		}
	}
	return marginals
}
