package fields

import (
	"fmt"
	"math"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/validate/internal/harness"
)

// planeWave is a Fourier mode of a lattice. It is at most 15 sites long on each axis, so that it decays visibly.
type planeWave lattice.Shape

func wavenumber(side int) float64 { return 2 * math.Pi * float64(side/15+1) / float64(side) }

// eigenvalue is that of the discrete Laplacian.
func (w planeWave) eigenvalue() (sum float64) {
	for _, side := range w {
		sum += 2*math.Cos(wavenumber(side)) - 2
	}
	return sum
}

func (w planeWave) with(preyAmplitude, predatorAmplitude float64) fields {
	return func(site int) values {
		phase := 0.0
		for _, side := range w {
			phase += wavenumber(side) * float64(site%side)
			site /= side
		}
		return values{2 + preyAmplitude*math.Cos(phase), 3 + predatorAmplitude*math.Sin(phase)}
	}
}

// diffused is the wave of amplitude 1 after a time, with the constants of withoutReactions.
func (w planeWave) diffused(time float64) fields {
	return w.with(math.Exp(w.eigenvalue()*time), math.Exp(0.4*w.eigenvalue()*time))
}

// fourierMode checks that a wave decays as exp(Dλt) under diffusion, and by 1 + λ/n in each mean over n sites.
func fourierMode(t *harness.Trial) error {
	const dt, time, means = 0.01, 1, 5
	return onEach(t, func(v variant) error {
		var diffusion, averaging []harness.Comparison
		for dim := 1; dim <= 3; dim++ {
			wave := planeWave(shape(dim))
			e := experiment{dim: dim, set: withoutReactions("laplacian"), dt: dt, start: wave.with(1, 1)}
			worst, err := v.errorAfter(e, time, wave.diffused(time))
			if err != nil {
				return err
			}
			// RK4's own error is t·|λ|^5·dt^4/120 times the amplitude, below 1e-9.
			diffusion = append(diffusion, comparison(fmt.Sprintf("%dD", dim), 0, worst, v.margin(2e-5, 1e-9)))
		}
		wave := planeWave(shape(2))
		for i, coupling := range []string{"exclusive", "inclusive"} {
			amplitude := math.Pow(1+wave.eigenvalue()/float64(4+i), means)
			e := experiment{dim: 2, set: withoutReactions(coupling), dt: dt, start: wave.with(1, 1)}
			worst, err := v.errorAfter(e, means*dt, wave.with(amplitude, amplitude))
			if err != nil {
				return err
			}
			averaging = append(averaging, comparison(coupling, 0, worst, v.margin(2e-6, 1e-14)))
		}
		t.EqualAll(v.String()+": error under diffusion", diffusion)
		t.EqualAll(v.String()+": error under averaging", averaging)
		return nil
	})
}

// mass checks that no coupling changes the means of random fields.
func mass(t *harness.Trial) error {
	seed := t.Seed()
	return onEach(t, func(v variant) error {
		var parts []harness.Comparison
		for _, coupling := range []string{"laplacian", "inclusive", "exclusive"} {
			subject, err := v.begin(experiment{dim: 2, set: withoutReactions(coupling), seed: seed})
			if err != nil {
				return err
			}
			before := make([]float64, 2)
			if err := subject.Engine.Measure(before); err != nil {
				return err
			}
			after, err := subject.Series(5, 1)
			if err != nil {
				return err
			}
			for field, column := range subject.Columns() {
				parts = append(parts, comparison(coupling+", "+column, before[field], after[field][0], v.margin(1e-6, 1e-14)))
			}
		}
		t.EqualAll(v.String()+": mean after 100 steps", parts)
		return nil
	})
}
