package sites

import (
	"slices"

	"github.com/lotka-sim/lotka/gpu/internal/dispatch"
	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/opengl"
)

// A trial takes about so many sites through a step.
const trialSites, trialSitesInSoftware = 1 << 28, 1 << 20

// chooseStepper makes the stepper that was asked for, or else the faster one.
func (e *engine) chooseStepper(c *opengl.Context) (err error) {
	each, _ := e.passes.scratchElements()
	e.masks = c.NewBufferOf(slices.Concat(e.passes.masks, e.scheme.ParamTable()))
	shared := rig{e.passes, e.scheme, e.masks, each}
	if e.bridgesApart() {
		if e.bridger, err = compileSplit(c, e.Plan, shared, e.passes.bridgeOnly(0, toFace), e.passes.bridgeOnly(0, fromFace)); err != nil {
			return err
		}
	}
	made := map[backend.Dispatch]stepper{}
	e.Choice, err = dispatch.Choose(c, e.asked, func(way backend.Dispatch) error {
		if made[way] == nil {
			newStepper := newSplit
			if way == backend.Fused {
				newStepper = newFused
			}
			by, err := newStepper(c, e.Plan, shared)
			if err != nil {
				return err
			}
			made[way] = by
		}
		e.trial(c, made[way])
		return nil
	})
	for way, by := range made {
		if way != e.Way {
			by.free(c)
		}
	}
	e.stepper = made[e.Way]
	c.Clear(e.chunks[0].All())
	return err
}

// trial steps the first chunk as if it were the lattice. A software renderer has few cores to fill, and gets only some slabs.
func (e *engine) trial(c *opengl.Context, by stepper) {
	const defaultSample, fewestSlabs = 4, 4
	part, sites, slabSites := e.chunks[0], trialSites, e.scheme.Shape.Sites()/e.scheme.Slabs()
	if e.info.Software {
		sites = trialSitesInSoftware
		part.end = part.first + min(part.slabs(), max(sites/slabSites, fewestSlabs, e.passes.copyPairs(e.bands)))
	}
	e.stepWhole(c, by, &part, min(max(sites/(part.slabs()*slabSites), 1), defaultSample))
	e.chunks[0].Buffer = part.Buffer
}
