// Package choose checks a request, picks its back end, and makes sure that the lattice fits in memory.
package choose

import (
	"errors"
	"fmt"
	"slices"

	"github.com/lotka-sim/lotka/cpu"
	"github.com/lotka-sim/lotka/gpu"
	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/reference"
)

// machine is what the choice depends on besides the request.
type machine struct {
	// cards lists the hardware GPUs, and device finds any device by its number, or the best.
	cards  func() ([]opengl.Info, []string)
	device func(*int) (opengl.Info, error)
	budget func() memory.Budget

	reference, cpu, gpu backend.Backend
}

// Plan returns the plan of a request on the back end that it names, or on the best that can run it.
func Plan(request backend.Request) (*backend.Plan, error) {
	request, err := resolve(request)
	if err != nil {
		return nil, err
	}
	return machine{
		cards: opengl.Hardware, device: opengl.Choose, budget: memory.Available,
		reference: reference.New(), cpu: cpu.New(cpu.Options{}), gpu: gpu.New(gpu.Options{}),
	}.choose(request)
}

func (m machine) choose(r backend.Request) (*backend.Plan, error) {
	if r.Backend == backend.Auto && r.Device == nil {
		return m.auto(r)
	}
	if r.Backend == backend.Auto {
		r.Backend = backend.GPU
	}
	plan, err := m.plan(r, r.Backend)
	switch {
	case err != nil:
	case plan.Backend == backend.GPU && plan.GPU.Software:
		plan.Reason = fmt.Sprintf("%s is a software renderer, not a GPU: the results are right, but --backend cpu is faster", plan.Hardware)
	case plan.Backend != backend.GPU && r.Device != nil:
		plan.Reason = fmt.Sprintf("device %d is not used: it applies only to --backend gpu", *r.Device)
	}
	return plan, err
}

// auto takes a hardware GPU, else the processor, else the reference.
func (m machine) auto(r backend.Request) (*backend.Plan, error) {
	plan, whyNotGPU := m.onCard(r)
	if plan != nil {
		plan.Reason = "auto chose gpu: " + plan.Hardware
		return plan, nil
	}
	plan, refusal := m.plan(r, backend.CPU)
	if refusal == nil {
		plan.Reason = "auto chose cpu: " + whyNotGPU
		return plan, nil
	}
	// The reference is no way out of a lack of memory, and has no ranks.
	if !usage.Is(refusal) || errors.Is(refusal, errNoMemory) || r.Ring != nil {
		return nil, refusal
	}
	whyNotCPU := refusal.Error()
	if parts := usage.RefusalOf(refusal); slices.Contains(parts.Remedies, usage.OnReference) {
		whyNotCPU = fmt.Sprint(parts.Without(usage.OnReference), " instead")
	}
	plan, err := m.plan(r, backend.Reference)
	if err != nil {
		return nil, usage.Errorf("%s (as for the reference, %s)", whyNotCPU, usage.RefusalOf(err).Cause)
	}
	plan.Reason = "auto chose reference, which is serial and much slower: " + whyNotCPU
	return plan, nil
}

// onCard returns a plan for a hardware GPU, or why there is none.
func (m machine) onCard(r backend.Request) (*backend.Plan, string) {
	if r.GPU.Name == "" {
		if cards, _ := m.cards(); len(cards) == 0 {
			return nil, "there is no hardware GPU (see 'lotka devices')"
		}
	} else if r.GPU.Software {
		return nil, r.GPU.Name + " is a software renderer"
	}
	plan, err := m.plan(r, backend.GPU)
	if err != nil {
		return nil, usage.RefusalOf(err).Cause.Error()
	}
	return plan, ""
}

// plan checks a request on one back end.
func (m machine) plan(r backend.Request, name backend.Name) (*backend.Plan, error) {
	if name == backend.GPU {
		device, err := m.deviceFor(r)
		if err != nil {
			return nil, err
		}
		r.GPU = device.WithBlockLimit(r.BlockLimit)
	}
	plan, err := backend.Prepare(map[backend.Name]backend.Backend{backend.Reference: m.reference, backend.CPU: m.cpu, backend.GPU: m.gpu}[name], r)
	if err != nil {
		return nil, err
	}
	if err := m.checkMemory(plan); err != nil {
		return nil, err
	}
	return plan, nil
}

// deviceFor deals the node's cards out among its processes, unless the request names one.
func (m machine) deviceFor(r backend.Request) (opengl.Info, error) {
	if r.GPU.Name != "" {
		return r.GPU, nil
	}
	if r.Device == nil {
		if cards, _ := m.cards(); len(cards) > 0 {
			return cards[r.LocalRank.Index%len(cards)], nil
		}
	}
	return m.device(r.Device)
}

// DescribeGPU names the device for a report, or says why there is none. That is an error only if one was asked for.
func DescribeGPU(device *int, required bool) (name, whyNot string, err error) {
	info, err := opengl.Choose(device)
	switch {
	case err != nil && (required || device != nil):
		return "", "", err
	case err != nil:
		return "", usage.OneLine(err.Error()), nil
	case info.Software:
		return info.Name + ", a software renderer and not a graphics card", "", nil
	default:
		return info.Name, "", nil
	}
}
