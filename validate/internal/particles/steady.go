package particles

import (
	"fmt"
	"math"
	"strings"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/validate/internal/harness"
)

// steady is a steady state in 2D as an independent serial program measured it: time averages after
// the first tenth of a run, with standard errors from 24 batches.
type steady struct {
	model, set string
	side, time int

	prey, predators, preyDeviation harness.Estimate
	// peak is the frequency of the spectrum's maximum, or 0 if it has no clear one.
	peak float64
}

func steadyStates() []steady {
	e := func(value, err float64) harness.Estimate {
		return harness.Estimate{Value: value, Error: err, Freedom: 23}
	}
	return []steady{
		{washenberger, "sigma=0.1 mu=0.1 lambda=1", 256, 30000, e(0.14047, 0.00012), e(0.14045, 0.00011), e(0.01336, 0.00042), 0.0112},
		{washenberger, "sigma=0.1 mu=0.2 lambda=1", 256, 30000, e(0.29941, 0.00024), e(0.14965, 0.00011), e(0.02931, 0.00108), 0.0151},
		{washenberger, "sigma=0.1 mu=0.1 lambda=0.5", 256, 20000, e(0.23212, 0.00015), e(0.23208, 0.00017), e(0.01684, 0.00084), 0.0127},
		{washenberger, "sigma=0.1 mu=0.1 lambda=0.5 one_meal=1", 256, 20000, e(0.31901, 0.00099), e(0.31903, 0.00084), e(0.03932, 0.00205), 0.0108},
		{gerami, "l=20 b=0.02 c=60", 100, 200000, e(0.36179, 0.00038), e(0.05398, 0.00007), e(0.01420, 0.00020), 0},
		{gerami, "l=20 b=0.02 c=80", 100, 200000, e(0.42601, 0.00066), e(0.03331, 0.00007), e(0.01981, 0.00033), 0},
		{gerami, "l=20 b=0.02 c=150", 100, 200000, e(0.57429, 0.00201), e(0.01138, 0.00007), e(0.04133, 0.00090), 0},
	}
}

// steadyCases returns a short run of a model's first steady state, and for full statistics each of
// them at its own length, on the reference and on the fast back end.
func steadyCases(model string) (cases []harness.Case) {
	const shortenBy = 5
	for _, s := range steadyStates() {
		if s.model != model {
			continue
		}
		if cases == nil {
			cases = append(cases, harness.Case{Model: model, Name: "steady state at the defaults", Seconds: 3, Run: func(t *harness.Trial) error {
				_, err := s.densities(t, t.Fast(), s.time/shortenBy)
				return err
			}})
		}
		name := fmt.Sprintf("steady state at %s", s.set)
		cases = append(cases,
			harness.Case{Model: model, Name: name + ", reference", Seconds: 40, FullOnly: true,
				Run: func(t *harness.Trial) error { return s.check(t, backend.Reference) }},
			harness.Case{Model: model, Name: name + ", fast", Seconds: 20, FullOnly: true,
				Run: func(t *harness.Trial) error { return s.check(t, t.Fast()) }})
	}
	return cases
}

// densities checks the mean densities of a run, and returns the steady part of the prey's series.
func (s steady) densities(t *harness.Trial, name backend.Name, time int) ([]float64, error) {
	system := harness.System{Model: s.model, Set: settings{}, Shape: lattice.Cube(2, s.side)}
	for setting := range strings.FieldsSeq(s.set) {
		key, value, _ := strings.Cut(setting, "=")
		system.Set[key] = value
	}
	// This start spares the run its first, violent swings.
	system.Start = map[string]float64{"prey": s.prey.Value, "predators": s.predators.Value}
	subject, err := t.Open(system, name)
	if err != nil {
		return nil, err
	}
	if err := subject.Reset(t.Seed()); err != nil {
		return nil, err
	}
	if err := subject.Advance(float64(time / 10)); err != nil {
		return nil, err
	}
	series, err := subject.Series(1, t.Length(time-time/10))
	if err != nil {
		return nil, err
	}
	for i, expected := range []harness.Estimate{s.prey, s.predators} {
		// The expected value's own error does not fall with longer runs.
		margin := noiseErrors * math.Hypot(expected.Error, t.Margin(0, expected.Error*math.Sqrt(float64(s.time)/float64(time))))
		if s.model == washenberger && name != backend.Reference {
			margin += scheduleBias * expected.Value
		}
		t.Equal(subject.Columns()[i], expected, estimate(analysis.Mean(series[i])), margin)
	}
	return series[0], nil
}

func (s steady) check(t *harness.Trial, name backend.Name) error {
	const share = 0.1
	prey, err := s.densities(t, name, s.time)
	if err != nil {
		return err
	}
	// A pass must clear the margin by about this many errors, which leaves a share for the values themselves.
	const clearance = 4
	margin := share*s.preyDeviation.Value + clearance*math.Sqrt2*s.preyDeviation.Error
	t.Equal("standard deviation of the prey", s.preyDeviation, estimate(analysis.StdDev(prey)), margin)
	if s.peak == 0 {
		return nil
	}
	spectrum, err := analysis.PowerSpectrum(prey, 1)
	if err != nil {
		return err
	}
	measured := harness.Unknown()
	if peak, found := spectrum.Peak(); found {
		measured = estimate(peak.Frequency)
	}
	const peakError = 0.02 // typical of a run of this length, as a share of the frequency
	t.Equal("peak frequency", harness.Exact(s.peak), measured, (share+clearance*peakError)*s.peak)
	return nil
}

func estimate(e analysis.Estimate) harness.Estimate {
	if math.IsNaN(e.Error) {
		return harness.Unknown()
	}
	return harness.Estimate{Value: e.Value, Error: e.Error, Freedom: 20}
}
