package fields

import (
	"fmt"
	"math"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/validate/internal/harness"
)

// standingWave is the product over a lattice's axes of cos(πk(i + ½)/L). Each k is odd, so that
// the wave has a jump where a periodic axis would join.
type standingWave lattice.Shape

func standingWavenumber(side int) float64 { return math.Pi * float64(2*(side/15)+1) / float64(side) }

// at returns the wave on a site, and the rate of its decay where the spacing and the constant of diffusion are 1.
func (w standingWave) at(site int) (height, rate float64) {
	height = 1
	for _, side := range w {
		height *= math.Cos(standingWavenumber(side) * (float64(site%side) + 0.5))
		rate += 2 * (1 - math.Cos(standingWavenumber(side)))
		site /= side
	}
	return height, rate
}

// diffused is the wave of amplitude 1 after a time between closed edges, with the constants of withoutReactions.
func (w standingWave) diffused(time float64) fields {
	return func(site int) values {
		height, rate := w.at(site)
		return values{2 + height*math.Exp(-rate*time), 3 - height*math.Exp(-0.4*rate*time)}
	}
}

// closedEdges checks the decay of a standing wave at every site.
func closedEdges(t *harness.Trial) error {
	const dim, dt, time = 2, 0.01, 0.5
	wave := standingWave(shape(dim))
	return onEach(t, func(v variant) error {
		e := experiment{dim: dim, set: withoutReactions("laplacian"), edges: "closed", dt: dt, start: wave.diffused(0)}
		worst, err := v.errorAfter(e, time, wave.diffused(time))
		if err == nil {
			t.Equal(v.String()+": error", harness.Exact(0), harness.Exact(worst), v.margin(2e-5, 1e-9))
		}
		return err
	})
}

// island checks that no coupling changes the means over the sites inside, or puts anything outside. It does
// not reach the edges. All cases on landscapes close those, so that a GPU compiles few shaders.
func island(t *harness.Trial) error {
	const dim, disc = 2, "-((x - 17)^2 + (y - 8)^2 > 49)"
	size := shape(dim)
	inside := func(site int) bool { return math.Hypot(float64(site%size[0]-17), float64(site/size[0]-8)) <= 7 }
	start := func(site int) values {
		if !inside(site) {
			return values{}
		}
		return values{float64(site % 5), float64(site % 3)}
	}
	var totals values
	var area float64
	for site := range size.Sites() {
		if inside(site) {
			totals, area = values{totals[0] + start(site)[0], totals[1] + start(site)[1]}, area+1
		}
	}
	return onEach(t, func(v variant) error {
		var parts []harness.Comparison
		for _, coupling := range []string{"laplacian", "inclusive", "exclusive"} {
			subject, err := v.begin(experiment{dim: dim, set: withoutReactions(coupling), landscape: disc, edges: "closed", start: start})
			if err != nil {
				return err
			}
			means, err := subject.Series(5, 1)
			if err != nil {
				return err
			}
			state, err := subject.State()
			if err != nil {
				return err
			}
			strays := 0.0
			for site := range size.Sites() {
				if !inside(site) && fieldsOf(state)(site) != (values{}) {
					strays++
				}
			}
			parts = append(parts, comparison(coupling+", sites outside that are not 0", 0, strays, 0))
			for field, column := range subject.Columns() {
				parts = append(parts, comparison(fmt.Sprintf("%s, mean %s", coupling, column), totals[field]/area, means[field][0], v.margin(1e-6, 1e-14)))
			}
		}
		t.EqualAll(v.String()+": after 100 steps", parts)
		return nil
	})
}
