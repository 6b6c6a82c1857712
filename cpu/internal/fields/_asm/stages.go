package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// stageKernel emits one stage of a step, for any equations.
type stageKernel struct {
	*loopNest
	one operand.Op
}

func newStageKernel(t target, name, twin string) stageKernel {
	l := kernel(t, name, twin)
	return stageKernel{l, l.constant(1)}
}

// addByFMA may overwrite a. a + 1·b rounds as a + b does, and keeps the multipliers busy where
// there are twice as many sums as products.
func (k stageKernel) addByFMA(a, b operand.Op) operand.Op {
	a = k.inRegister(a)
	k.pick(build.VFMADD231PS, build.VFMADD231PD)(b, k.one, a)
	return a
}

// slope emits the fields at the centre, and their change in this stage.
type slope func() (fields, change pair)

// eachSlope calls emit for each way to get the slope, and emits the choice among them.
func (k stageKernel) eachSlope(emit func(slope)) {
	k.choose("landscape", k.field("table"), 0, func() {
		count := k.broadcast(k.operands.Field("count"))
		eachForm(k.loopNest, func(e equations) {
			emit(func() (fields, change pair) {
				fields, laplacians := k.laplacians(func() operand.Op { return count })
				return fields, e.change(fields, laplacians)
			})
		})
	}, func() {
		k.eachKindCount(func(kinds int) {
			emit(func() (fields, change pair) {
				tags := k.loadTags()
				fields, laplacians := k.laplacians(tags.weight)
				return fields, tags.zeroOutside(withRates(k.loopNest, tags.rates(kinds)).change(fields, laplacians))
			})
		})
	})
}

// laplacians takes what emits the number of neighbours.
func (k stageKernel) laplacians(count func() operand.Op) (fields, laplacians pair) {
	if k.dim == 0 {
		return k.values(), pair{}
	}
	sums := k.neighbours(k.addByFMA)
	fields = k.values()
	return fields, each(k.sub, sums, each(k.mul, fields, both(count())))
}

func stage(t target) {
	k := newStageKernel(t, "stage", "stageRow(o, r, false) for each row r")
	base := k.plane("base")
	k.eachSlope(func(slope slope) {
		k.eachDim(0, func() {
			k.finalLoops(func() pair {
				_, change := slope()
				return each(k.add, change, k.in(base))
			})
		})
	})
}

func combine(t target) {
	k := newStageKernel(t, "combine", "stageRow(o, r, true) for each row r")
	base, partial, third := k.plane("base"), k.plane("partial"), k.constant(1.0/3)
	k.eachSlope(func(slope slope) {
		k.eachDim(0, func() {
			k.loops(1, func() {
				y2, change := slope()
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
	mean := func(self operand.Op) pair {
		return each(l.div, each(l.add, l.neighbours(l.add), each(l.mul, l.values(), both(self))), both(count))
	}
	emit := func(compute func() pair) { l.eachDim(1, func() { l.finalLoops(compute) }) }
	l.choose("landscape", l.field("table"), 0, func() {
		emit(func() pair { return mean(self) })
	}, func() {
		emit(func() pair {
			tags := l.loadTags()
			return tags.zeroOutside(mean(tags.weight()))
		})
	})
}
