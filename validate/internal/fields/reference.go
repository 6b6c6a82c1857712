package fields

import (
	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/validate/internal/harness"
)

// finest is what the other variants are compared with.
func finest(t *harness.Trial) variant {
	return variant{Trial: t, backend: backend.Reference, precision: 64}
}

// againstReference compares every value after 200 steps from one seed with the reference's in 64 bits.
func againstReference(t *harness.Trial) error {
	const time = 200 * 0.05
	labels := []string{"1D", "2D", "3D", "Euler with a capacity", "inclusive", "exclusive"}
	experiments := []experiment{
		{dim: 1}, {dim: 2}, {dim: 3},
		{dim: 3, method: model.Euler, set: map[string]string{"capacity": "10", "diffusion_prey": "0.3"}},
		{dim: 2, set: map[string]string{"coupling": "inclusive"}},
		{dim: 2, set: map[string]string{"coupling": "exclusive"}},
	}
	expected := make([]fields, len(experiments))
	for i := range experiments {
		experiments[i].seed = t.Seed()
		state, err := finest(t).after(experiments[i], time)
		if err != nil {
			return err
		}
		expected[i] = fieldsOf(state)
	}
	return onEach(t, func(v variant) error {
		if v.backend == backend.Reference {
			return nil
		}
		var parts []harness.Comparison
		for i, e := range experiments {
			worst, err := v.errorAfter(e, time, expected[i])
			if err != nil {
				return err
			}
			parts = append(parts, comparison(labels[i], 0, worst, v.margin(1e-4, 1e-10)))
		}
		t.EqualAll(v.String()+": distance from the reference", parts)
		return nil
	})
}

// againstReferenceOnLandscape does the same with two kinds, an outside, closed edges and forcing. It also
// compares gpu with cpu, since no case of the same bits has a landscape.
func againstReferenceOnLandscape(t *harness.Trial) error {
	const time = 200 * 0.05
	e := experiment{
		dim: 2, landscape: "(x > 20) - 2*((x - 9)^2 + y^2 < 30)", edges: "closed", seed: t.Seed(),
		set: map[string]string{
			"growth": "[1, 0.5 + 0.4*cos(t)]", "death": "1 + 0.3*sin(2*t)", "capacity": "[0, 6]", "diffusion_prey": "[1, 0.2]",
		},
	}
	expected, err := finest(t).after(e, time)
	if err != nil {
		return err
	}
	onCPU := map[int]fields{}
	return inEachWay(t, func(v variant) error {
		if v.backend == backend.Reference {
			return nil
		}
		state, err := v.after(e, time)
		if err != nil {
			return err
		}
		t.Equal(v.String()+": distance from the reference", harness.Exact(0), harness.Exact(distance(state, fieldsOf(expected))), v.margin(1e-4, 1e-10))
		if v.backend == backend.CPU {
			onCPU[v.precision] = fieldsOf(state)
		} else {
			t.Equal(v.String()+": distance from cpu", harness.Exact(0), harness.Exact(distance(state, onCPU[v.precision])), 0)
		}
		return nil
	})
}
