package choose

import (
	"bytes"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/scheme/particles"
	"github.com/lotka-sim/lotka/internal/scheme/particles/particletest"
)

func particleRequest(c particletest.Case, name backend.Name) backend.Request {
	return backend.Request{Model: &model.Model{Definition: &model.Definition{Name: c.Name}, Rules: c.Rules}, Shape: c.Shape, Numerics: c.Numerics(), Backend: name}
}

func openParticles(t *testing.T, c particletest.Case, name backend.Name) lattice.Engine {
	t.Helper()
	plan, err := Plan(particleRequest(c, name))
	particletest.Must(t, err)
	engine, err := plan.Open()
	particletest.Must(t, err)
	t.Cleanup(func() { particletest.Must(t, engine.Close()) })
	return engine
}

func restoreParticles(t *testing.T, c particletest.Case, engine lattice.Engine, from particletest.Result) error {
	t.Helper()
	particletest.Must(t, engine.Write(0, from.State))
	particletest.Must(t, engine.Begin(particletest.Seed, c.First+int64(c.Steps)))
	return engine.(lattice.HiddenState).LoadHidden(bytes.NewReader(from.Hidden))
}

func agesCase() particletest.Case {
	rules := model.Washenberger{Sigma: 0.3, Mu: 0.2, Lambda: 0.7, Ages: true}
	return particletest.Case{Name: "ages", Rules: rules, Shape: lattice.Shape{40, 40}, Dt: 0.25, Steps: 30}
}

func TestParticlesResumeExactlyOrAtLeastWholeOnEveryBackEnd(t *testing.T) {
	for _, c := range []particletest.Case{
		particletest.WashenbergerCases()[0], particletest.WashenbergerLandscapeCases(t)[2],
		particletest.GeramiCases()[0], particletest.GeramiLandscapeCases(t)[0],
	} {
		for _, pair := range [][2]backend.Name{{backend.Reference, backend.Reference}, {backend.CPU, backend.GPU}, {backend.GPU, backend.CPU}, {backend.Reference, backend.CPU}, {backend.CPU, backend.Reference}} {
			first, second := openParticles(t, c, pair[0]), openParticles(t, c, pair[1])
			half := c.Run(t, first)
			particletest.Must(t, restoreParticles(t, c, second, half))
			row := c.Rows(1)[0]
			if particletest.Must(t, second.Measure(row)); !slices.Equal(row, half.Rows[c.Steps-1]) {
				t.Errorf("%s, %v: the row is %v after resuming, want %v", c.Name, pair, row, half.Rows[c.Steps-1])
			}
			got, want := c.Continue(t, second, 9), c.Continue(t, first, 9)
			if want.Updates -= half.Updates; (pair[0] == backend.Reference) == (pair[1] == backend.Reference) {
				particletest.Same(t, c.Name+" from "+string(pair[0]), got, want)
			}
		}
	}
}

func TestParticlesIgnoreSamplingAndEarlierRuns(t *testing.T) {
	for _, c := range []particletest.Case{particletest.WashenbergerCases()[4], particletest.GeramiCases()[0]} {
		for _, name := range []backend.Name{backend.Reference, backend.CPU, backend.GPU} {
			engine := openParticles(t, c, name)
			want := c.Run(t, engine)
			c.Begin(t, engine)
			_, err := engine.Advance(int64(c.Steps-1), [][]float64{nil})
			particletest.Must(t, err)
			want.Rows = want.Rows[c.Steps-1:]
			particletest.Same(t, c.Name+" on "+string(name), c.Continue(t, engine, 1), want)
		}
	}
}

func TestDamagedParticlesAreRefused(t *testing.T) {
	for _, c := range []particletest.Case{agesCase(), particletest.GeramiCases()[0]} {
		engine := openParticles(t, c, backend.Reference)
		result := c.Run(t, engine)
		good, middle := result.Hidden, len(result.Hidden)/8
		for name, hidden := range map[string][]byte{
			"empty":       nil,
			"cut":         good[:len(good)-1],
			"too long":    append(slices.Clone(good), 0),
			"zeroed":      slices.Concat(good[:middle], make([]byte, len(good)-middle)),
			"huge number": slices.Concat(good[:middle], bytes.Repeat([]byte{0xff}, 7), good[middle:]),
		} {
			result.Hidden = hidden
			if err := restoreParticles(t, c, engine, result); !errors.Is(err, particles.ErrDamaged) {
				t.Errorf("%s, %s: got %v", c.Name, name, err)
			}
		}
		result.Hidden = slices.Concat([]byte{2}, good[1:])
		if err := restoreParticles(t, c, engine, result); err == nil || !strings.Contains(err.Error(), "later release") {
			t.Errorf("%s, a later format: got %v", c.Name, err)
		}
	}
}

func TestAnExplosionStopsAtTheLimitWithItsRows(t *testing.T) {
	const limit = 30_000
	for cause, c := range map[string]particletest.Case{
		"no predators": {Rules: model.Washenberger{Sigma: 1, MaxParticles: limit}, Dt: 0.25, Start: particletest.Values{"predators": 0}},
		"breed faster": {Rules: model.Gerami{Energy: 1e9, Breeding: 1, Regrowth: 1, MaxParticles: limit}, Start: particletest.Values{"predators": 0.1}},
	} {
		c.Shape = lattice.Shape{20, 20}
		var (
			messages []string
			kept     [][][]float64
		)
		for _, name := range []backend.Name{backend.Reference, backend.CPU, backend.GPU} {
			engine, rows := openParticles(t, c, name), c.Rows(1000)
			c.Begin(t, engine)
			filled, err := engine.Advance(1, rows)
			if err == nil || !strings.Contains(err.Error(), cause) || !strings.Contains(err.Error(), "limit of 30000") || engine.Measure(rows[999]) == nil {
				t.Fatalf("%s on %s: got %v", cause, name, err)
			}
			if last := 400 * max(rows[filled-1][0], rows[filled-1][1]); last > limit || last < limit/2 {
				t.Errorf("%s on %s: the last row has %v particles", cause, name, last)
			}
			messages, kept = append(messages, err.Error()), append(kept, rows[:filled])
		}
		if messages[1] != messages[2] || !reflect.DeepEqual(kept[1], kept[2]) {
			t.Errorf("cpu says %q after the rows %v, and gpu %q after %v", messages[1], kept[1], messages[2], kept[2])
		}
	}
}

func TestACrowdStopsARunBeforeItsCountsCanWrap(t *testing.T) {
	c := particletest.Case{Rules: model.Washenberger{MaxParticles: 1e12}, Shape: lattice.Shape{8, 8}, Dt: 0.25, Counts: map[int]float64{}}
	for site := range 64 {
		c.Counts[site] = model.MaxCrowd // 2^32 in all
	}
	for _, name := range []backend.Name{backend.CPU, backend.GPU} {
		engine := openParticles(t, c, name)
		c.Begin(t, engine)
		if _, err := engine.Advance(1, c.Rows(1)); !errors.Is(err, particles.ErrCrowded) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestExtinctionIsAResult(t *testing.T) {
	for _, c := range []particletest.Case{
		{Rules: model.Washenberger{Mu: 1}, Dt: 0.5, Start: particletest.Values{"prey": 0, "predators": 1}},
		{Rules: model.Gerami{Energy: 5, Regrowth: 30}, Start: particletest.Values{"prey": 0, "predators": 1}},
	} {
		c.Shape, c.Steps = lattice.Shape{10, 10}, 200
		for _, name := range []backend.Name{backend.Reference, backend.CPU, backend.GPU} {
			last := c.Run(t, openParticles(t, c, name)).Rows[c.Steps-1]
			if want := [][]float64{{0, 0}, {1, 0, 0}}[len(last)-2]; !slices.Equal(last, want) {
				t.Errorf("%T on %s ends with %v, want %v", c.Rules, name, last, want)
			}
		}
	}
}

func TestAgesChangeNothingAndSurviveACheckpoint(t *testing.T) {
	c, plain := agesCase(), agesCase()
	rules := c.Rules.(model.Washenberger)
	rules.Ages = false
	plain.Rules = rules
	first, second := openParticles(t, c, backend.Reference), openParticles(t, c, backend.Reference)
	half := c.Run(t, first)
	if !bytes.Equal(half.State, plain.Run(t, openParticles(t, plain, backend.Reference)).State) {
		t.Error("following the prey changed the run")
	}
	particletest.Must(t, restoreParticles(t, c, second, half))
	c.Continue(t, first, 9)
	c.Continue(t, second, 9)
	if got, want := second.(lattice.Reporter).Tables(), first.(lattice.Reporter).Tables(); len(want) != 1 || !reflect.DeepEqual(got, want) {
		t.Errorf("got %v after resuming, want %v", got, want)
	}
}

// Prey that are never eaten grow as exp(sigma·t), so a share exp(−sigma·a) of them is older than a.
func TestAgesOfUneatenPreyAreExponential(t *testing.T) {
	const sigma, time = 0.5, 6
	c := particletest.Case{Rules: model.Washenberger{Sigma: sigma, Ages: true}, Shape: lattice.Shape{300, 300}, Dt: 0.5, Steps: time}
	engine := openParticles(t, c, backend.Reference)
	prey := c.Run(t, engine).Rows[time-1][0] * 300 * 300
	older := math.Round(prey)
	for _, row := range engine.(lattice.Reporter).Tables()[0].Rows {
		want := math.Exp(-sigma * row[0])
		// The share's error is below that of the first prey's numbers of descendants, which scatter by their mean.
		if math.Abs(older/prey-want) > 5*want/math.Sqrt(9000) || row[1] != 0 {
			t.Errorf("age %v: %v are older and %v were eaten, want %v and none", row[0], older/prey, row[1], want)
		}
		older -= row[2]
	}
	if older != 0 {
		t.Errorf("%v prey have no age", older)
	}
}

func TestParticleRequestsThatCannotRun(t *testing.T) {
	onRing := particleRequest(particletest.GeramiCases()[0], backend.CPU)
	onRing.Ring = someRing{size: 2}
	for want, request := range map[string]backend.Request{
		"cannot be split among ranks": onRing,
		"only the reference":          particleRequest(agesCase(), backend.CPU),
		"use ages=0":                  particleRequest(agesCase(), backend.GPU),
		"below 2^31":                  particleRequest(particletest.Case{Rules: model.Gerami{}, Shape: lattice.Shape{1 << 31}}, backend.CPU),
		"whole steps":                 particleRequest(particletest.Case{Rules: model.Gerami{}, Shape: lattice.Shape{8}, Dt: 0.5}, backend.CPU),
		"1/2, 1/4":                    particleRequest(particletest.Case{Rules: model.Washenberger{}, Shape: lattice.Shape{8}, Dt: 0.3}, backend.CPU),
	} {
		if _, err := Plan(request); !usage.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want a refusal with %q", err, want)
		}
	}
	if plan, err := Plan(particleRequest(agesCase(), backend.Auto)); err != nil || plan.Backend != backend.Reference {
		t.Errorf("auto with ages: got %+v, %v", plan, err)
	}
}
