//go:build mpi

package cluster

import (
	"hash/fnv"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/run/choose"
)

// ranksOnCard is backend.LocalRank.OnCard. Counting has every rank list its devices, so rank 0 asks for it
// only when it first plans for a GPU, which it does before any other.
func (j *job) ranksOnCard(device *int) int {
	if j.Rank() == 0 {
		j.counted.Do(func() {
			// A failure stays on the job's comm.
			if j.broadcastCommand(command{Verb: countOnCards, Device: device}) == nil {
				_ = j.countOnCard(device)
			}
		})
	}
	return j.onCard
}

// countOnCard counts the ranks of this node that take the same device as this one. They may each see other
// devices, as when a scheduler binds one to each. All ranks call it together.
func (j *job) countOnCard(device *int) error {
	ids := make([]uint64, j.localRank.Count)
	if info, err := choose.Device(backend.Request{Device: device, LocalRank: j.localRank}); err == nil { // Planning reports the error.
		hash := fnv.New64a()
		hash.Write([]byte(info.ID))
		ids[j.localRank.Index] = hash.Sum64()
	}
	// The sum on the node would hold its core while it waits.
	if err := j.barrier(); err != nil {
		return err
	}
	if _, _, err := j.world.SumOnNode(ids); err != nil {
		return j.fail(err)
	}
	for _, id := range ids {
		if id == ids[j.localRank.Index] {
			j.onCard++
		}
	}
	return nil
}
