package main

import "github.com/mmcloughlin/avo/operand"

// equations emits the right-hand side, times the length of a stage, with the operations of stageRow
// in ../twin.go. No other part of the generator knows the model.
type equations struct {
	*loopNest
	diffusion                            pair
	growth, predation, conversion, death operand.Op
	// crowding is nil in the loops for prey without a capacity.
	crowding operand.Op
}

// eachForm calls emit for the equations with and without crowding, and emits the choice between them.
func eachForm(l *loopNest, emit func(equations)) {
	rate := func(name string) operand.Op { return l.broadcast(l.operands.Field("rates").Field(name)) }
	e := equations{
		loopNest: l, diffusion: pair{rate("PreyDiffusion"), rate("PredatorDiffusion")},
		growth: rate("Growth"), predation: rate("Predation"), conversion: rate("Conversion"), death: rate("Death"),
	}
	l.choose("crowded", address(l.operands.Field("rates").Field("Crowding")), 0, func() { emit(e) }, func() {
		e.crowding = l.onStack(rate("Crowding"))
		emit(e)
	})
}

// change takes the fields and their Laplacians, which count only if there are neighbours.
func (e equations) change(fields, laplacians pair) pair {
	var diffused pair
	if e.dim > 0 {
		diffused = each(e.mul, laplacians, e.diffusion)
	}
	u, v := fields[0], fields[1]
	preyRate := e.sub(e.growth, e.mul(e.predation, v))
	if e.crowding != nil {
		preyRate = e.sub(preyRate, e.mul(u, e.crowding))
	}
	reacted := each(e.mul, pair{preyRate, e.sub(e.mul(e.conversion, u), e.death)}, fields)
	if e.dim == 0 {
		return reacted
	}
	return each(e.add, reacted, diffused)
}
