package fields

import (
	"math"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/validate/internal/harness"
)

// Schnakenberg's reaction on a ring, with its uniform state.
const (
	turingA, turingB, turingD  = 0.1, 0.9, 20
	turingU, turingV           = turingA + turingB, turingB / (turingU * turingU)
	turingSites, turingSpacing = 1000, 1.5
)

func schnakenberg(seed uint64) experiment {
	return experiment{
		source: own(map[string]float64{"a": turingA, "b": turingB, "d": turingD},
			"u' = laplacian(u) + a - u + u^2*v", "v' = d*laplacian(v) + b - u^2*v"),
		shape: lattice.Shape{turingSites}, dt: 0.05, seed: seed,
		FieldSettings: model.FieldSettings{
			Spacing:       turingSpacing,
			StartFormulas: map[string]string{"u": "a + b + 0.002*(random() - 0.5)", "v": "b/(a + b)^2"},
		},
	}
}

// turingMode returns the rate at which a small wave grows, and the amplitude of v in it for 1 of u: the larger eigenvalue
// of the linearised equations with the lattice's Laplacian, and its eigenvector. Both are NaN for a wave that oscillates.
func turingMode(wavenumber float64) (rate, ratio float64) {
	laplacian := 2 * (math.Cos(wavenumber*turingSpacing) - 1) / (turingSpacing * turingSpacing)
	uu, uv := laplacian-1+2*turingU*turingV, turingU*turingU
	vu, vv := -2*turingU*turingV, turingD*laplacian-turingU*turingU
	rate = (uu+vv)/2 + math.Sqrt((uu-vv)*(uu-vv)/4+uv*vu)
	return rate, (rate - uu) / uv
}

func turingRate(wavenumber float64) float64 {
	rate, _ := turingMode(wavenumber)
	return rate
}

// ringWavenumber is that of so many waves around the ring.
func ringWavenumber(waves float64) float64 {
	return 2 * math.Pi * waves / (turingSites * turingSpacing)
}

// fastestWaves returns the number of waves around the ring that grows fastest.
func fastestWaves() (fastest float64) {
	best := 0.0
	for waves := 1.0; waves <= turingSites/2; waves++ {
		if rate := turingRate(ringWavenumber(waves)); rate > best {
			fastest, best = waves, rate
		}
	}
	return fastest
}

// turingPattern checks the wavelength that grows from noise, and the growth of that wave alone.
func turingPattern(t *harness.Trial) error {
	const time = 30 // The noise has then grown to its full height.
	seed, fastest := t.Seed(), ringWavenumber(fastestWaves())
	// The margin is half the width of the band that has gained at least half the power of the fastest mode.
	// The pattern mixes its 30 modes, so that their mean lies well inside for any seed.
	keepsUp := func(k float64) bool { return 2*(turingRate(fastest)-turingRate(k))*time < math.Ln2 }
	margin := math.Pi/bisect(fastest, 0, keepsUp) - math.Pi/bisect(fastest, math.Pi/turingSpacing, keepsUp)
	return onEach(t, func(v variant) error {
		subject, err := v.begin(schnakenberg(seed))
		if err != nil {
			return err
		}
		pattern, err := advance(subject, time)
		if err != nil {
			return err
		}
		t.Equal(v.String()+": wavelength", harness.Exact(2*math.Pi/fastest), harness.Exact(wavelength(fieldsOf(pattern))), margin)
		if err := v.checkGrowth(subject, fastest); err != nil {
			return err
		}
		return subject.Close()
	})
}

// wavelength returns the mean distance between the places where u rises through its uniform value.
func wavelength(pattern fields) float64 {
	rises := 0.0
	for site := range turingSites {
		if pattern(site)[0] < turingU && pattern((site + 1) % turingSites)[0] >= turingU {
			rises++
		}
	}
	return turingSites * turingSpacing / rises
}

// checkGrowth starts the subject again from one small wave, and compares its rate with the theory's.
func (v variant) checkGrowth(subject *harness.Subject, wavenumber float64) error {
	const time = 4
	// The rate errs by the square of the amplitude, which triples, and by a rounding over the amplitude.
	amplitude, margin := v.margin(1e-3, 1e-5), v.margin(1e-4, 1e-8)
	rate, ratio := turingMode(wavenumber)
	wave := func(site int) float64 { return math.Cos(wavenumber * turingSpacing * float64(site)) }
	err := restart(subject, func(site int) values {
		return values{turingU + amplitude*wave(site), turingV + ratio*amplitude*wave(site)}
	})
	if err != nil {
		return err
	}
	state, err := advance(subject, time)
	if err != nil {
		return err
	}
	grown := 0.0
	for site := range turingSites {
		grown += (fieldsOf(state)(site)[0] - turingU) * wave(site) * 2 / turingSites
	}
	v.Equal(v.String()+": growth of the fastest mode", harness.Exact(rate), harness.Exact(math.Log(grown/amplitude)/time), margin)
	return nil
}
