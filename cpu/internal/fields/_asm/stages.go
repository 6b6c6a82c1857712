package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// stage emits the equations' right-hand side, with the operations of its plain twin in ../twin.go.
func stage(t target, combining bool) {
	name, twin := "stage", "stageRow(o, r, false) for each row r"
	if combining {
		name, twin = "combine", "stageRow(o, r, true) for each row r"
	}
	l := kernel(t, name, twin)
	rate := func(name string) reg.VecVirtual { return l.broadcast(l.operands.Field("rates").Field(name)) }
	diffusion := [2]reg.VecVirtual{rate("PreyDiffusion"), rate("PredatorDiffusion")}
	growth, predation, crowding := rate("Growth"), rate("Predation"), rate("Crowding")
	conversion, death := rate("Conversion"), rate("Death")
	count, one := l.broadcast(l.operands.Field("count")), l.constant(1)
	base := l.plane("base")
	var partial reg.Register
	var third operand.Mem
	if combining {
		partial, third = l.plane("partial"), build.AllocLocal(t.vector)
		build.VMOVUPS(l.constant(1.0/3), third)
	}
	// a + 1·b rounds as a + b does, and keeps the multipliers busy where there are twice as many sums as products.
	addByFMA := func(a reg.VecVirtual, b operand.Op) reg.VecVirtual {
		l.pick(build.VFMADD231PS, build.VFMADD231PD)(b, one, a)
		return a
	}

	l.eachDim(0, func() {
		u, v := l.value(0), l.value(1)
		changes := [2]reg.VecVirtual{
			l.mul(u, l.sub(l.sub(growth, l.mul(predation, v)), l.mul(crowding, u))),
			l.mul(v, l.sub(l.mul(conversion, u), death)),
		}
		var results [2]reg.VecVirtual
		for field, value := range []reg.VecVirtual{u, v} {
			change := changes[field]
			if l.dim > 0 {
				laplacian := l.sub(l.neighbours(field, addByFMA), l.mul(count, value))
				change = l.add(change, l.mul(diffusion[field], laplacian))
			}
			if !combining {
				results[field] = l.add(change, l.in(base, field))
				continue
			}
			y := l.load(l.in(base, field))
			half := l.sub(value, y)
			sum := addByFMA(l.add(l.sub(l.load(l.in(partial, field)), y), change), l.add(half, half))
			build.VMOVUPS(addByFMA(l.mul(sum, third), y), l.in(partial, field))
			results[field] = l.add(change, y)
		}
		if combining {
			l.store(results)
		} else {
			l.finish(results)
		}
	})
}

func average(t target) {
	l := kernel(t, "average", "averageRow(o, r) for each row r")
	self, count := l.broadcast(l.operands.Field("self")), l.broadcast(l.operands.Field("count"))
	add := func(a reg.VecVirtual, b operand.Op) reg.VecVirtual { return l.add(a, b) }
	l.eachDim(1, func() {
		var results [2]reg.VecVirtual
		for field := range results {
			results[field] = l.div(l.add(l.neighbours(field, add), l.mul(self, l.value(field))), count)
		}
		l.finish(results)
	})
}
