package choose

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

// auto takes the faster of the processor and a hardware GPU, or the one that has room, or else the reference.
func (m machine) auto(r backend.Request) (*backend.Plan, error) {
	onCPU, refusal := m.plan(r, backend.CPU)
	switch {
	case refusal == nil:
		return m.faster(r, onCPU), nil
	case errors.Is(refusal, errNoMemory): // The reference is no way out of that.
		onCard, err := m.onCard(r)
		if err != nil {
			return nil, refusal
		}
		return because(onCard, "%v, while %s has room", backend.Cause(refusal), onCard.Hardware), nil
	case !usage.Is(refusal) || r.Ring != nil:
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

func because(plan *backend.Plan, format string, args ...any) *backend.Plan {
	plan.Reason = fmt.Sprintf("auto chose %s: %s", plan.Backend, usage.OneLine(fmt.Sprintf(format, args...)))
	return plan
}

// faster takes the cheapest evidence first: the job's size, a trial on the processor, the list of devices, a trial on the GPU.
func (m machine) faster(r backend.Request, onCPU *backend.Plan) *backend.Plan {
	const tooShort = "the job is too short to be worth starting a GPU"
	t := newTrial(m, onCPU)
	// A program that starts many runs need not time each to learn again that it has no card.
	lacksCard := r.GPU.Software || r.GPU.Name == "" && m.foundNoCard()
	switch {
	case r.Workload.Faster == backend.CPU:
		return onCPU
	case r.Workload.Faster == backend.GPU, lacksCard && !t.isTiny():
		onCard, err := m.onCard(r)
		if err != nil {
			return because(onCPU, "%v", backend.Cause(err))
		}
		return onCard
	case t.isTiny():
		return because(onCPU, tooShort)
	}
	cpuSeconds, err := t.timeCPU()
	if err != nil {
		return because(onCPU, "its trial ended early: %v", backend.Cause(err))
	}
	if t.isShort(cpuSeconds) {
		return because(onCPU, tooShort)
	}
	onCard, err := m.onCard(r)
	if err != nil {
		return because(onCPU, "%v", backend.Cause(err))
	}
	cardSeconds, err := t.timeCard(onCard, cpuSeconds)
	if err != nil {
		return afterFailure(onCPU, onCard, err)
	}
	const verdict = "by a short trial, %s would take about %s, and %s %s"
	if cardSeconds < cpuSeconds {
		return because(onCard, verdict, onCard.Hardware, duration(cardSeconds), "the processor", duration(cpuSeconds))
	}
	return because(onCPU, verdict, "the processor", duration(cpuSeconds), onCard.Hardware, duration(cardSeconds))
}

// onCard returns a plan for a hardware GPU that can fall back to the processor, or why there is none.
func (m machine) onCard(r backend.Request) (*backend.Plan, error) {
	if r.GPU.Software {
		return nil, errors.New(r.GPU.Name + " is a software renderer")
	}
	if r.GPU.Name == "" {
		if cards, notes := m.cards(); len(cards) == 0 {
			return nil, errors.New(strings.Join(append([]string{"there is no hardware GPU (see 'lotka devices')"}, notes...), "; "))
		}
	}
	plan, err := m.plan(r, backend.GPU)
	if err != nil {
		return nil, err
	}
	plan.Rehearse, plan.Fallback = true, func(failure error) (*backend.Plan, error) {
		onCPU, refusal := m.plan(r, backend.CPU)
		if refusal != nil {
			return nil, fmt.Errorf("%s failed at the start (%s), and %w", plan.Hardware, backend.Cause(failure).Error(), refusal)
		}
		return afterFailure(onCPU, plan, failure), nil
	}
	return plan, nil
}

func afterFailure(onCPU, onCard *backend.Plan, failure error) *backend.Plan {
	return because(onCPU, "%s failed at the start: %v", onCard.Hardware, backend.Cause(failure))
}

// duration gives an estimate with no more digits than it deserves.
func duration(seconds float64) string {
	value, unit := seconds, "s"
	for _, larger := range []struct {
		unit    string
		seconds float64
	}{{"min", 60}, {"h", 3600}, {"days", 86400}} {
		if seconds >= 2*larger.seconds {
			value, unit = seconds/larger.seconds, larger.unit
		}
	}
	if value < 10 {
		return fmt.Sprintf("%.2g %s", value, unit)
	}
	return fmt.Sprintf("%.0f %s", value, unit)
}
