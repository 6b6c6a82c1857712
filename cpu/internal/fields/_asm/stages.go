package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// stageKernel emits one stage of a step, for any equations.
type stageKernel struct {
	*loopNest
	count, one operand.Op
}

func newStageKernel(t target, name, twin string) stageKernel {
	l := kernel(t, name, twin)
	return stageKernel{l, l.broadcast(l.operands.Field("count")), l.constant(1)}
}

// addByFMA may overwrite a. a + 1·b rounds as a + b does, and keeps the multipliers busy where
// there are twice as many sums as products.
func (k stageKernel) addByFMA(a, b operand.Op) operand.Op {
	a = k.inRegister(a)
	k.pick(build.VFMADD231PS, build.VFMADD231PD)(b, k.one, a)
	return a
}

// slope returns the fields at the centre, and their change in this stage.
func (k stageKernel) slope(e equations) (fields, change pair) {
	if k.dim == 0 {
		fields = k.values()
		return fields, e.change(fields, pair{})
	}
	sums := k.neighbours(k.addByFMA)
	fields = k.values()
	return fields, e.change(fields, each(k.sub, sums, each(k.mul, fields, both(k.count))))
}

func stage(t target) {
	k := newStageKernel(t, "stage", "stageRow(o, r, false) for each row r")
	base := k.plane("base")
	eachForm(k.loopNest, func(e equations) {
		k.eachDim(0, func() {
			k.finalLoops(func() pair {
				_, change := k.slope(e)
				return each(k.add, change, k.in(base))
			})
		})
	})
}

func combine(t target) {
	k := newStageKernel(t, "combine", "stageRow(o, r, true) for each row r")
	base, partial, third := k.plane("base"), k.plane("partial"), k.constant(1.0/3)
	eachForm(k.loopNest, func(e equations) {
		k.eachDim(0, func() {
			k.loops(1, func() {
				y2, change := k.slope(e)
				y := k.inRegisters(k.in(base))
				half := each(k.sub, y2, y)
				var sum pair
				for field := range sum { // One at a time, for want of registers.
					sum[field] = k.add(k.sub(k.in(partial)[field], y[field]), change[field])
					build.VMOVUPS(k.add(change[field], y[field]), k.results()[field])
				}
				sum = each(k.add, sum, each(k.add, half, half))
				storePair(each(k.addByFMA, each(k.mul, sum, both(third)), y), k.in(partial))
			})
		})
	})
}

func average(t target) {
	l := kernel(t, "average", "averageRow(o, r) for each row r")
	self, count := l.broadcast(l.operands.Field("self")), l.broadcast(l.operands.Field("count"))
	l.eachDim(1, func() {
		l.finalLoops(func() pair {
			return each(l.div, each(l.add, l.neighbours(l.add), each(l.mul, l.values(), both(self))), both(count))
		})
	})
}
