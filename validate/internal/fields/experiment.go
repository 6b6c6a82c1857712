package fields

import (
	"errors"
	"fmt"
	"math"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/validate/internal/harness"
)

// variant is a back end with a precision.
type variant struct {
	*harness.Trial
	backend   backend.Name
	precision int
	// dispatch is empty for the trial's first way, and off the GPU.
	dispatch backend.Dispatch
}

// onEach runs a check on every back end, in both precisions.
func onEach(t *harness.Trial, check func(variant) error) error {
	for _, name := range t.Backends() {
		for _, precision := range []int{32, 64} {
			v := variant{Trial: t, backend: name, precision: precision}
			if err := check(v); err != nil {
				return fmt.Errorf("%s: %w", v, err)
			}
		}
	}
	return nil
}

// inEachWay is onEach, with every way of dispatching on the GPU. It goes on after a way that breaks, since a
// driver may refuse the shaders of only one.
func inEachWay(t *harness.Trial, check func(variant) error) error {
	var broken []error
	err := onEach(t, func(v variant) error {
		if v.backend != backend.GPU {
			return check(v)
		}
		for _, v.dispatch = range t.Dispatches() {
			if err := check(v); err != nil {
				broken = append(broken, fmt.Errorf("%s: %w", v, err))
			}
		}
		return nil
	})
	return errors.Join(err, errors.Join(broken...))
}

// dimensions returns the one that a case usually takes, or all for the full validation.
func dimensions(t *harness.Trial, usual int) []int {
	if t.Full() {
		return []int{1, 2, 3}
	}
	return []int{usual}
}

func (v variant) String() string {
	if v.dispatch != "" {
		return fmt.Sprintf("%s, %s, %d bits", v.backend, v.dispatch, v.precision)
	}
	return fmt.Sprintf("%s, %d bits", v.backend, v.precision)
}

func (v variant) margin(single, double float64) float64 {
	if v.precision == 32 {
		return single
	}
	return double
}

// values are those of one site: the prey and the predators, or a user's fields. The rest are 0.
type values [3]float64

// fields gives the values of each site.
type fields func(site int) values

func uniform(prey, predators float64) fields {
	return func(int) values { return values{prey, predators} }
}

func fieldsOf(state *lattice.Dense) fields {
	return func(site int) (all values) {
		for field := range state.Layers {
			all[field] = state.Element.Get(state.Data, field*state.Shape.Sites()+site)
		}
		return all
	}
}

// experiment is a system that has yet to be given a back end and a precision.
type experiment struct {
	// source is nil for Hawick's model.
	source *model.Source
	// shape, if not nil, replaces the usual one of dim.
	shape  lattice.Shape
	dim    int
	set    map[string]string
	method string
	dt     float64
	// These are as in harness.System.
	landscape, edges string
	model.FieldSettings
	// start is nil for the random start of seed.
	start fields
	seed  uint64
}

// own returns a user's equations.
func own(parameters map[string]float64, written ...string) *model.Source {
	return &model.Source{Name: equations, Equations: written, Parameters: parameters}
}

func (e experiment) system(precision int) harness.System {
	system := harness.System{
		Source: e.source, Set: e.set, Shape: e.shape, Landscape: e.landscape, Edges: e.edges, FieldSettings: e.FieldSettings,
		Numerics: model.Numerics{Dt: e.dt, Method: e.method, Precision: precision},
	}
	if e.source == nil {
		system.Model = hawick
	}
	if e.shape == nil {
		system.Shape = shape(e.dim)
	}
	return system
}

func (v variant) begin(e experiment) (*harness.Subject, error) {
	// Small enough to cut the 2D and 3D lattices into several chunks.
	blockLimit := 4096
	if e.dim == 3 && e.source != nil { // A fused step needs room for the margins of a map.
		blockLimit = 10 << 10
	}
	subject, err := v.OpenWith(e.system(v.precision), backend.Request{Backend: v.backend, Dispatch: v.dispatch, BlockLimit: blockLimit})
	if err != nil {
		return nil, err
	}
	if e.start == nil {
		return subject, subject.Reset(e.seed)
	}
	return subject, restart(subject, e.start)
}

// restart begins a run from the given fields. On a GPU that is much cheaper than a new engine.
func restart(subject *harness.Subject, start fields) error {
	state := lattice.NewDense(subject.Plan.Array())
	for site := range state.Shape.Sites() {
		all := start(site)
		for field, value := range all[:state.Layers] {
			state.Element.Put(state.Data, field*state.Shape.Sites()+site, value)
		}
	}
	return subject.Begin(state, 0)
}

// advance returns the state after some more time.
func advance(subject *harness.Subject, time float64) (*lattice.Dense, error) {
	if err := subject.Advance(time); err != nil {
		return nil, err
	}
	return subject.State()
}

// after returns the state at a time.
func (v variant) after(e experiment, time float64) (*lattice.Dense, error) {
	subject, err := v.begin(e)
	if err != nil {
		return nil, err
	}
	state, err := advance(subject, time)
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
		for field := range got {
			largest = max(largest, math.Abs(got[field]-want[field]))
		}
	}
	return largest
}

func comparison(label string, expected, measured, margin float64) harness.Comparison {
	return harness.Comparison{Label: label, Expected: harness.Exact(expected), Measured: harness.Exact(measured), Margin: margin}
}
