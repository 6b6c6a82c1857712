package particles

import (
	"bytes"
	"encoding/binary"
	"errors"
	"slices"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/simd"
	scheme "github.com/lotka-sim/lotka/internal/scheme/particles"
	"github.com/lotka-sim/lotka/internal/scheme/particles/particletest"
)

func optionSets() []Options {
	avx2 := slices.Contains(simd.Available(), simd.AVX2)
	return []Options{
		{Threads: 1, AVX2: avx2}, {Threads: 2, AVX2: avx2, grainSites: 200}, {Threads: 3, AVX2: avx2, grainSites: 200, regionTiles: 64},
		{Threads: 7, grainSites: 1}, {Threads: 3, grainSites: 500, plain: true},
	}
}

func TestGeramiEqualsItsPlainTwinOnAnyThreads(t *testing.T) {
	for _, c := range append(particletest.GeramiCases(), particletest.GeramiLandscapeCases(t)...) {
		rules := c.Rules.(model.Gerami)
		params := scheme.NewGeramiParams(rules, len(c.Shape))
		want := c.Run(t, particletest.PlainGerami(rules, params, c.Shape))
		for _, options := range optionSets() {
			particletest.Same(t, c.Name, c.Run(t, NewGerami(rules, c.Shape, options)), want)
		}
	}
}

// bareState returns a start in which each site has one predator and no plant, and the hidden state that gives them
// one delay and one energy.
func bareState(c particletest.Case, delay, energy uint64) (state, hidden []byte) {
	sites := c.Shape.Sites()
	state = append(make([]byte, 4*sites), bytes.Repeat([]byte{1, 0, 0, 0}, sites)...)
	hidden = append([]byte{1, 0}, bytes.Repeat(binary.AppendUvarint(nil, delay), sites)...)
	for identity := range uint64(sites) {
		hidden = binary.AppendUvarint(binary.AppendUvarint(hidden, identity), energy)
	}
	return state, hidden
}

func TestGeramiCutsALoadedStateDownToItsRules(t *testing.T) {
	// No predator lives to see a plant. Those on kind 0 may have eaten on kind 1, and keep its l.
	c := particletest.Case{Shape: lattice.Shape{40}}.On(t, "gerami", particletest.Settings{"l": "[2, 4]", "b": "0", "c": "[6, 9]"}, "", "x < 10")
	engine := NewGerami(c.Rules.(model.Gerami), c.Shape, Options{})
	load := func(delay, energy uint64) error {
		state, hidden := bareState(c, delay, energy)
		particletest.Must(t, errors.Join(engine.Write(0, state), engine.Begin(particletest.Seed, 0)))
		return engine.(lattice.HiddenState).LoadHidden(bytes.NewReader(hidden))
	}
	particletest.Must(t, load(model.MaxRegrowth-1, model.MaxEnergy))
	want := [][]float64{{0, 1, 0}, {0, 1, 0}, {0, 1, 0}, {0, 0, 0}, {0.75, 0, 0}, {0.75, 0, 0}, {0.75, 0, 0}, {1, 0, 0}}
	if got := c.Continue(t, engine, len(want)).Rows; !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("got the rows %v, want %v", got, want)
	}
	for _, impossible := range [][2]uint64{{0, 1}, {1, 0}, {model.MaxRegrowth, 1}, {1, model.MaxEnergy + 1}} {
		if err := load(impossible[0], impossible[1]); !errors.Is(err, scheme.ErrDamaged) {
			t.Errorf("delay and energy %v: got %v", impossible, err)
		}
	}
}

func benchmark(b *testing.B, c particletest.Case, engine lattice.Engine, warmUp int64) {
	b.Helper()
	c.Begin(b, engine)
	_, err := engine.Advance(warmUp, [][]float64{nil})
	particletest.Must(b, err)
	before := engine.Updates()
	for b.Loop() {
		_, err := engine.Advance(1, [][]float64{nil})
		particletest.Must(b, err)
	}
	b.ReportMetric(float64(b.Elapsed())/(engine.Updates()-before), "ns/move")
}

func BenchmarkWashenberger(b *testing.B) {
	rules := model.Washenberger{Sigma: 0.1, Mu: 0.1, Lambda: 1}
	c := particletest.Case{Rules: rules, Shape: lattice.Cube(2, 1024), Dt: model.DefaultParticleDt, Start: particletest.Values{"prey": 0.14, "predators": 0.14}}
	engine, err := NewWashenberger(rules, c.Shape, c.Numerics(), optionSets()[0])
	particletest.Must(b, err)
	benchmark(b, c, engine, 20)
}

func BenchmarkDenseWashenberger(b *testing.B) {
	rules := model.Washenberger{Sigma: 0.1, Mu: 0.1, Lambda: 0.02}
	c := particletest.Case{Rules: rules, Shape: lattice.Cube(2, 256), Dt: model.DefaultParticleDt, Start: particletest.Values{"prey": 5, "predators": 5}}
	engine, err := NewWashenberger(rules, c.Shape, c.Numerics(), optionSets()[0])
	particletest.Must(b, err)
	benchmark(b, c, engine, 4)
}

func BenchmarkGerami(b *testing.B) {
	rules := model.Gerami{Energy: 20, Breeding: 0.02, Regrowth: 60}
	c := particletest.Case{Rules: rules, Shape: lattice.Cube(2, 1024), Start: particletest.Values{"prey": 0.36, "predators": 0.054}}
	benchmark(b, c, NewGerami(rules, c.Shape, optionSets()[0]), 20)
}

// The landscapes change the rates only a little, so that the populations stay as on the torus.
func BenchmarkLandscapes(b *testing.B) {
	type settings = particletest.Settings
	for _, m := range []struct {
		name           string
		c              particletest.Case
		forced, byKind settings
	}{
		{
			"washenberger", particletest.Case{Dt: model.DefaultParticleDt, Start: particletest.Values{"prey": 0.14, "predators": 0.14}},
			settings{"sigma": "0.1 + 0.01*sin(t)"}, settings{"lambda": "[1, 0.9]"},
		},
		{
			"gerami", particletest.Case{Start: particletest.Values{"prey": 0.36, "predators": 0.054}},
			settings{"b": "0.02 + 0.01*sin(t)"}, settings{"c": "[60, 55]"},
		},
	} {
		m.c.Shape = lattice.Cube(2, 1024)
		run := func(name string, set settings, edges, formula string) {
			b.Run(m.name+"/"+name, func(b *testing.B) {
				switch c := m.c.On(b, m.name, set, edges, formula); rules := c.Rules.(type) {
				case model.Washenberger:
					engine, err := NewWashenberger(rules, c.Shape, c.Numerics(), optionSets()[0])
					particletest.Must(b, err)
					benchmark(b, c, engine, 20)
				case model.Gerami:
					benchmark(b, c, NewGerami(rules, c.Shape, optionSets()[0]), 20)
				}
			})
		}
		run("torus", nil, "", "")
		run("closed", nil, "closed", "")
		run("forced", m.forced, "", "")
		run("kinds", m.byKind, "", "random() < 0.5")
		run("outside", nil, "", "-(random() < 0.1)")
	}
}
