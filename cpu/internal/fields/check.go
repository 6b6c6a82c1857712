package fields

import (
	"bytes"
	"errors"
	"math"
	"slices"

	"github.com/lotka-sim/lotka/cpu/internal/x86"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/scheme/stencil"
)

var errKernelsDiffer = errors.New("the vector kernels and plain Go disagree on this processor; use --simd none, and report this")

// checkKernels gives the engine's own kernels and their twins the same few sites, in a worker's scratch. It guards
// against a processor, or an emulator, on which the two differ.
func (e *engine) checkKernels() (err error) {
	w, plain := e.workers[0], twinKernels(e.size, false)
	withoutDenormals(func() {
		same := slices.Equal(w.copySample(e.kernels), w.copySample(plain))
		for i, s := range e.compiled.stencils {
			bind, _, _ := plain.compile(s) // A twin needs no compiling.
			same = same && slices.Equal(w.runSample(w.passes[i]), w.runSample(bind()))
		}
		if !same {
			err = errKernelsDiffer
		}
	})
	return err
}

// putSample fills some bytes with values from 0.5 to 2.5.
func (w *worker) putSample(dst []byte, first int) {
	for i := range len(dst) / w.size {
		w.Array.Element.Put(dst, i, 0.5+math.Mod(float64(first+i)*math.Phi, 2))
	}
}

// runSample returns the bits of a kernel's results for one cache line of sites. All NaNs are alike.
func (w *worker) runSample(k kernel) (results []uint64) {
	const line, below, centre, above, base, partial = memory.Alignment, 0, 1, 2, 3, 4
	start, out := w.rowOffset(0), memory.Aligned(w.Fields()*line)
	r := &x86.Rows{Scratch: w.scratch, Width: line, Span: line, Table: w.numbers.tables[0], Out: out, OutFieldPitch: line}
	w.setInputs(r, inputs{below, centre, above, base, partial}, 0, start)
	places := []int{r.Below, r.Centre - line, r.Centre, r.Centre + line, r.Above, r.Base, r.Partial}
	if w.dim == 3 {
		places = append(places, r.Centre-w.rowPitch, r.Centre+w.rowPitch)
	}
	for field := range w.Fields() {
		for _, at := range places {
			w.putSample(w.scratch[at+field*w.fieldBytes:][:line], at/w.size+field)
		}
	}
	for i := range w.Program.Maps {
		w.putSample(w.scratch[r.Maps+i*w.fieldBytes:][:line], i)
	}
	for i := 0; r.Tags != nil && i < line/w.size; i++ {
		r.Tags[i] = byte(stencil.NewTag(i%7 > 0, i%7, (5*i+3)%w.World.Kinds()))
	}
	k(r)
	for field := range w.Fields() {
		out = append(out, w.scratch[r.Partial+field*w.fieldBytes:][:line]...)
	}
	for i := range len(out) / w.size {
		if value := w.Array.Element.Get(out, i); !math.IsNaN(value) {
			results = append(results, uint64(i), math.Float64bits(value))
		}
	}
	return results
}

// copySample returns what some kernels find when they copy and sum a sample.
func (w *worker) copySample(k kernels) []float64 {
	const sites = 1031
	src, dst := memory.Aligned(sites*w.size), memory.Aligned(sites*w.size)
	w.putSample(src, 1)
	r := rectangle{dst: dst, src: src, width: len(src), rows: 1, headMask: headMask(w.size), seen: &extremes{}}
	if k.copy(&r); !bytes.Equal(dst, src) {
		return nil
	}
	var total stencil.Total
	k.addTo(&total, src, w.size)
	least, most := r.seen.heads()
	return []float64{float64(least), float64(most), total.Mean(sites)}
}
