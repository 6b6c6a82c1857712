package choose

import (
	"errors"
	"fmt"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

var errNoMemory = errors.New("does not fit in memory")

// hostReserve covers what a run needs beside a large lattice: pieces in transit, pictures and plots.
const hostReserve = 64 << 20

// smallLattice is not worth asking the system about, which ensembles of tiny runs would feel.
const smallLattice = 1 << 20

// checkMemory refuses a lattice that the kernel would let us allocate and then kill us for touching.
func (m machine) checkMemory(p *backend.Plan) error {
	if p.Bytes < smallLattice {
		return nil
	}
	need, remedies := p.Bytes, []string{usage.SmallerSize}
	var budget memory.Budget
	if p.Backend == backend.GPU && !p.GPU.Software {
		if p.GPU.Limits.Memory == 0 {
			return nil // The driver reports a shortage when the buffers are made.
		}
		budget, remedies = memory.Budget{Bytes: p.GPU.Limits.Memory, Limit: p.GPU.Name}, append(remedies, usage.OnCPU)
	} else {
		need, budget = need+min(need, hostReserve), m.hostBudget(p.LocalRank)
	}
	if need <= budget.Bytes {
		return nil
	}
	if p.Backend != backend.Reference && splits(p.Model.Rules) {
		remedies = append(remedies, "more nodes with lotka-mpi")
	}
	return usage.Refusef("size %v %w: it needs %s on %s, and %s leaves %s",
		p.Shape, errNoMemory, memory.Format(need), p.Backend, budget.Limit, memory.Format(budget.Bytes)).Use(remedies...)
}

func (m machine) hostBudget(s backend.LocalRank) memory.Budget {
	if s.Count <= 1 {
		return m.budget()
	}
	return memory.Budget{Bytes: s.Budget.Bytes / s.Count, Limit: fmt.Sprintf("%s, shared by %d ranks,", s.Budget.Limit, s.Count)}
}
