package live

import (
	"slices"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/section"
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/opengl/opengltest"
	"github.com/lotka-sim/lotka/internal/opengl/picture"
	"github.com/lotka-sim/lotka/internal/run/sim"
)

// settingsOf takes keys and values in turn. The model "five" has three bit planes, and "signed" has three fields.
func settingsOf(t *testing.T, name string, pairs ...string) sim.Settings {
	t.Helper()
	definition, err := model.Lookup(name)
	if name == "five" {
		definition, err = model.Source{Name: name, States: []string{"a", "b", "c", "d", "e"}, Reactions: []string{"a -> e @ 1"}}.Define()
	}
	if name == "signed" {
		definition, err = model.Source{Name: name, Equations: []string{"u' = laplacian(u) + k*v", "v' = -u", "w' = w^2"}, Parameters: map[string]float64{"k": -1}}.Define()
	}
	must(t, err)
	settings := sim.Settings{Model: definition, Seed: new(uint64(1))}
	for pair := range slices.Chunk(pairs, 2) {
		must(t, settings.Set(pair[0], pair[1]))
	}
	return settings
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestTheDevicesPicturesEqualTheHosts(t *testing.T) {
	// The limits cut most of these lattices into several blocks. Site models take no steps, which
	// would only compile more shaders.
	for _, c := range []struct {
		model, size, limit string
		steps              int64
		more               []string
	}{
		{"lipowski", "72x40x136", "131072", 0, nil},
		{"lipowski", "516x260", "32768", 0, nil},
		{"contact", "100000", "8192", 0, []string{"dim", "1", "start", "occupied=0.5"}},
		{"five", "1024x1024", "1e6", 0, nil},
		{"hawick", "21x10x33", "16384", 1, nil},
		{"hawick", "70x50", "16384", 1, []string{"precision", "64", "landscape", "-(x + 2*y < 60)"}},
		{"signed", "30x20", "16384", 0, []string{"start", "u=random()-0.5,v=-1-x,w=1e-30*y"}},
		{"washenberger", "13x10x37", "16384", 2, nil},
		{"washenberger", "3000", "16384", 0, []string{"dim", "1"}},
		{"gerami", "70x50", "16384", 30, nil},
		{"gerami", "21x10x33", "16384", 0, nil},
	} {
		t.Run(c.model+" "+c.size, func(t *testing.T) {
			job, err := settingsOf(t, c.model, append(c.more, "size", c.size, "backend", "gpu", "block-limit", c.limit)...).Resolve()
			must(t, err)
			s, err := job.Open()
			must(t, err)
			defer func() { must(t, s.Close()) }()
			must(t, s.AdvanceTo(t.Context(), c.steps, nil))
			holder, _ := onDevice(s.Engine)
			opengltest.Lint(t, holder.PictureLayout().Source())
			sampler, err := picture.NewSampler(holder.PictureLayout(), s.Plan.Array().Layers)
			must(t, err)

			sides, fine := s.Plan.Shape.Sides(), section.Coarse(s.Plan.Shape, 37)
			for _, grid := range []section.Grid{section.Coarse(s.Plan.Shape, 11), fine.At(0, sides[0]-1), fine.At(1, sides[1]/2), fine.At(2, sides[2]-1)} {
				compare(t, s, sampler, grid)
			}
		})
	}
}

func compare(t *testing.T, s *sim.Simulation, sampler *picture.Sampler, grid section.Grid) {
	t.Helper()
	kinds := grid.Kinds(s.Plan.Model.Landscape)
	sampled, err := sampler.Sample(grid, s.Step, kinds)
	must(t, err)
	want, err := grid.Read(s.Plan.Array(), s.Engine)
	must(t, err)
	got := make([]float32, len(want))
	must(t, sampler.Device.Do(func(c *opengl.Context) error { return c.Download(memory.View[byte](got), sampled.Buffer, 0) }))
	if !slices.Equal(got, want) {
		t.Errorf("%+v: got %v, want %v", grid, got[:min(len(got), 40)], want[:min(len(got), 40)])
	}
	if extremes := section.ExtremesOf(want, s.Plan.Array().Layers, kinds); sampled.Extremes != extremes {
		t.Errorf("%+v: extremes %v, want %v", grid, sampled.Extremes, extremes)
	}
	if grid.Cells() > 1 && slices.Max(want) == slices.Min(want) {
		t.Errorf("%+v: the lattice is uniform, and shows nothing", grid)
	}
}
