package sites

import (
	"slices"
	"testing"

	"github.com/lotka-sim/lotka/cpu/internal/x86"
	"github.com/lotka-sim/lotka/internal/core/simd"
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard"
	"github.com/lotka-sim/lotka/internal/scheme/circuit"
)

// This holds for AVX-512 too, on a processor that cannot run it.
func TestCheckedInKernelsHaveTheCompilersWorkspace(t *testing.T) {
	for i, c := range []struct {
		builds
		source *circuit.Circuit
	}{
		{lipowski1D(), checkerboard.LipowskiVisit(1)},
		{lipowski2D(), checkerboard.LipowskiVisit(2)},
		{lipowski3D(), checkerboard.LipowskiVisit(3)},
		{rotateInWord(), checkerboard.RotateInWordCircuit()},
		{copyPlane(), checkerboard.CopyCircuit()},
		{rotateBytes(), checkerboard.RotateBytesCircuit()},
		{rotateBits(), checkerboard.RotateBitsCircuit()},
		{bridge(), checkerboard.BridgeCircuit()},
		{countBits(), checkerboard.CountCircuit()},
		{countLanes(), checkerboard.CountLanesCircuit()},
	} {
		for _, set := range []simd.Set{simd.AVX2, simd.AVX512} {
			got, want := c.kernel(set).vector.workspace, x86.Compile(c.source, set).Workspace
			if got.Draws != want.Draws || got.Spills != want.Spills || !slices.Equal(got.Constants, want.Constants) {
				t.Errorf("kernel %d, %s: got %+v, want %+v", i, set, got, want)
			}
		}
	}
}
