// Package choose checks a request, picks its back end, and makes sure that the lattice fits in memory.
package choose

import (
	"fmt"
	"time"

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
	// cards lists the best class of hardware GPUs, and device finds any device by its number, or the best.
	cards  func() ([]opengl.Info, []string)
	device func(*int) (opengl.Info, error)
	// foundNoCard reports whether cards has been asked before, and has none.
	foundNoCard func() bool
	budget      func() memory.Budget
	// time returns the seconds that a call takes.
	time func(func() error) (float64, error)

	reference, cpu, gpu backend.Backend
}

// Plan returns the plan of a request on the back end that it names, or on the fastest that can run it.
// To find that, it may time a few steps.
func Plan(request backend.Request) (*backend.Plan, error) {
	request, err := resolve(request)
	if err != nil {
		return nil, err
	}
	return thisMachine().choose(request)
}

// Device returns the device that a request would get on the gpu back end.
func Device(request backend.Request) (opengl.Info, error) { return thisMachine().deviceFor(request) }

func thisMachine() machine {
	return machine{
		cards: opengl.Best, device: opengl.Choose, foundNoCard: opengl.FoundNoHardware, budget: memory.Available,
		time: func(call func() error) (float64, error) {
			began := time.Now()
			err := call()
			return time.Since(began).Seconds(), err
		},
		reference: reference.New(), cpu: cpu.New(cpu.Options{}), gpu: gpu.New(gpu.Options{}),
	}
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

// deviceFor deals the node's best cards out among its processes, unless the request names one.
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
