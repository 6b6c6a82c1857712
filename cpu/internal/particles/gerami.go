package particles

import (
	"github.com/lotka-sim/lotka/cpu/internal/pool"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	scheme "github.com/lotka-sim/lotka/internal/scheme/particles"
)

// gerami cuts the lattice into slabs along its last axis. Each has its own plants and predators.
type gerami struct {
	params  scheme.GeramiParams
	philox  func(seed uint64, step int64, words []uint64)
	sides   [3]uint32
	strides [3]int
	// pastEdge is where a hop over the edge ends, by its direction.
	pastEdge [6]uint32
	last     int
	// slabPlanes is the thickness of every slab but the last, and planeSites the sites in a plane.
	slabPlanes, planeSites int
	slabs                  []slab
	workers                []geramiWorker
	pool                   *pool.Pool
	// minPerThread is the fewest predators that are worth a thread, and checked the most that are known to fit.
	minPerThread, checked int

	seed uint64
	step int64
}

// GeramiBytes is the memory of the lattice before it has predators: a bit for each plant, and at
// worst a place in a queue for each bare site.
func GeramiBytes(world model.World, shape lattice.Shape) int {
	return shape.Sites()/8 + bareSiteBytes*shape.Sites() + scheme.GeramiStateBytes(world, shape)
}

// NewGerami returns Gerami's model, exactly. The shape has passed scheme.CheckGeramiShape.
func NewGerami(rules model.Gerami, shape lattice.Shape, options Options) lattice.Engine {
	return scheme.NewGeramiEngine(rules, shape, newGerami(scheme.NewGeramiParams(rules, len(shape)), shape, options))
}

func newGerami(params scheme.GeramiParams, shape lattice.Shape, options Options) *gerami {
	last := len(shape) - 1
	g := &gerami{params: params, last: last, planeSites: shape.Sites() / shape[last], workers: make([]geramiWorker, options.workers(shape.Sites()))}
	g.pool = pool.New(len(g.workers), nil)
	if g.philox = philoxEach; options.AVX2 {
		g.philox = philoxVector
	}
	stride := 1
	for axis, side := range shape.Sides() {
		g.sides[axis], g.strides[axis], stride = uint32(side), stride, stride*side
		up, down := uint32(0), uint32(side-1)
		if params.Closed[axis] {
			up, down = down, up
		}
		g.pastEdge[2*axis], g.pastEdge[2*axis+1] = up, down
	}
	g.slabPlanes, g.minPerThread = max(1, options.grain()/g.planeSites), max(1, options.grain()/8)
	for first := 0; first < shape[last]; first += g.slabPlanes {
		planes := min(g.slabPlanes, shape[last]-first)
		s := slab{
			firstPlane: uint32(first), planes: uint32(planes), firstSite: first * g.planeSites,
			plants: make([]uint64, (planes*g.planeSites+63)/64), bare: make([]bareQueue, len(params.Rates)),
		}
		if params.Kinds != nil {
			s.kinds = params.Kinds[s.firstSite:]
		}
		g.slabs = append(g.slabs, s)
	}
	for i := range g.workers {
		g.workers[i].gerami = g
	}
	return g
}

func (g *gerami) siteOf(p *predator) int {
	return int(p.coords[0]) + int(g.sides[0])*(int(p.coords[1])+int(g.sides[1])*int(p.coords[2]))
}

// Run takes one step.
func (g *gerami) Run(seed uint64, step int64, tallies []scheme.Tally) (int, error) {
	predators := 0
	for i := range g.slabs {
		predators += len(g.slabs[i].predators)
	}
	if err := g.checkGrowth(predators); err != nil {
		return 0, err
	}
	g.seed, g.step = seed, step
	g.params.SetStep(step)
	workers := g.workers[:max(1, min(len(g.workers), (predators+len(g.slabs))/g.minPerThread))]
	parallelFor(g.pool, workers, len(g.slabs), func(w *geramiWorker, i int) { w.hop(&g.slabs[i]) })
	parallelFor(g.pool, workers, len(g.slabs), func(w *geramiWorker, i int) {
		s, count := &g.slabs[i], len(g.slabs)
		s.predators = append(s.predators, g.slabs[(i+count-1)%count].leaving[0]...)
		s.predators = append(s.predators, g.slabs[(i+1)%count].leaving[1]...)
		w.eatAndBreed(s)
	})
	var total workerResult
	for i := range workers {
		workers[i].moveTo(&total)
	}
	tallies[0] = total.tally
	return 1, nil
}

// checkGrowth asks for room each time that the population has grown by a half. It may double in a
// step, and the lists that it outgrows take a while to be collected.
func (g *gerami) checkGrowth(predators int) error {
	if predators <= g.checked {
		return nil
	}
	g.checked = predators * 3 / 2
	return scheme.CheckMemory(2 * g.checked * scheme.PredatorBytes)
}

// Load implements scheme.GeramiLattice.
func (g *gerami) Load(state *scheme.GeramiState, step int64) error {
	g.checked = 0
	if err := g.checkGrowth(len(state.Predators)); err != nil {
		return err
	}
	parallelFor(g.pool, g.workers, len(g.slabs), func(_ *geramiWorker, i int) { g.slabs[i].load(g.delays(state, i), step) })
	x, y := int(g.sides[0]), int(g.sides[1])
	for _, p := range state.Predators {
		s := &g.slabs[p.Site/(g.slabPlanes*g.planeSites)]
		s.predators = append(s.predators, predator{p.Identity, [3]uint32{uint32(p.Site % x), uint32(p.Site / x % y), uint32(p.Site / x / y)}, uint32(p.Energy)})
	}
	return nil
}

// Store implements scheme.GeramiLattice.
func (g *gerami) Store(state *scheme.GeramiState, step int64) error {
	for i := range g.slabs {
		g.slabs[i].store(g.delays(state, i), step)
		for _, p := range g.slabs[i].predators {
			state.Predators = append(state.Predators, scheme.Predator{Site: g.siteOf(&p), Identity: p.identity, Energy: int(p.energy)})
		}
	}
	return nil
}

func (g *gerami) delays(state *scheme.GeramiState, slab int) []uint32 {
	return state.Delay[g.slabs[slab].firstSite:][:int(g.slabs[slab].planes)*g.planeSites]
}

func (g *gerami) Close() error {
	g.slabs, g.workers = nil, nil
	return nil
}
