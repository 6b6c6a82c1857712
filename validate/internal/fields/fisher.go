package fields

import (
	"math"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/validate/internal/harness"
)

// fisher is the equation of Fisher and of Kolmogorov, Petrovsky and Piskunov, on a line with fixed ends.
func fisher(length, spacing, dt float64, start fields) experiment {
	return experiment{
		source: own(nil, "u' = laplacian(u) + u*(1 - u)"), shape: lattice.Shape{int(length / spacing)},
		edges: "fixed", dt: dt, start: start, FieldSettings: model.FieldSettings{Spacing: spacing},
	}
}

// invaded returns the integral of u, which moves with the front.
func invaded(state *lattice.Dense, spacing float64) (length float64) {
	for site := range state.Shape.Sites() {
		length += spacing * fieldsOf(state)(site)[0]
	}
	return length
}

// The exact wave runs for waveTime, and stays so far from the ends that it is within 1e-7 of 1 and of 0 there.
const waveLength, waveOrigin, waveTime = 80, 42, 5

func waveSpeed() float64 { return 5 / math.Sqrt(6) }

// exactWave is that of Ablowitz and Zeppetella.
func exactWave(spacing, time float64) fields {
	return func(site int) values {
		ahead := spacing*float64(site) - waveOrigin - waveSpeed()*time
		return values{math.Pow(1+math.Exp(ahead/math.Sqrt(6)), -2)}
	}
}

// followWave returns the mean speed of the exact wave on a lattice, and the largest error of its profile at the end.
func (v variant) followWave(spacing float64) (speed, worst float64, err error) {
	const dt = 0.025
	subject, err := v.begin(fisher(waveLength, spacing, dt, exactWave(spacing, 0)))
	if err != nil {
		return 0, 0, err
	}
	before, err := subject.State()
	if err != nil {
		return 0, 0, err
	}
	after, err := advance(subject, waveTime)
	if err != nil {
		return 0, 0, err
	}
	return (invaded(after, spacing) - invaded(before, spacing)) / waveTime, distance(after, exactWave(spacing, waveTime)), subject.Close()
}

// fisherWave checks the speed and the profile of the exact wave, and that the error falls as h².
func fisherWave(t *harness.Trial) error {
	const spacing = 0.25
	// The lattice adds h²/12 times the wave's fourth derivative to the equation. That is nowhere more than (2/√6)³
	// times its slope, so by the comparison principle no part of the wave drifts faster than this.
	drift := spacing * spacing / 12 * math.Pow(2/math.Sqrt(6), 3)
	steepest := 8 / (27 * math.Sqrt(6))
	return onEach(t, func(v variant) error {
		speed, fine, err := v.followWave(spacing)
		if err != nil {
			return err
		}
		t.Equal(v.String()+": speed", harness.Exact(waveSpeed()), harness.Exact(speed), drift)
		t.Equal(v.String()+": error of the profile", harness.Exact(0), harness.Exact(fine), drift*waveTime*steepest)
		if v.precision == 32 {
			return nil
		}
		_, coarse, err := v.followWave(2 * spacing)
		if err == nil {
			// The term in h⁴ is about (2h)²/30 of that in h², and shifts the estimate by as much.
			t.Equal(v.String()+": order in the spacing", harness.Exact(2), harness.Exact(math.Log2(coarse/fine)), 0.02)
		}
		return err
	})
}

// pulledFront is one that its leading edge, exp(−steepness·x), pulls along.
type pulledFront struct{ speed, steepness, diffusion float64 }

// frontOnLattice returns the slowest such edge. As the spacing vanishes, its speed tends to 2 and the rest to 1.
func frontOnLattice(h float64) pulledFront {
	speedOf := func(steepness float64) float64 { return (1 + 2*(math.Cosh(steepness*h)-1)/(h*h)) / steepness }
	// At the least speed, that equals the group velocity.
	steepness := bisect(0.5, 2, func(s float64) bool { return speedOf(s) > 2*math.Sinh(s*h)/h })
	return pulledFront{speedOf(steepness), steepness, math.Cosh(steepness * h)}
}

// speedBetween returns the mean speed between two times, with Bramson's logarithmic lag. Its margin is the first term
// that this leaves out, that of Ebert and van Saarloos.
func (f pulledFront) speedBetween(from, to float64) (speed, margin float64) {
	lag := 1.5 / f.steepness * math.Log(to/from)
	next := 3 * math.Sqrt(math.Pi/f.diffusion) / (f.steepness * f.steepness) * (1/math.Sqrt(from) - 1/math.Sqrt(to))
	return f.speed - lag/(to-from), next / (to - from)
}

// fisherFront checks the mean speed of the front that grows from a step, over the second half of a run.
func fisherFront(t *harness.Trial) error {
	// The far end stays 5√t ahead of the front, where its leading edge does not feel it.
	const length, spacing, dt, half = 270, 0.5, 0.1, 50
	expected, margin := frontOnLattice(spacing).speedBetween(half, 2*half)
	step := func(site int) values {
		if float64(site)*spacing < 20 {
			return values{1}
		}
		return values{}
	}
	return onEach(t, func(v variant) error {
		subject, err := v.begin(fisher(length, spacing, dt, step))
		if err != nil {
			return err
		}
		var places [2]float64
		for i := range places {
			state, err := advance(subject, half)
			if err != nil {
				return err
			}
			places[i] = invaded(state, spacing)
		}
		t.Equal(v.String()+": speed from t = 50 to 100", harness.Exact(expected), harness.Exact((places[1]-places[0])/half), margin)
		return subject.Close()
	})
}
