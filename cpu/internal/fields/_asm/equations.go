package main

import "github.com/mmcloughlin/avo/operand"

// equations emits the right-hand side, times the length of a stage, with the operations of stageRow
// in ../twin.go. No other part of the generator knows the model.
type equations struct {
	*loopNest
	// rate returns a field of rates for the present vector. It must not be overwritten.
	rate func(name string) operand.Op
	// crowded is false in the loops for prey without a capacity.
	crowded bool
}

// rateNames lists the fields of rates in their order.
func rateNames() []string {
	return []string{"PreyDiffusion", "PredatorDiffusion", "Growth", "Predation", "Crowding", "Conversion", "Death"}
}

// eachForm calls emit for the equations of sites that are all alike, with and without crowding, and
// emits the choice between them.
func eachForm(l *loopNest, emit func(equations)) {
	rates, held := l.operands.Field("rates"), map[string]operand.Op{}
	for _, name := range rateNames() {
		if name != "Crowding" {
			held[name] = l.broadcast(rates.Field(name))
		}
	}
	e := equations{loopNest: l, rate: func(name string) operand.Op { return held[name] }}
	l.choose("crowded", address(rates.Field("Crowding")), 0, func() { emit(e) }, func() {
		e.crowded, held["Crowding"] = true, l.onStack(l.broadcast(rates.Field("Crowding")))
		emit(e)
	})
}

// withRates returns the equations for rates that differ from site to site.
func withRates(l *loopNest, rate func(name string) operand.Op) equations {
	return equations{loopNest: l, rate: rate, crowded: true}
}

// change takes the fields and their Laplacians, which count only if there are neighbours.
func (e equations) change(fields, laplacians pair) pair {
	var diffused pair
	if e.dim > 0 {
		diffused = each(e.mul, laplacians, pair{e.rate("PreyDiffusion"), e.rate("PredatorDiffusion")})
	}
	u, v := fields[0], fields[1]
	preyRate := e.sub(e.rate("Growth"), e.mul(e.rate("Predation"), v))
	if e.crowded {
		preyRate = e.sub(preyRate, e.mul(u, e.rate("Crowding")))
	}
	reacted := each(e.mul, pair{preyRate, e.sub(e.mul(e.rate("Conversion"), u), e.rate("Death"))}, fields)
	if e.dim == 0 {
		return reacted
	}
	return each(e.add, reacted, diffused)
}
