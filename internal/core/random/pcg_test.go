package random

import (
	"testing"

	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/opengl/opengltest"
)

// Each invocation gives 64 draws of its generator, and one more that it finds by a jump.
const pcgShader = `#include "common/random.glsl"
#include "common/pcg.glsl"
layout(local_size_x = 64) in;
layout(std430, binding = 0) writeonly buffer Draws { uvec2 draws[]; };
uniform uint args[2];
void main() {
    uint i = invocationIndex();
    uvec4 first = startPCG(uvec2(args[0], args[1]), uvec2(i, 3u * i)), pcg = first;
    for (uint k = 0u; k < 64u; k++) draws[65u * i + k] = nextPCG(pcg);
    draws[65u * i + 64u] = pcgOutput(jumped(first, jumpOver(i + 1u)));
}
`

func TestTheShadersPCGIsGos(t *testing.T) {
	const seed, generators, each = 0xFEDCBA9876543210, 256, 65
	opengltest.Lint(t, pcgShader)
	got := make([]uint64, generators*each)
	err := opengltest.Open(t).Do(func(c *opengl.Context) error {
		program, err := c.Compile(pcgShader)
		if err != nil {
			return err
		}
		draws := c.NewBuffer(8 * len(got))
		c.Dispatch(program, program.Groups(generators), []uint32{seed & 0xFFFFFFFF, seed >> 32}, draws.All())
		return c.Download(memory.View[byte](got), draws, 0)
	})
	if err != nil {
		t.Fatal(err)
	}
	for i := range uint64(generators) {
		generator := NewPCG(seed, ForStart, 3*i<<32|i)
		for k := range uint64(generators) {
			want := generator.Uint64()
			if k < each-1 && got[each*i+k] != want {
				t.Fatalf("generator %d, draw %d: got %#x, want %#x", i, k, got[each*i+k], want)
			}
			if jumped := got[each*i+each-1]; k == i && jumped != want {
				t.Fatalf("generator %d, jump to draw %d: got %#x, want %#x", i, k, jumped, want)
			}
		}
	}
}
