//go:build mpi

package cluster

import (
	"cmp"
	"fmt"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/landscape"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/simd"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/run/choose"
)

// request is a backend.Request as it travels.
type request struct {
	Model      string
	Source     *model.Source
	Parameters map[string]string
	Fields     model.FieldSettings
	Landscape  *landscape.Spec
	Shape      lattice.Shape
	Numerics   model.Numerics
	Replicas   backend.Replicas
	Backend    backend.Name
	Threads    int
	SIMD       simd.Set
	Device     *int
	Dispatch   backend.Dispatch
	BlockLimit int
	Rehearse   bool
}

// checkReply is a rank's answer to the command check.
type checkReply struct {
	Rank string
	// Cause and Remedies are those of a usage.Refusal.
	Cause                string
	Remedies             []string
	Software, Integrated bool
}

// prepare is choose.Plan for a lattice that all ranks share. Rank 0 chooses the back end.
func (j *job) prepare(r backend.Request) (*backend.Plan, error) {
	plan, err := j.prepareHere(r)
	if err != nil {
		return nil, err
	}
	return j.share(r, plan)
}

// share extends rank 0's plan to all ranks, which check it before anything is allocated.
func (j *job) share(r backend.Request, plan *backend.Plan) (*backend.Plan, error) {
	sent := &request{
		Model: r.Model.Name, Source: r.Model.Source, Parameters: r.Model.Settings(), Fields: r.Model.FieldSettings,
		Shape: r.Shape, Numerics: r.Numerics, Replicas: r.Replicas,
		Backend: plan.Backend, Threads: r.Threads, SIMD: r.SIMD, Device: r.Device, Dispatch: r.Dispatch, BlockLimit: r.BlockLimit,
		Rehearse: plan.Rehearse,
	}
	if land := r.Model.Landscape; land != nil {
		sent.Landscape = &land.Spec
	}
	shared := plan.Through(func() (lattice.Engine, error) { return j.openAllRanks(sent, plan) })
	if shared.Reason != "" {
		shared.Reason += "; "
	}
	if plan.Bundle > 1 {
		shared.Reason += fmt.Sprintf("%d of the %d ranks get replicas, which come in bundles of %d", min(r.Replicas.InUnitsOf(plan.Bundle).Len(), j.Size()), j.Size(), plan.Bundle)
	} else {
		shared.Reason += fmt.Sprintf("the lattice is split among %d ranks", j.Size())
	}
	if plan.Fallback != nil {
		shared.Fallback = func(failure error) (*backend.Plan, error) {
			if j.fail(nil) != nil { // The ranks are out of step.
				return nil, failure
			}
			instead, err := plan.Fallback(failure)
			if err != nil {
				return nil, err
			}
			return j.share(r, instead)
		}
	}
	switch err := j.checkOtherRanks(sent, plan); {
	case err == nil:
		return shared, nil
	case shared.Fallback != nil:
		return shared.Fallback(err)
	default:
		return nil, err
	}
}

func (j *job) openAllRanks(sent *request, plan *backend.Plan) (lattice.Engine, error) {
	if err := j.broadcastCommand(command{Verb: open, Request: sent}); err != nil {
		return nil, err
	}
	switch part, err := j.openSlabs(plan); {
	case err != nil:
		return nil, err
	case plan.Backend == backend.GPU:
		return gpuEngine{engine{part}}, nil
	default:
		return engine{part}, nil
	}
}

func (j *job) checkOtherRanks(sent *request, plan *backend.Plan) error {
	if err := j.broadcastCommand(command{Verb: check, Request: sent}); err != nil {
		return err
	}
	replies, err := gather(j.comm, checkReply{})
	for _, reply := range replies {
		switch {
		case reply.Cause != "":
			return usage.Refusef("%s: %s", reply.Rank, reply.Cause).Use(reply.Remedies...)
		case reply.Software && !plan.GPU.Software:
			return usage.Refusef("%s: there is no hardware GPU, as rank 0 has", reply.Rank).Use("a GPU for every rank", usage.OnCPU)
		case reply.Integrated && !plan.GPU.Integrated && plan.Fallback != nil: // Auto's trial says nothing of it.
			return fmt.Errorf("%s has only integrated graphics", reply.Rank)
		}
	}
	return err
}

func (j *job) checkRequest(r *request) checkReply {
	plan, err := j.prepareSent(r)
	if err != nil {
		refusal := usage.RefusalOf(err)
		return checkReply{Rank: j.name(), Cause: refusal.Cause.Error(), Remedies: refusal.Remedies}
	}
	return checkReply{Rank: j.name(), Software: plan.GPU.Software, Integrated: plan.GPU.Integrated}
}

func (j *job) prepareHere(r backend.Request) (*backend.Plan, error) {
	r.Ring = j.ring
	return j.prepareTask(r)
}

// prepareTask is choose.Plan with this rank's share of the node.
func (j *job) prepareTask(r backend.Request) (*backend.Plan, error) {
	r.LocalRank, r.Threads = j.localRank, cmp.Or(r.Threads, j.threads)
	return choose.Plan(r)
}

func (j *job) prepareSent(r *request) (*backend.Plan, error) {
	chosen, err := model.Build(r.Model, r.Source, r.Parameters)
	if err == nil {
		chosen, err = chosen.WithFieldSettings(r.Fields)
	}
	if err == nil && r.Landscape != nil {
		chosen, err = chosen.On(*r.Landscape)
	}
	if err != nil {
		return nil, err
	}
	return j.prepareHere(backend.Request{
		Model: chosen, Shape: r.Shape, Numerics: r.Numerics, Replicas: r.Replicas,
		Backend: r.Backend, Threads: r.Threads, SIMD: r.SIMD, Device: r.Device, Dispatch: r.Dispatch, BlockLimit: r.BlockLimit,
	})
}

func (j *job) openRequest(r *request) (*slabs, error) {
	plan, err := j.prepareSent(r)
	if err != nil {
		return nil, err
	}
	plan.Rehearse = r.Rehearse
	return j.openSlabs(plan)
}
