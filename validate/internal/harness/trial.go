package harness

import (
	"context"
	"errors"
	"hash/fnv"
	"math"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/random"
)

// With Options.Full, runs are so much longer that their errors fall by fullPrecision.
const (
	fullPrecision = 4
	fullEffort    = fullPrecision * fullPrecision
)

// Trial is one run of a case. It hands out seeds and engines, and collects the checks. It belongs
// to one goroutine.
type Trial struct {
	about   Case
	options Options
	round   int
	ctx     context.Context

	family, seeds uint64
	subjects      []*Subject
	claims        []claim
	overlays      []Overlay
	usedGPU       bool
	dispatched    []backend.Dispatch
}

func newTrial(c Case, options Options, round int) *Trial {
	name := fnv.New64a()
	_, _ = name.Write([]byte(c.Model + "/" + c.Name))
	return &Trial{about: c, options: options, round: round, family: random.Derive(options.Seed, name.Sum64()+uint64(round))}
}

func (t *Trial) run(ctx context.Context) {
	t.ctx = ctx
	err := t.about.Run(t)
	for _, subject := range t.subjects {
		err = errors.Join(err, subject.Close())
	}
	t.subjects = nil
	if err != nil {
		t.broke("runs to its end", err)
	}
}

// broke records a check that failed with an error.
func (t *Trial) broke(name string, err error) {
	t.claims = append(t.claims, claim{name: name, note: err.Error()})
}

// Seed returns a new seed, independent of all others in the validation.
func (t *Trial) Seed() uint64 {
	t.seeds++
	return random.Derive(t.family, t.seeds)
}

// Full reports whether publication-size statistics were asked for.
func (t *Trial) Full() bool { return t.options.Full }

// Length scales a default number of samples or replicas: by 16 for full statistics, by the effort
// asked for, and by 3 in a second round. A FullOnly case gives its full length.
func (t *Trial) Length(count int) int {
	const shortest = 4
	scaled := float64(count) * t.options.Effort * math.Pow(secondEffort, float64(t.round))
	if t.lengthened() {
		scaled *= fullEffort
	}
	return max(shortest, int(math.Round(scaled)))
}

// Margin adds the systematic error that a method is allowed to a share for noise, which shrinks
// with full statistics as the errors do. To pass reliably, noise must be about seven standard
// errors of the difference at the default length. Neither may come from the run's own errors.
func (t *Trial) Margin(bias, noise float64) float64 {
	if t.lengthened() {
		noise /= fullPrecision
	}
	return bias + noise
}

func (t *Trial) lengthened() bool { return t.options.Full && !t.about.FullOnly }

// Backends lists reference, cpu and, if it is being checked, gpu.
func (t *Trial) Backends() []backend.Name {
	if t.HasGPU() {
		return []backend.Name{backend.Reference, backend.CPU, backend.GPU}
	}
	return []backend.Name{backend.Reference, backend.CPU}
}

// HasGPU reports whether the GPU is being checked.
func (t *Trial) HasGPU() bool { return !t.options.NoGPU }

// Dispatches lists the ways in which the GPU is checked. The first serves where one is enough, since
// its shaders compile faster.
func (t *Trial) Dispatches() []backend.Dispatch {
	if t.options.Dispatch.Fixed() {
		return []backend.Dispatch{t.options.Dispatch}
	}
	return []backend.Dispatch{backend.Split, backend.Fused}
}

// Fast is the back end that stands for both cpu and gpu in long statistics, their bits being equal.
func (t *Trial) Fast() backend.Name { return t.options.Fast }

// Equal records the check that two independent estimates are equal within a margin.
func (t *Trial) Equal(name string, expected, measured Estimate, margin float64) {
	t.EqualAll(name, []Comparison{{Expected: expected, Measured: measured, Margin: margin}})
}

// EqualAll records one check of many parts, such as the points of a curve. The table shows the worst.
func (t *Trial) EqualAll(name string, parts []Comparison) {
	t.claims = append(t.claims, claim{name: name, parts: parts})
}

// Plot records curves that should lie on each other.
func (t *Trial) Plot(overlay Overlay) {
	t.overlays = append(t.overlays, overlay)
}

func (t *Trial) judge(risk float64) []Check {
	checks := make([]Check, len(t.claims))
	for i, claim := range t.claims {
		verdict, worst := claim.judge(risk)
		checks[i] = Check{
			Model: t.about.Model, Case: t.about.Name, Name: claim.name, Parts: len(claim.parts), Worst: worst.Label,
			Expected: worst.Expected.Value, Measured: worst.Measured.Value,
			Error: worst.standardError(), Margin: worst.Margin,
			Verdict: verdict, Round: t.round + 1, Note: claim.note,
		}
	}
	return checks
}
