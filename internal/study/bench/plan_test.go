package bench

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/gpu"
	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/simd"
	"github.com/lotka-sim/lotka/internal/opengl"
)

func TestOnlyACardGetsTheLatticesThatFillIt(t *testing.T) {
	// The least block that a driver may offer.
	card := opengl.Info{Name: "card", Limits: opengl.Limits{BlockBytes: 128 << 20, Blocks: 8, SharedBytes: 32 << 10, Memory: 24 << 30}}
	prepare := func(r backend.Request) (plan *backend.Plan, err error) {
		if r.Backend != backend.GPU {
			return &backend.Plan{Request: r}, nil
		}
		if r.Numerics, err = r.Model.Rules.Resolve(len(r.Shape), r.Numerics); err != nil {
			return nil, err
		}
		r.GPU, r.Dispatch = card, backend.Timed
		return backend.Prepare(gpu.New(gpu.Options{}), r)
	}
	const cache = 72 << 20
	for _, c := range []struct {
		options Options
		want    string
	}{
		{Options{}, ""},
		{Options{Card: true}, "gpu"},
		{Options{Card: true, Dim: 2}, ""},
		{Options{Card: true, Sizes: []string{"64"}}, ""},
		{Options{Card: true, Full: true, Threads: []int{1}, Backends: []backend.Name{backend.Reference, backend.GPU}}, "reference gpu"},
	} {
		c.options.prepare = prepare
		jobs, refusals, err := planJobs(Cases(""), c.options.withDefaults())
		if err != nil || refusals != nil {
			t.Fatal(err, refusals)
		}
		var got []string
		for _, j := range jobs {
			if j.Model == "lipowski" && slices.Equal(j.plan.Shape, lattice.Cube(3, 1024)) {
				got = append(got, string(j.plan.Backend))
			}
			fills := func(other job) bool { return other.Model == j.Model && other.plan.Bytes > cache }
			if c.want == "gpu" && !slices.ContainsFunc(jobs, fills) {
				t.Fatalf("every lattice of %s fits in a card's cache", j.Model)
			}
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%+v: 1024³ is timed on %q, want %q", c.options, got, c.want)
		}
	}
}

func TestASoftwareRendererIsSparedTheLargestLattices(t *testing.T) {
	for full, want := range map[bool]string{false: "gpu 128x128x128, reference 256x256x256", true: "reference 256x256x256, gpu 256x256x256"} {
		cases := []Case{{Model: "hawick", Shapes: []lattice.Shape{lattice.Cube(3, 256)}, OnSoftware: []lattice.Shape{lattice.Cube(3, 128)}}}
		jobs, _, err := planJobs(cases, Options{Full: full, Backends: []backend.Name{backend.Reference, backend.GPU}})
		var got []string
		for _, j := range jobs {
			got = append(got, fmt.Sprint(j.plan.Backend, " ", j.plan.Shape))
		}
		if strings.Join(got, ", ") != want || err != nil {
			t.Errorf("full %t: got %q, %v", full, got, err)
		}
	}
}

func TestAModelIsTimedOnceWithEachSetThatItHasKernelsFor(t *testing.T) {
	all := []simd.Set{simd.AVX512, simd.AVX2, simd.None}
	for _, c := range []struct {
		rules       model.Rules
		asked, want []simd.Set
	}{
		{model.Hawick{}, all, all},
		{model.Washenberger{}, all, all[1:]},
		{model.Gerami{}, all[:1], all[1:2]},
	} {
		if got := (Options{SIMD: c.asked}).setsFor(c.rules); !slices.Equal(got, c.want) {
			t.Errorf("%T with %v: timed with %v, want %v", c.rules, c.asked, got, c.want)
		}
	}
}
