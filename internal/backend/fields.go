package backend

import (
	"github.com/lotka-sim/lotka/internal/cpu/cpufield"
	"github.com/lotka-sim/lotka/internal/gpu/gpufield"
	"github.com/lotka-sim/lotka/internal/lattice"
	"github.com/lotka-sim/lotka/internal/model"
	"github.com/lotka-sim/lotka/internal/reference"
	"github.com/lotka-sim/lotka/internal/stencil"
)

func equationsFamily(rules model.Equations) family {
	return family{
		reference: func(r Request) (int, opener, error) {
			open := func() (lattice.Engine, error) { return reference.NewEquations(rules, r.Shape, r.Numerics) }
			return reference.EquationsBytes(r.Shape), open, nil
		},
		cpu: func(r Request) (int, opener, error) {
			slab, err := stencil.NewSlab(rules, r.Shape, r.Numerics, r.Ring)
			if err != nil {
				return 0, nil, err
			}
			options := cpufield.Options{SIMD: r.SIMD, Threads: r.Threads}
			return cpufield.Bytes(slab, options), func() (lattice.Engine, error) { return cpufield.New(slab, options) }, nil
		},
		gpu: func(r Request) (int, opener, error) {
			slab, err := stencil.NewSlab(rules, r.Shape, r.Numerics, r.Ring)
			if err != nil {
				return 0, nil, err
			}
			bytes, err := gpufield.Bytes(slab, r.GPU)
			return bytes, func() (lattice.Engine, error) { return gpufield.New(slab, r.GPU) }, err
		},
	}
}
