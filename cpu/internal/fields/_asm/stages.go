package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func stage(t target, blending bool) {
	name, twin := "stage", "stage(o, false)"
	if blending {
		name, twin = "blend", "stage(o, true), but does not check its results"
	}
	w := kernel(t, name, twin)
	rate := func(name string) reg.VecVirtual { return w.broadcast(w.operands.Field("rates").Field(name)) }
	diffusion := [2]reg.VecVirtual{rate("PreyDiffusion"), rate("PredatorDiffusion")}
	growth, predation, crowding := rate("Growth"), rate("Predation"), rate("Crowding")
	conversion, death := rate("Conversion"), rate("Death")
	count, one := w.broadcast(w.operands.Field("count")), w.constant(1)
	base := w.plane("base")
	var blend reg.Register
	var third operand.Mem
	if blending {
		blend, third = w.plane("blend"), build.AllocLocal(t.vector)
		build.VMOVUPS(w.constant(1.0/3), third)
	}
	// a + 1·b rounds as a + b does, and keeps the multipliers busy where there are twice as many sums as products.
	addByFMA := func(a reg.VecVirtual, b operand.Op) reg.VecVirtual {
		w.pick(build.VFMADD231PS, build.VFMADD231PD)(b, one, a)
		return a
	}

	w.eachDim(0, func() {
		u, v := w.value(0), w.value(1)
		changes := [2]reg.VecVirtual{
			w.mul(u, w.sub(w.sub(growth, w.mul(predation, v)), w.mul(crowding, u))),
			w.mul(v, w.sub(w.mul(conversion, u), death)),
		}
		var results [2]reg.VecVirtual
		for field, value := range []reg.VecVirtual{u, v} {
			change := changes[field]
			if w.dim > 0 {
				laplacian := w.sub(w.neighbours(field, addByFMA), w.mul(count, value))
				change = w.add(change, w.mul(diffusion[field], laplacian))
			}
			if !blending {
				results[field] = w.add(change, w.in(base, field))
				continue
			}
			y := w.load(w.in(base, field))
			half := w.sub(value, y)
			sum := addByFMA(w.add(w.sub(w.load(w.in(blend, field)), y), change), w.add(half, half))
			build.VMOVUPS(addByFMA(w.mul(sum, third), y), w.in(blend, field))
			results[field] = w.add(change, y)
		}
		if blending {
			w.store(results)
		} else {
			w.finish(results)
		}
	})
}

func average(t target) {
	w := kernel(t, "average", "average(o)")
	self, count := w.broadcast(w.operands.Field("self")), w.broadcast(w.operands.Field("count"))
	add := func(a reg.VecVirtual, b operand.Op) reg.VecVirtual { return w.add(a, b) }
	w.eachDim(1, func() {
		var results [2]reg.VecVirtual
		for field := range results {
			results[field] = w.div(w.add(w.neighbours(field, add), w.mul(self, w.value(field))), count)
		}
		w.finish(results)
	})
}
