package choose

import (
	"errors"
	"fmt"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

var errNoMemory = errors.New("does not fit in memory")

// reserve covers what a run needs beside a large lattice: its start, pieces in transit, pictures and plots.
const reserve = 64 << 20

// smallLattice is not worth asking the system about, which ensembles of tiny runs would feel.
const smallLattice = 1 << 20

// checkMemory refuses a lattice that the kernel would let us allocate and then kill us for touching, or that a driver would swap.
func (m machine) checkMemory(p *backend.Plan) error {
	ranks := 1
	if p.Backend == backend.GPU {
		ranks = p.RanksOnCard() // Even a rank with little to hold has them counted, for the sake of the others.
	}
	if p.Bytes+p.HostBytes < smallLattice {
		return nil
	}
	need, remedies := p.Bytes+min(p.Bytes, reserve), []string{usage.SmallerSize}
	what := fmt.Sprint("size ", p.Shape)
	if p.Replicas.Len() > 1 {
		what, remedies = fmt.Sprintf("an ensemble of %d replicas of size %v", p.Replicas.Len(), p.Shape), append(remedies, "fewer --replicas")
	}
	var budget memory.Budget
	switch {
	case p.Backend == backend.GPU && !p.GPU.UsesHostMemory():
		need = p.Bytes + min(p.Bytes/16, reserve) // A driver can swap a small lattice's scratch at little cost.
		budget, remedies = sharedBy(ranks, memory.Budget{Bytes: p.GPU.Limits.Memory, Limit: p.GPU.Name}), append(remedies, usage.OnCPU)
	case p.LocalRank.Count > 1:
		budget = sharedBy(p.LocalRank.Count, p.LocalRank.Budget)
	default:
		budget = m.budget()
	}
	if need <= budget.Bytes && p.HostBytes > 0 {
		need, budget = need+p.HostBytes, m.budget()
		if !p.GPU.UsesHostMemory() {
			need = p.HostBytes + reserve
		}
	}
	if need <= budget.Bytes {
		return nil
	}
	if p.Backend != backend.Reference && splits(p.Model.Rules) {
		remedies = append(remedies, "more nodes with lotka-mpi")
	}
	return usage.Refusef("%s %w: it needs %s on %s, and %s leaves %s",
		what, errNoMemory, memory.Format(need), p.Backend, budget.Limit, memory.Format(budget.Bytes)).Use(remedies...)
}

func sharedBy(ranks int, whole memory.Budget) memory.Budget {
	if ranks == 1 {
		return whole
	}
	return memory.Budget{Bytes: whole.Bytes / ranks, Limit: fmt.Sprintf("%s, shared by %d ranks,", whole.Limit, ranks)}
}
