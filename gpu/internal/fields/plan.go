package fields

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/scheme/stencil"
)

// smallBytes is not worth asking the system about.
const smallBytes = 16 << 20

// Plan is a slab that can run on a device. Nothing is allocated yet.
type Plan struct {
	slab   stencil.Slab
	info   opengl.Info
	tiling tiling
	// way may still be open, for a trial to settle. reason says why there is to be no trial.
	way    backend.Dispatch
	reason string
}

// Prepare returns the plan, or the reason why the slab cannot run there in that way.
func Prepare(slab stencil.Slab, info opengl.Info, way backend.Dispatch) (*Plan, error) {
	info = info.WithRoomFor(max(sumFormatOf(&slab).totalsBytes(), faultBytes(&slab)))
	if hasTable(&slab) {
		info = info.WithRoomFor(stepBytes(&slab))
	}
	if chunkSlices(&slab, info.Limits) == 0 {
		return nil, usage.Refusef("size %v: a slice across the last axis takes %d bytes, and this GPU's storage blocks hold %d",
			slab.Array.Shape, max(slab.Fields()*slab.SliceBytes(), worldBytes(&slab, 1)), info.Limits.BlockBytes).Use(usage.OnCPU, usage.LongestSideLast)
	}
	// The tiles also size the trial, which warms up either way.
	p := &Plan{slab: slab, info: info, tiling: layoutOf(&slab, info.Limits).best(), way: cmp.Or(way, backend.Timed)}
	if p.way == backend.Split {
		return p, nil
	}
	lacking := ""
	switch blocks := otherBlocks + p.tiling.sources + extraBlocks(&slab); {
	case p.tiling.halo[2] > p.tiling.mostHalo:
		lacking = "a storage block has no room for the tags and maps of such large slices, with the halo of a fused step"
	case !p.tiling.fits():
		lacking = fmt.Sprintf("a fused tile of %d fields in %d bits, with its halo, does not fit a work group", slab.Fields(), slab.Numerics.Precision)
	case blocks > info.Limits.Blocks:
		lacking = fmt.Sprintf("a fused step of such large slices binds %d storage blocks, and this GPU allows %d", blocks, info.Limits.Blocks)
	}
	switch {
	case !p.tiling.fits() && p.way == backend.Fused:
		return nil, usage.Refusef("--dispatch fused: %s", lacking).Use("--dispatch split")
	case lacking != "" && p.way == backend.Fused:
		return nil, usage.Refusef("size %v: %s", slab.Array.Shape, lacking).Use("--dispatch split", usage.LongestSideLast)
	case lacking != "":
		p.way, p.reason = backend.Split, "auto chose --dispatch split: "+lacking
	case p.way == backend.Timed && p.arrays(p.way) > fusedArrays && p.Bytes() > smallBytes && p.Bytes() > freeBytes(info)/4*3:
		p.way, p.reason = backend.Fused, "auto chose --dispatch fused: split needs half as much memory again, which may not be free"
	}
	return p, nil
}

func freeBytes(info opengl.Info) int {
	if info.UsesHostMemory() {
		return memory.Available().Bytes
	}
	return info.Limits.Memory
}

// arrays returns the copies of the fields that a way needs, or for a trial the most that either does.
func (p *Plan) arrays(way backend.Dispatch) int {
	if way == backend.Fused {
		return fusedArrays
	}
	return splitArrays(p.slab.Scheme)
}

// margin returns that of the grids. After a trial the split way keeps it.
func (p *Plan) margin() int {
	if p.way == backend.Split {
		return 0
	}
	return p.tiling.halo[2]
}

// Bytes returns the device memory that the fields, their world and the table take.
func (p *Plan) Bytes() int {
	s := &p.slab
	bytes := tableBytes(s)
	for _, slices := range p.tiling.grids {
		margins := 2 * p.margin() * ceilDiv(slices, p.tiling.mostSlices)
		bytes += s.Fields()*p.arrays(p.way)*slices*s.SliceBytes() + worldBytes(s, slices+margins)
	}
	if s.Ring != nil {
		bytes += 2 * s.Fields() * s.HaloWidth() * s.SliceBytes()
	}
	return bytes
}

func (p *Plan) compile(c *opengl.Context, way backend.Dispatch) (stepper, error) {
	if way == backend.Fused {
		return newFused(c, &p.slab, p.tiling)
	}
	return newSplit(c, &p.slab, p.margin())
}

// Open returns an engine with zero fields, in a context of its own.
func (p *Plan) Open() (lattice.Engine, error) {
	device, err := p.info.Open()
	if err != nil {
		return nil, err
	}
	e := &engine{Slab: p.slab, device: device}
	if err := device.Do(func(c *opengl.Context) error { return e.allocate(c, p) }); err != nil {
		return nil, errors.Join(err, device.Close())
	}
	return e, nil
}
