package harness

import (
	"bytes"
	"fmt"
	"math"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/simd"
)

// Bits checks that every instruction set, on one thread and on several, and the GPU in each way of
// dispatching end in the same state as the plain Go kernel, with the same series on the way.
type Bits struct {
	System
	// Samples are taken one unit of time apart.
	Samples int
	// BlockLimit, if not zero, cuts the lattice on the GPU into chunks as a huge one is.
	BlockLimit int
	// OnlyCPU is for a system whose roundings a GPU's driver may decide.
	OnlyCPU bool
}

type outcome struct {
	series   [][]float64
	state    *lattice.Dense
	dispatch backend.Dispatch
}

const unlikePlain = ": values unlike plain Go's"

// Run is a Case's Run.
func (b Bits) Run(t *Trial) error {
	const oddThreads = 3 // shares out unevenly
	seed := t.Seed()
	plain, err := b.outcomeOf(t, backend.Request{Backend: backend.CPU, SIMD: simd.None}, seed)
	if err != nil {
		return err
	}
	var names []string
	var requests []backend.Request
	for _, set := range simd.Available() {
		if set != simd.None {
			names = append(names, "cpu "+string(set))
			requests = append(requests, backend.Request{Backend: backend.CPU, SIMD: set})
		}
	}
	names = append(names, fmt.Sprintf("cpu on %d threads", oddThreads))
	requests = append(requests, backend.Request{Backend: backend.CPU, Threads: oddThreads})
	for i, request := range requests {
		other, err := b.outcomeOf(t, request, seed)
		if err != nil {
			return fmt.Errorf("%s: %w", names[i], err)
		}
		t.Equal(names[i]+unlikePlain, Exact(0), Exact(plain.differences(other)), 0)
	}
	if t.HasGPU() && !b.OnlyCPU {
		b.checkGPU(t, plain, seed)
	}
	return nil
}

// checkGPU goes on after a way that breaks, since a driver may refuse the shaders of only one.
func (b Bits) checkGPU(t *Trial, plain outcome, seed uint64) {
	for _, way := range t.Dispatches() {
		other, err := b.outcomeOf(t, backend.Request{Backend: backend.GPU, Dispatch: way, BlockLimit: b.BlockLimit}, seed)
		name := fmt.Sprintf("gpu%s, %s", unlikePlain, way)
		switch {
		case err != nil:
			t.broke(name, fmt.Errorf("gpu, %s: %w", way, err))
		case other.dispatch == "":
			t.Equal("gpu"+unlikePlain, Exact(0), Exact(plain.differences(other)), 0)
			return
		default:
			t.Equal(name, Exact(0), Exact(plain.differences(other)), 0)
		}
	}
}

func (b Bits) outcomeOf(t *Trial, request backend.Request, seed uint64) (c outcome, err error) {
	subject, err := t.OpenWith(b.System, request)
	if err != nil {
		return c, err
	}
	c.dispatch = subject.dispatch
	if err := subject.Reset(seed); err != nil {
		return c, err
	}
	if c.series, err = subject.Series(1, b.Samples); err != nil {
		return c, err
	}
	if c.state, err = subject.State(); err != nil {
		return c, err
	}
	return c, subject.Close()
}

func (c outcome) differences(other outcome) (count float64) {
	size := c.state.Element.Size()
	for i := 0; i < len(c.state.Data); i += size {
		if !bytes.Equal(c.state.Data[i:i+size], other.state.Data[i:i+size]) {
			count++
		}
	}
	for column, values := range c.series {
		for i, value := range values {
			if math.Float64bits(value) != math.Float64bits(other.series[column][i]) {
				count++
			}
		}
	}
	return count
}
