package backend

import (
	"errors"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/random"
	"github.com/lotka-sim/lotka/internal/core/simd"
	"github.com/lotka-sim/lotka/internal/opengl"
)

// Request says what to run and where. Zero values ask for the defaults.
type Request struct {
	Model    *model.Model
	Shape    lattice.Shape
	Numerics model.Numerics
	Replicas Replicas

	Backend Name
	Threads int
	SIMD    simd.Set
	// Device is the number that `lotka devices` gives a GPU, or nil for the best one.
	Device   *int
	Dispatch Dispatch
	// BlockLimit lowers the largest storage block on the GPU, in bytes, so that tests can split small lattices.
	BlockLimit int
	// GPU is the device that the gpu back end opens. choose.Plan fills it in from Device and BlockLimit,
	// unless the caller has one, such as that of a window.
	GPU opengl.Info
	// Ring, if not nil, shares the lattice among ranks.
	Ring lattice.Ring
	// LocalRank is this process's place among those that share the node's memory and GPUs.
	LocalRank LocalRank
	Workload  Workload
}

// Replicas names some of an ensemble's replicas, counted from 0. The zero value is an ordinary run.
type Replicas struct {
	lattice.Span
	// Alone makes an ordinary run of the only one.
	Alone bool
}

// IsEnsemble reports whether the state has an axis of replicas.
func (r Replicas) IsEnsemble() bool { return r.Len() > 0 && !r.Alone }

// Lattices returns the number of lattices, which is 1 for an ordinary run.
func (r Replicas) Lattices() int { return max(r.Len(), 1) }

// Part returns the columns of lattice i in one of the engine's rows. A nil row has nil parts.
func (r Replicas) Part(row []float64, i int) []float64 {
	columns := len(row) / r.Lattices()
	return row[i*columns:][:columns]
}

// Workload is what Auto must know of a job to find the faster back end.
type Workload struct {
	// Time is what remains of a run, and Sample the time between its rows, in the model's units.
	Time, Sample float64
	Start        map[string]float64
	// This process has Runs like this one to do, and its cores would take AtOnce of them side by side. Zero means one.
	Runs, AtOnce int
	// Faster, if not empty, is GPU or CPU, and takes the place of a trial: one has been made for a like run.
	Faster Name
}

// LocalRank is rank Index of the Count on one node. The zero value is a process that is alone.
type LocalRank struct {
	Index, Count int
	// Budget is the node's memory before any of them had taken its share.
	Budget memory.Budget
	// OnCard, if not nil, counts those of them that share this one's GPU, when all ask for that device.
	OnCard func(device *int) int
}

// RanksOnCard is the number of processes that share the GPU, this one included.
func (r Request) RanksOnCard() int {
	if r.LocalRank.OnCard == nil {
		return 1
	}
	return max(r.LocalRank.OnCard(r.Device), 1)
}

// Plan is a request that has been checked, with every default filled in. Nothing is allocated yet.
type Plan struct {
	Request
	// Hardware names the processor or the GPU.
	Hardware string
	// Reason says why Auto chose this back end, or warns of a software renderer. It may be empty.
	Reason string
	// Bytes is the memory that the engine needs at the start, on this rank.
	Bytes int
	// HostBytes is what the replicas on a GPU need of the host's memory besides.
	HostBytes int
	// Stream is the version of the random stream. It goes up whenever a seed comes to give another run.
	Stream int
	// Bundle is the number of replicas that run together, with a replica in each bit of a word, or else 1.
	Bundle int
	// Rehearse has Open take a step on the empty lattice, since a driver may refuse a shader only at its first dispatch.
	Rehearse bool
	// Fallback is set where Auto chose a GPU. It returns the plan to go on with, should this one fail at the start.
	Fallback func(failure error) (*Plan, error)

	open Opener
}

// Through returns a plan whose Open is open, such as one that opens this plan on several ranks.
func (p *Plan) Through(open func() (lattice.Engine, error)) *Plan {
	outer := *p
	outer.open, outer.Rehearse = open, false
	return &outer
}

// Array describes the engine's state.
func (p *Plan) Array() lattice.Array {
	array := p.Model.Rules.Array(p.Shape, p.Numerics)
	if p.Replicas.IsEnsemble() {
		array.Replicas = p.Replicas.Len()
	}
	return array
}

// NewRow returns room for one of the engine's rows.
func (p *Plan) NewRow() []float64 {
	return make([]float64, p.Replicas.Lattices()*len(p.Model.Rules.Columns()))
}

// EngineSeed returns what Reset and the engine's Begin take for a run's seed. A lone replica that is in
// no bundle has an ordinary engine, and a seed of its own.
func (p *Plan) EngineSeed(seed uint64) uint64 {
	if p.Replicas.Alone && p.Bundle == 1 {
		return random.ReplicaSeed(seed, p.Replicas.First)
	}
	return seed
}

// StepsPerUnit is the number of engine steps in one unit of the model's time.
func (p *Plan) StepsPerUnit() float64 { return p.Model.Rules.StepsPerUnit(p.Numerics) }

// Resetter is an engine that makes its random start by itself, where the lattice lies. One that cannot do so on
// its landscape returns errors.ErrUnsupported.
type Resetter interface {
	Reset(densities map[string]float64, seed uint64) error
}

// Reset puts an engine of this plan at step 0 of the run with this seed and these start densities.
func (p *Plan) Reset(engine lattice.Engine, densities map[string]float64, seed uint64) error {
	start, err := p.Model.Rules.Start(p.Array().One(), densities, seed)
	if err != nil {
		return err
	}
	if resetter, ok := engine.(Resetter); ok {
		if err := resetter.Reset(densities, seed); !errors.Is(err, errors.ErrUnsupported) {
			return err
		}
	}
	if p.Bundle > 1 {
		start = p.bundledStart(densities, seed)
	} else if threaded, ok := start.(model.Threaded); ok {
		start = threaded.OnThreads(p.Threads)
	}
	start = model.Masked(p.Model.Rules, p.Array(), start)
	var sink lattice.Sink = engine
	if subdomain, ok := engine.(lattice.Subdomain); ok && p.Ring != nil {
		part := heldPart{start, engine, subdomain, p.Array().Element.Size()}
		start, sink = part, part
	}
	if err := p.Array().Copy(sink, start); err != nil {
		return err
	}
	return engine.Begin(seed, 0)
}

// bundledStart draws each replica as an ordinary run with its seed would be.
func (p *Plan) bundledStart(densities map[string]float64, seed uint64) lattice.Source {
	array := p.Array()
	return array.Join(func(i, first int, dst []byte) error {
		start, err := p.Model.Rules.Start(array.One(), densities, random.ReplicaSeed(seed, p.Replicas.First+i))
		if err != nil {
			return err
		}
		return start.Read(first, dst)
	})
}

// heldPart skips the pieces of a copy that belong to other ranks.
type heldPart struct {
	source    lattice.Source
	sink      lattice.Sink
	subdomain lattice.Subdomain
	valueSize int
}

func (h heldPart) Read(first int, dst []byte) error {
	if !h.subdomain.Holds(first, len(dst)/h.valueSize) {
		return nil
	}
	return h.source.Read(first, dst)
}

func (h heldPart) Write(first int, src []byte) error {
	if !h.subdomain.Holds(first, len(src)/h.valueSize) {
		return nil
	}
	return h.sink.Write(first, src)
}
