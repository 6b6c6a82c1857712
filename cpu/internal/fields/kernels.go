package fields

import (
	"errors"
	"fmt"

	"github.com/lotka-sim/lotka/cpu/internal/x86"
	"github.com/lotka-sim/lotka/internal/core/simd"
)

// kernel computes some rows of a plane. It belongs to one thread.
type kernel func(*x86.Rows)

// kernels are the inner loops for one instruction set and precision.
type kernels struct {
	// vector is the bytes that a kernel works on at once.
	vector int
	// compile returns what makes a thread's kernel, and what frees them all.
	compile func(x86.Stencil) (bind func() kernel, free func() error, err error)
	copy    func(*rectangle)
	// sumRun is nil where there is no vector code.
	sumRun func([]float32, *runSum)
}

// kernelsFor takes the bytes of a value.
func kernelsFor(set simd.Set, size int) kernels {
	k, ok := vectorKernels(set)
	if !ok {
		return twinKernels(size, !flushesDenormals)
	}
	k.compile = func(s x86.Stencil) (func() kernel, func() error, error) {
		loaded, err := s.Load(set)
		if err != nil {
			return nil, nil, fmt.Errorf("compiling the equations for %s: %w; --simd none runs without that, more slowly", set, err)
		}
		return func() kernel { return loaded.Bind() }, loaded.Free, nil
	}
	return k
}

// The kernels of a step. A step that ends in a mean has no Laplacian in its stages.
const (
	stageKernel = iota
	combineKernel
	// lastKernel ends the step, and bypassKernel does so past the cache.
	lastKernel
	bypassKernel
	kernelCount
)

// compiled holds those that a layout needs.
type compiled struct {
	stencils [kernelCount]x86.Stencil
	binds    [kernelCount]func() kernel
	frees    []func() error
}

func (k kernels) compileFor(l *layout) (c compiled, err error) {
	stage := x86.Stencil{
		Program: l.Program, Size: l.size, Dim: l.dim, Pitch: l.pitch(l.align(k.vector)), FieldPitch: l.fieldBytes(),
		Averaged: l.Averaged, Prefetches: l.prefetches(),
	}
	if l.Tagged() {
		stage.Kinds = l.World.Kinds()
	}
	combine, last := stage, stage
	if combine.Pass = x86.Combine; l.Averaged > 0 {
		last.Pass = x86.Average
	}
	bypass := last
	bypass.NonTemporal = l.nonTemporal
	if len(l.Stages) == 1 {
		combine = stage
	}
	c.stencils = [...]x86.Stencil{stage, combine, last, bypass}
	known := map[x86.Stencil]func() kernel{}
	for i, s := range c.stencils {
		if known[s] == nil {
			var free func() error
			if known[s], free, err = k.compile(s); err != nil {
				return c, errors.Join(err, c.free())
			}
			c.frees = append(c.frees, free)
		}
		c.binds[i] = known[s]
	}
	return c, nil
}

func (c *compiled) free() (err error) {
	for _, free := range c.frees {
		err = errors.Join(err, free())
	}
	c.frees = nil
	return err
}
