package backend

import (
	"cmp"

	"github.com/lotka-sim/lotka/internal/cpu/cpuparticle"
	"github.com/lotka-sim/lotka/internal/gpu/gpuparticle"
	"github.com/lotka-sim/lotka/internal/lattice"
	"github.com/lotka-sim/lotka/internal/model"
	"github.com/lotka-sim/lotka/internal/particle"
	"github.com/lotka-sim/lotka/internal/reference"
	"github.com/lotka-sim/lotka/internal/simd"
	"github.com/lotka-sim/lotka/internal/usage"
)

func washenbergerFamily(rules model.Washenberger) family {
	return family{
		reference: func(r Request) (int, opener, error) {
			open := func() (lattice.Engine, error) { return reference.NewWashenberger(rules, r.Shape, r.Numerics) }
			return reference.WashenbergerBytes(rules, r.Shape), open, nil
		},
		cpu: func(r Request) (int, opener, error) {
			options := cpuparticle.Options{Threads: r.Threads}
			open := func() (lattice.Engine, error) {
				return cpuparticle.NewWashenberger(rules, r.Shape, r.Numerics, options)
			}
			return cpuparticle.WashenbergerBytes(r.Shape), open, refuseAges(rules)
		},
		gpu: func(r Request) (int, opener, error) {
			bytes, err := gpuparticle.WashenbergerBytes(r.Shape, r.GPU)
			open := func() (lattice.Engine, error) { return gpuparticle.NewWashenberger(rules, r.Shape, r.Numerics, r.GPU) }
			return bytes, open, cmp.Or(refuseAges(rules), err)
		},
	}
}

func refuseAges(rules model.Washenberger) error {
	if rules.Ages {
		return usage.Errorf("ages=1: only the reference follows each prey; use ages=0 or --backend reference")
	}
	return nil
}

func geramiFamily(rules model.Gerami) family {
	return family{
		reference: func(r Request) (int, opener, error) {
			open := func() (lattice.Engine, error) { return reference.NewGerami(rules, r.Shape), nil }
			return reference.GeramiBytes(r.Shape), open, nil
		},
		cpu: func(r Request) (int, opener, error) {
			options := cpuparticle.Options{Threads: r.Threads, AVX2: r.SIMD != simd.None}
			open := func() (lattice.Engine, error) { return cpuparticle.NewGerami(rules, r.Shape, options), nil }
			return cpuparticle.GeramiBytes(r.Shape), open, particle.CheckPasture(r.Shape)
		},
		gpu: func(r Request) (int, opener, error) {
			bytes, err := gpuparticle.GeramiBytes(r.Shape, r.GPU)
			return bytes, func() (lattice.Engine, error) { return gpuparticle.NewGerami(rules, r.Shape, r.GPU) }, err
		},
	}
}
