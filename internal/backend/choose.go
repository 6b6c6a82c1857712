package backend

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"
	"strings"

	"github.com/lotka-sim/lotka/internal/gpu/opengl"
	"github.com/lotka-sim/lotka/internal/memory"
	"github.com/lotka-sim/lotka/internal/simd"
	"github.com/lotka-sim/lotka/internal/usage"
)

// MaxThreads is the most threads that a request may ask for.
const MaxThreads = 4096

// machine is what the choice depends on besides the request.
type machine struct {
	// cards lists the hardware GPUs, and device finds any device by its number, or the best.
	cards  func() ([]opengl.Info, []string)
	device func(*int) (opengl.Info, error)
	room   func() memory.Room
}

// Prepare checks a request, chooses its back end, and makes sure that the lattice fits in memory.
func Prepare(request Request) (*Plan, error) {
	request, err := request.resolved()
	if err != nil {
		return nil, err
	}
	return machine{opengl.Hardware, opengl.Choose, memory.Available}.choose(request, familyOf(request.Model.Rules))
}

func (r Request) resolved() (Request, error) {
	switch name := Name(strings.ToLower(string(cmp.Or(r.Backend, Auto)))); name {
	case Auto, GPU, CPU, Reference:
		r.Backend = name
	default:
		return r, usage.Unknown("back end", string(r.Backend), []string{string(Auto), string(GPU), string(CPU), string(Reference)})
	}
	if r.Threads < 0 || r.Threads > MaxThreads {
		return r, usage.Errorf("threads %d: use 1 to %d, or leave it out for all cores", r.Threads, MaxThreads)
	}
	r.Threads = cmp.Or(r.Threads, runtime.GOMAXPROCS(0))
	err := r.Shape.Check()
	if err != nil {
		return r, err
	}
	if r.Numerics, err = r.Model.Rules.Resolve(len(r.Shape), r.Numerics); err != nil {
		return r, err
	}
	if r.Ring != nil && !splits(r.Model.Rules) {
		return r, usage.Errorf("%s is a particle model, whose lattice cannot be split among ranks; run it on one rank, or spread many runs with 'lotka-mpi sweep'", r.Model.Name)
	}
	if r.Ring != nil && r.Backend == Reference {
		return r, usage.Errorf("the reference back end is serial, and cannot be split among ranks; use one rank, or --backend cpu")
	}
	r.SIMD, err = simd.Resolve(r.SIMD)
	return r, err
}

func (m machine) choose(r Request, engines family) (*Plan, error) {
	if r.Backend == Auto && r.Device == nil {
		return m.auto(r, engines)
	}
	if r.Backend == Auto {
		r.Backend = GPU
	}
	plan, err := m.plan(r, r.Backend, engines)
	switch {
	case err != nil:
	case plan.Backend == GPU && plan.GPU.Software:
		plan.Reason = fmt.Sprintf("%s is a software renderer, not a GPU: the results are right, but --backend cpu is faster", plan.Hardware)
	case plan.Backend != GPU && r.Device != nil:
		plan.Reason = fmt.Sprintf("device %d is not used: it applies only to --backend gpu", *r.Device)
	}
	return plan, err
}

// auto takes a hardware GPU, else the processor, else the reference.
func (m machine) auto(r Request, engines family) (*Plan, error) {
	plan, whyNotGPU := m.onCard(r, engines)
	if plan != nil {
		plan.Reason = "auto chose gpu: " + plan.Hardware
		return plan, nil
	}
	plan, refusal := m.plan(r, CPU, engines)
	if refusal == nil {
		plan.Reason = "auto chose cpu: " + whyNotGPU
		return plan, nil
	}
	// The reference is no way out of a lack of memory, and has no ranks.
	if !usage.Is(refusal) || errors.Is(refusal, errNoRoom) || r.Ring != nil {
		return nil, refusal
	}
	whyNotCPU := refusal.Error()
	if text, ok := strings.CutSuffix(whyNotCPU, " or --backend reference"); ok {
		why, others, _ := strings.Cut(text, "; ")
		whyNotCPU = why + "; " + strings.Replace(others, ", ", " or ", 1) + " instead"
	}
	plan, err := m.plan(r, Reference, engines)
	if err != nil {
		return nil, usage.Errorf("%s (as for the reference, %s)", whyNotCPU, cause(err))
	}
	plan.Reason = "auto chose reference, which is serial and much slower: " + whyNotCPU
	return plan, nil
}

// onCard returns a plan for a hardware GPU, or why there is none.
func (m machine) onCard(r Request, engines family) (*Plan, string) {
	if r.GPU.Name == "" {
		if cards, _ := m.cards(); len(cards) == 0 {
			return nil, "there is no hardware GPU (see 'lotka devices')"
		}
	} else if r.GPU.Software {
		return nil, r.GPU.Name + " is a software renderer"
	}
	plan, err := m.plan(r, GPU, engines)
	if err != nil {
		return nil, cause(err)
	}
	return plan, ""
}

// cause drops the way out from a message.
func cause(err error) string {
	text, _, _ := strings.Cut(err.Error(), "; ")
	return text
}

// plan checks a request on one back end.
func (m machine) plan(r Request, name Name, engines family) (*Plan, error) {
	r.Backend = name
	plan := &Plan{Request: r, Hardware: simd.Processor()}
	prepare := map[Name]preparer{Reference: engines.reference, CPU: engines.cpu, GPU: engines.gpu}[name]
	if prepare == nil {
		return nil, usage.Errorf("%s has no %s back end", r.Model.Name, name)
	}
	var err error
	if name == GPU {
		if plan.GPU, err = m.gpu(r); err != nil {
			return nil, err
		}
		plan.GPU, plan.Hardware = plan.GPU.WithBlockLimit(r.BlockLimit), plan.GPU.Name
	}
	if plan.Bytes, plan.open, err = prepare(plan.Request); err != nil {
		return nil, err
	}
	if err := m.checkRoom(plan); err != nil {
		return nil, err
	}
	return plan, nil
}

// gpu deals the node's cards out among its processes, unless the request names one.
func (m machine) gpu(r Request) (opengl.Info, error) {
	if r.GPU.Name != "" {
		return r.GPU, nil
	}
	if r.Device == nil {
		if cards, _ := m.cards(); len(cards) > 0 {
			return cards[r.Seat.Index%len(cards)], nil
		}
	}
	return m.device(r.Device)
}
