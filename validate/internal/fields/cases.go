// Package fields checks Hawick's model on every back end, against closed forms and against
// the reference. Nothing here is statistical: a margin bounds the errors of rounding and of the step.
package fields

import (
	"fmt"
	"math"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/validate/internal/harness"
)

const hawick = "hawick"

// Cases returns the cases of Hawick's model.
func Cases() []harness.Case {
	return []harness.Case{
		{Model: hawick, Name: "Fourier mode", Seconds: 2, Run: fourierMode},
		{Model: hawick, Name: "mass", Seconds: 0.5, Run: mass},
		{Model: hawick, Name: "fixed point", Seconds: 0.3, Run: fixedPoint},
		{Model: hawick, Name: "uniform orbit", Seconds: 0.3, Run: uniformOrbit},
		{Model: hawick, Name: "order in dt", Seconds: 0.5, Run: order},
		{Model: hawick, Name: "200 steps", Seconds: 1, Run: againstReference},
		{Model: hawick, Name: "closed edges", Seconds: 0.5, Run: closedEdges},
		{Model: hawick, Name: "island", Seconds: 0.5, Run: island},
		{Model: hawick, Name: "rates in time", Seconds: 0.5, Run: forcing},
		{Model: hawick, Name: "200 steps on a landscape", Seconds: 0.5, Run: againstReferenceOnLandscape},
		sameBits("", harness.System{Shape: lattice.Shape{70, 31, 48}}, 0),
		// The cases above take one way on the GPU. These give both every dimension, method, precision and kind of coupling.
		sameBits(" in 1D, euler", harness.System{Shape: lattice.Shape{5003}, Numerics: model.Numerics{Method: model.Euler}}, 0),
		sameBits(" in 2D, 64 bits, in chunks", harness.System{Shape: lattice.Shape{150, 67}, Numerics: model.Numerics{Precision: 64}}, 64<<10),
		sameBits(" in 2D, averaging", harness.System{Shape: lattice.Shape{150, 67}, Set: map[string]string{"coupling": "inclusive"}}, 0),
		sameBits(" in 1D, forced", harness.System{Shape: shape(1), Set: map[string]string{"death": "1 + 0.5*sin(3*t)"}}, 0),
	}
}

func sameBits(detail string, system harness.System, blockLimit int) harness.Case {
	system.Model = hawick
	bits := harness.Bits{System: system, Samples: 1, BlockLimit: blockLimit}
	return harness.Case{Model: hawick, Name: "same bits" + detail, Seconds: 1, Run: bits.Run}
}

// shape returns the lattice of a dimension. Its sides differ and none is a whole number of vectors.
// All cases share these, so that a GPU compiles few shaders.
func shape(dim int) lattice.Shape { return []lattice.Shape{{150}, {35, 18}, {19, 6, 7}}[dim-1] }

func withoutReactions(coupling string) map[string]string {
	return map[string]string{
		"growth": "0", "predation": "0", "conversion": "0", "death": "0", "diffusion_predators": "0.4", "coupling": coupling,
	}
}

// variant is a back end with a precision.
type variant struct {
	*harness.Trial
	backend   backend.Name
	precision int
}

// onEach runs a check on every back end, in both precisions.
func onEach(t *harness.Trial, check func(variant) error) error {
	for _, name := range t.Backends() {
		for _, precision := range []int{32, 64} {
			v := variant{t, name, precision}
			if err := check(v); err != nil {
				return fmt.Errorf("%s: %w", v, err)
			}
		}
	}
	return nil
}

func (v variant) String() string { return fmt.Sprintf("%s, %d bits", v.backend, v.precision) }

func (v variant) margin(single, double float64) float64 {
	if v.precision == 32 {
		return single
	}
	return double
}

// fields gives the prey and the predators of each site.
type fields func(site int) [2]float64

func uniform(prey, predators float64) fields {
	return func(int) [2]float64 { return [2]float64{prey, predators} }
}

func fieldsOf(state *lattice.Dense) fields {
	return func(site int) [2]float64 {
		return [2]float64{state.Element.Get(state.Data, site), state.Element.Get(state.Data, state.Shape.Sites()+site)}
	}
}

// experiment is a system that has yet to be given a back end and a precision.
type experiment struct {
	dim    int
	set    map[string]string
	method string
	dt     float64
	// These are as in harness.System.
	landscape, edges string
	// start is nil for the random start of seed.
	start fields
	seed  uint64
}

func (v variant) begin(e experiment) (*harness.Subject, error) {
	// Small enough to cut the 2D and 3D lattices into several chunks.
	const blockLimit = 4096
	request := backend.Request{Backend: v.backend, BlockLimit: blockLimit}
	if v.backend == backend.GPU && e.landscape+e.edges != "" {
		request.Dispatch = backend.Split // There is no other way.
	}
	subject, err := v.OpenWith(harness.System{
		Model: hawick, Set: e.set, Shape: shape(e.dim), Landscape: e.landscape, Edges: e.edges,
		Numerics: model.Numerics{Dt: e.dt, Method: e.method, Precision: v.precision},
	}, request)
	if err != nil {
		return nil, err
	}
	if e.start == nil {
		return subject, subject.Reset(e.seed)
	}
	state := lattice.NewDense(subject.Plan.Array())
	for site := range state.Shape.Sites() {
		for field, value := range e.start(site) {
			state.Element.Put(state.Data, field*state.Shape.Sites()+site, value)
		}
	}
	return subject, subject.Begin(state, e.seed)
}

// after returns the state at a time.
func (v variant) after(e experiment, time float64) (*lattice.Dense, error) {
	subject, err := v.begin(e)
	if err != nil {
		return nil, err
	}
	if err := subject.Advance(time); err != nil {
		return nil, err
	}
	state, err := subject.State()
	if err != nil {
		return nil, err
	}
	return state, subject.Close()
}

// errorAfter returns the largest distance of any value from the expected one at a time.
func (v variant) errorAfter(e experiment, time float64, expected fields) (float64, error) {
	state, err := v.after(e, time)
	if err != nil {
		return 0, err
	}
	return distance(state, expected), nil
}

// distance returns the largest of any value from the expected one.
func distance(state *lattice.Dense, expected fields) float64 {
	largest, measured := 0.0, fieldsOf(state)
	for site := range state.Shape.Sites() {
		got, want := measured(site), expected(site)
		largest = max(largest, math.Abs(got[0]-want[0]), math.Abs(got[1]-want[1]))
	}
	return largest
}

func comparison(label string, expected, measured, margin float64) harness.Comparison {
	return harness.Comparison{Label: label, Expected: harness.Exact(expected), Measured: harness.Exact(measured), Margin: margin}
}
