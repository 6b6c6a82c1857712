package fields

import (
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/scheme/stencil"
)

// totals returns the exact sums of the slab's fields.
func (e *engine) totals() []stencil.Total {
	const pieceBytes = 1 << 18
	fields, count := e.fields(e.atEnd), e.Fields()
	parts := make([]stencil.Total, e.threads*count)
	e.pool.Run(count*ceilDiv(fields.bytes, pieceBytes), func(thread, job int) {
		values := fields.layer(job % count)[job/count*pieceBytes:]
		e.kernels.addTo(&parts[thread*count+job%count], values[:min(len(values), pieceBytes)], e.size)
	})
	for i := count; i < len(parts); i++ {
		parts[i%count].Merge(&parts[i])
	}
	return parts[:count]
}

// addTo adds values of so many bytes each.
func (k kernels) addTo(total *stencil.Total, values []byte, size int) {
	if size == 4 {
		addFloat32s(total, memory.View[float32](values), k.sumRun)
	} else {
		addBits(total, memory.View[uint64](values), 52, 0x7ff)
	}
}

// addFloat32s sums runs of values in float64 wherever that loses nothing, which is nearly everywhere.
func addFloat32s(total *stencil.Total, values []float32, sumRun func([]float32, *runSum)) {
	const (
		runBits = 9
		// spare is what a float64 has left for the spread of a run's exponents.
		spare = 53 - 24 - runBits
	)
	var run runSum
	pending := 0 // The values before this one are in total.
	for at := 0; sumRun != nil && at+1<<runBits <= len(values); at += 1 << runBits {
		sumRun(values[at:at+1<<runBits], &run)
		if highest, lowest := int(run.largest>>23), int((run.least+1)>>23); lowest > 0 && highest-lowest <= spare {
			total.Add(run.sum)
			addBits(total, memory.View[uint32](values[pending:at]), 23, 0xff)
			pending = at + 1<<runBits
		}
	}
	addBits(total, memory.View[uint32](values[pending:]), 23, 0xff)
}

// addBits adds floats by their bits, given the width of their fraction and their highest exponent.
// Significands of one sign and exponent are summed as integers first.
func addBits[T uint32 | uint64](total *stencil.Total, values []T, fractionBits, topExponent uint64) {
	if len(values) == 0 {
		return
	}
	const binCount = 64
	var bins [binCount]struct{ head, sum uint64 }
	flush := func(head, sum uint64) {
		if exponent := head & topExponent; exponent == topExponent {
			total.AddNotFinite()
		} else {
			total.AddScaled(sum, int(max(exponent, 1)-topExponent/2-fractionBits), head > topExponent)
		}
	}
	one := uint64(1) << fractionBits
	for _, value := range values {
		head, significand := uint64(value)>>(fractionBits&63), uint64(value)&(one-1)
		if head&topExponent != 0 {
			significand |= one
		}
		bin := &bins[head%binCount]
		if bin.head != head || bin.sum >= 1<<63 {
			flush(bin.head, bin.sum)
			bin.head, bin.sum = head, 0
		}
		bin.sum += significand
	}
	for _, bin := range bins {
		if bin.sum != 0 {
			flush(bin.head, bin.sum)
		}
	}
}
