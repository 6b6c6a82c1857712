package fields

import (
	"github.com/lotka-sim/lotka/cpu/internal/x86"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/scheme/rhs"
)

// hawickStage equals evaluate and stage for Hawick's program, where all sites are alike. One loop is twice as fast as
// the interpreter, which counts on processors that have only plain Go.
func (t *twin[T]) hawickStage(field int, results []T) {
	number := func(index int) T { return memory.View[T](t.Table[index*x86.ColumnBytes:])[0] }
	// The predators' equation takes the form of the prey's.
	diffusion, rate, byOther, byOwn := number(rhs.PreyDiffusion+field), number(rhs.Growth), number(rhs.Predation), number(rhs.Crowding)
	if field == 1 {
		rate, byOther, byOwn = -number(rhs.Death), -number(rhs.Conversion), 0
	}
	n, dim, count, combining := len(results), t.Dim, T(2*t.Dim), t.Pass == x86.Combine
	if t.Averaged > 0 {
		dim = 0
	}
	a := t.around(field, dim)
	west, east, south, north, below, above := a[0][:n], a[1][:n], a[2][:n], a[3][:n], a[4][:n], a[5][:n]
	other, base, partial := t.in(t.Centre, 1-field)[:n], t.in(t.Base, field)[:n], t.in(t.Partial, field)[:n]
	for i, own := range t.in(t.Centre, field)[:n] {
		change := times(own, rate-times(byOther, other[i])-times(byOwn, own))
		if dim > 0 {
			sum := west[i] + east[i]
			if dim == 3 {
				sum += south[i] + north[i]
			}
			if dim >= 2 {
				sum += below[i] + above[i]
			}
			change += times(diffusion, sum-times(count, own))
		}
		y := base[i]
		if results[i] = y + change; combining {
			partial[i] = combined(y, partial[i], own, change)
		}
	}
}
