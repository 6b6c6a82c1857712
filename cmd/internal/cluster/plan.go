//go:build mpi

package cluster

import (
	"cmp"
	"errors"
	"fmt"
	"runtime/debug"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/simd"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/run/choose"
)

// request is a backend.Request as it travels.
type request struct {
	Model      string
	Source     *model.ReactionSource
	Parameters map[string]string
	Shape      lattice.Shape
	Numerics   model.Numerics
	Backend    backend.Name
	Threads    int
	SIMD       simd.Set
	Device     *int
	BlockLimit int
}

// checkReply is a rank's answer to the command check.
type checkReply struct {
	Rank     string
	Refusal  string
	Software bool
}

// prepare is choose.Plan for a lattice that all ranks share. Rank 0 chooses the back end, and
// every rank checks the request before anything is allocated.
func (j *job) prepare(r backend.Request) (*backend.Plan, error) {
	plan, err := j.prepareHere(r)
	if err != nil {
		return nil, err
	}
	sent := &request{
		Model: r.Model.Name, Source: r.Model.Source, Parameters: r.Model.Settings(), Shape: r.Shape, Numerics: r.Numerics,
		Backend: plan.Backend, Threads: r.Threads, SIMD: r.SIMD, Device: r.Device, BlockLimit: r.BlockLimit,
	}
	if err := j.checkOtherRanks(sent, plan.GPU.Software); err != nil {
		return nil, err
	}
	shared := plan.Through(func() (lattice.Engine, error) {
		if err := j.broadcastCommand(command{Verb: open, Request: sent}); err != nil {
			return nil, err
		}
		part, err := j.openSlabs(plan)
		if err != nil {
			return nil, err
		}
		return engine{part}, nil
	})
	if shared.Reason != "" {
		shared.Reason += "; "
	}
	shared.Reason += fmt.Sprintf("the lattice is split among %d ranks", j.Size())
	return shared, nil
}

func (j *job) checkOtherRanks(sent *request, software bool) error {
	if err := j.broadcastCommand(command{Verb: check, Request: sent}); err != nil {
		return err
	}
	var refusal error
	for rank := 1; rank < j.Size(); rank++ {
		var reply checkReply
		if err := j.receiveJSON(rank, &reply); err != nil {
			return err
		}
		if reply.Software && !software {
			reply.Refusal = "there is no hardware GPU, as rank 0 has; give every rank one, or use --backend cpu"
		}
		if refusal == nil && reply.Refusal != "" {
			refusal = usage.Errorf("%s: %s", reply.Rank, reply.Refusal)
		}
	}
	return refusal
}

func (j *job) checkRequest(r *request) checkReply {
	plan, err := j.prepareSent(r)
	if err != nil {
		return checkReply{Rank: j.name(), Refusal: err.Error()}
	}
	return checkReply{Rank: j.name(), Software: plan.GPU.Software}
}

func (j *job) prepareHere(r backend.Request) (*backend.Plan, error) {
	r.Ring, r.LocalRank, r.Threads = j.comm, j.localRank, cmp.Or(r.Threads, j.threads)
	return choose.Plan(r)
}

func (j *job) prepareSent(r *request) (*backend.Plan, error) {
	definition, err := model.Lookup(r.Model)
	if r.Source != nil {
		definition, err = r.Source.Define()
	}
	if err != nil {
		return nil, err
	}
	chosen, err := definition.With(r.Parameters)
	if err != nil {
		return nil, err
	}
	return j.prepareHere(backend.Request{
		Model: chosen, Shape: r.Shape, Numerics: r.Numerics,
		Backend: r.Backend, Threads: r.Threads, SIMD: r.SIMD, Device: r.Device, BlockLimit: r.BlockLimit,
	})
}

func (j *job) openRequest(r *request) (*slabs, error) {
	plan, err := j.prepareSent(r)
	if err != nil {
		return nil, err
	}
	return j.openSlabs(plan)
}

func (j *job) openSlabs(plan *backend.Plan) (*slabs, error) {
	// Every rank of a node pays for the garbage beside its slabs, and little of it is made.
	debug.SetGCPercent(10)
	local, err := j.openEngine(plan)
	subdomain, ok := local.(lattice.Subdomain)
	if err == nil && !ok {
		err = errors.New("this engine cannot be split among ranks")
	}
	return &slabs{job: j, plan: plan, local: local, subdomain: subdomain}, j.endCommand(err)
}
