package meanfield

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// network is the form in which every System is solved: a sum of terms, each a rate times a product
// of variables. No variable is left to be 1 minus the others, so each keeps its own digits.
type network struct {
	size  int
	terms []term
	// sums are further factors, numbered from size on: weighted sums of variables, which must not
	// be zero at a fixed point.
	sums [][]weighted
	// shares is true if the variables add up to 1. None can pass ceiling.
	shares  bool
	ceiling float64
	// symmetries generate the permutations of the variables that leave the equations as they are.
	symmetries [][]int

	// pack turns a System's state into the variables. unpack turns them, or their rates, back.
	pack   func(state []float64) []wide
	unpack func(values []float64) []float64
	// guesses returns the values from which to look for fixed points. Their zeros stay zero.
	guesses func() [][]float64
}

type weighted struct {
	variable int
	weight   float64
}

// term is a flux, rate · Π factors / divisor, and what it adds to the variables' rates. Whatever
// loses by it is among the factors, so nothing turns negative.
type term struct {
	rate    wide
	factors []int
	// divisor is one of the sums, or none.
	divisor int
	changes []weighted
}

const none = -1

// add appends a term, unless it changes nothing.
func (n *network) add(rate wide, factors []int, divisor int, changes ...weighted) {
	var net []weighted
	for _, change := range changes {
		if i := slices.IndexFunc(net, func(c weighted) bool { return c.variable == change.variable }); i >= 0 {
			net[i].weight += change.weight
		} else {
			net = append(net, change)
		}
	}
	net = slices.DeleteFunc(net, func(c weighted) bool { return c.weight == 0 })
	if len(net) > 0 && !rate.isZero() {
		n.terms = append(n.terms, term{rate.normal(), factors, divisor, net})
	}
}

// rateRange returns the smallest rate of a term, and the sum of all.
func (n *network) rateRange() (slowest, total float64) {
	slowest = math.Inf(1)
	for _, t := range n.terms {
		slowest, total = min(slowest, t.rate.float()), total+t.rate.float()
	}
	return slowest, total
}

// confine takes away what rounding has put outside the bounds.
func (n *network) confine(values []wide) {
	total := widen(1)
	if n.shares {
		total = wide{}
		for _, x := range values {
			total = total.plus(x)
		}
	}
	for i, x := range values {
		if values[i] = x.over(total).normal(); values[i].float() > n.ceiling {
			values[i] = widen(n.ceiling)
		}
	}
}

// point is a network at some values. It is set again and again, without allocating.
type point struct {
	*network
	// values holds the variables, and then the sums.
	values []wide
	fluxes []wide
	totals []sum
}

func (n *network) at(values []wide) *point {
	p := &point{n, make([]wide, n.size+len(n.sums)), make([]wide, len(n.terms)), make([]sum, n.size)}
	copy(p.values, values)
	p.update()
	return p
}

func (p *point) variables() []wide { return p.values[:p.size] }

// update works out the sums and the fluxes, after a change of the variables.
func (p *point) update() {
	for i, parts := range p.sums {
		var total wide
		for _, part := range parts {
			total = total.plus(p.values[part.variable].scaled(part.weight))
		}
		p.values[p.size+i] = total
	}
	for i := range p.terms {
		p.fluxes[i] = p.product(&p.terms[i], none)
	}
}

// product returns a term's flux without the factor in one place.
func (p *point) product(t *term, without int) wide {
	flux := t.rate
	for place, factor := range t.factors {
		if place != without {
			flux = flux.times(p.values[factor])
		}
	}
	if t.divisor != none && !flux.isZero() {
		flux = flux.over(p.values[t.divisor])
	}
	return flux
}

// units returns the variables with 1 in place of each 0: the units in which rates are those of logarithms.
func (p *point) units(dst []wide) []wide {
	dst = append(dst[:0], p.variables()...)
	for i, x := range dst {
		if x.isZero() {
			dst[i] = widen(1)
		}
	}
	return dst
}

// rates fills dst with each variable's rate over its unit. What a flux takes from one variable it
// gives to another to the last bit, so fast reactions do not drown slow ones in rounding.
func (p *point) rates(dst []float64, units []wide) {
	clear(p.totals)
	for i, flux := range p.fluxes {
		for _, change := range p.terms[i].changes {
			p.totals[change.variable].add(change.weight * flux.shifted(units[change.variable].exponent))
		}
	}
	for i, total := range p.totals {
		dst[i] = total.value() / units[i].fraction
	}
}

// gainsAndLosses returns the sums of each variable's positive terms, and of its negative ones.
func (p *point) gainsAndLosses() (gains, losses []wide) {
	gains, losses = make([]wide, p.size), make([]wide, p.size)
	for i, flux := range p.fluxes {
		for _, change := range p.terms[i].changes {
			side := &gains[change.variable]
			if change.weight < 0 {
				side = &losses[change.variable]
			}
			*side = side.plus(flux.scaled(math.Abs(change.weight)))
		}
	}
	return gains, losses
}

// derivatives hands visit each term's part in ∂(rate of row)/∂(column), times the column's unit.
func (p *point) derivatives(units []wide, visit func(row weighted, column int, part wide)) {
	spread := func(t *term, column int, slope wide) {
		if slope = slope.times(units[column]); !slope.isZero() {
			for _, change := range t.changes {
				visit(change, column, slope.scaled(change.weight))
			}
		}
	}
	for i := range p.terms {
		t := &p.terms[i]
		for place, factor := range t.factors {
			spread(t, factor, p.product(t, place))
		}
		if t.divisor != none && !p.fluxes[i].isZero() {
			for _, part := range p.sums[t.divisor-p.size] {
				spread(t, part.variable, p.fluxes[i].over(p.values[t.divisor]).scaled(-part.weight))
			}
		}
	}
}

func addTo(m *mat.Dense, row, column int, x float64) { m.RawRowView(row)[column] += x }
