package opengl

import (
	"slices"
	"testing"
)

func TestKindComesFromTheSystemAndElseFromTheName(t *testing.T) {
	for _, c := range []struct {
		reported kind
		name     string
		want     kind
	}{
		{card, "AMD Radeon Graphics (radeonsi, gfx1100, LLVM 15.0.7)", card},
		{integrated, "AMD Radeon RX Vega 11", integrated},
		{software, "a new renderer", software},
		{software, "D3D12 (NVIDIA GeForce RTX 4090)", card},
		{software, "D3D12 (Intel(R) Iris(R) Xe Graphics)", integrated},
		{software, "D3D12 (Microsoft Basic Render Driver)", software},
		{software, "zink Vulkan 1.4(llvmpipe (LLVM 21.1.8, 256 bits) (MESA_LLVMPIPE))", software},
		{card, "virgl (LLVMPIPE (LLVM 15.0.7, 256 bits))", software},
		{unknown, "AMD Radeon(TM) Graphics", integrated},
		{unknown, "AMD Radeon 780M (radeonsi, phoenix)", integrated},
		{unknown, "AMD Radeon RX 6600M", card},
		{unknown, "AMD Radeon RX Vega 11 Graphics", integrated},
		{unknown, "Radeon RX Vega 56", card},
		{unknown, "Mesa Intel(R) Arc(tm) Graphics (MTL)", integrated},
		{unknown, "Intel(R) Arc(TM) 140V GPU (16GB)", integrated},
		{unknown, "Mesa Intel(R) Arc(tm) A750 Graphics (DG2)", card},
		{unknown, "NVIDIA H100 80GB HBM3/PCIe/SSE2", card},
	} {
		if got := classify(c.reported, c.name); got != c.want {
			t.Errorf("%s, reported as %d: got kind %d, want %d", c.name, c.reported, got, c.want)
		}
	}
}

func TestRankAndBestClassDoNotDependOnTheOrderOfListing(t *testing.T) {
	onCard := func(name string, gigabytes int) Info { return Info{Name: name, totalMemory: gigabytes << 30} }
	builtIn, soft := Info{Name: "built in", Integrated: true, totalMemory: 64 << 30}, Info{Name: "soft", Software: true, totalMemory: 99 << 30}
	names := func(devices []Info) (names []string) {
		for _, d := range devices {
			names = append(names, d.Name)
		}
		return names
	}
	for _, c := range []struct {
		ranked []Info
		best   int
	}{
		{[]Info{onCard("a", 24), onCard("b", 16), onCard("for the display", 4), builtIn, soft}, 2},
		{[]Info{onCard("a", 24), onCard("no figure", 0)}, 1},
		{[]Info{onCard("no figure", 0), builtIn}, 1},
		{[]Info{builtIn, soft}, 1},
		{[]Info{builtIn}, 1},
		{[]Info{soft}, 0},
		{nil, 0},
	} {
		listed := slices.Clone(c.ranked)
		slices.Reverse(listed)
		for _, devices := range [][]Info{listed, slices.Clone(c.ranked)} {
			if rank(devices); !slices.Equal(names(devices), names(c.ranked)) || len(bestClass(devices)) != c.best {
				t.Errorf("got %q with a best class of %d, want %q and %d", names(devices), len(bestClass(devices)), names(c.ranked), c.best)
			}
		}
	}
}
