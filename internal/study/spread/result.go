package spread

import (
	"fmt"
	"math"
	"slices"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/output/tables"
	"github.com/lotka-sim/lotka/internal/run/sim"
)

// Result is a spreading run, with all its settings. What could not be measured is NaN.
type Result struct {
	// Model has the threshold as its parameter's value, if one was found.
	Model                     *model.Model
	Dim                       int
	Origin, Background, Count string
	Seed                      uint64
	Replicas                  int
	SamplesPerDecade          int
	// MaxSites and MaxActiveSites are the limits that its replicas had.
	MaxSites, MaxActiveSites int

	Rows []Row
	// Exponents are the last row's local slopes. Their errors include the drift from the decade
	// before, and the error of the threshold if one was found.
	Exponents Exponents
	// Threshold is nil without a search.
	Threshold *Threshold
	// Events counts the ticks of the sites' clocks, with those of a search.
	Events   int
	Warnings []string
}

// Row holds the means at one time. R2 is over the counted sites of all replicas together.
type Row struct {
	Time                float64
	Survival, Count, R2 analysis.Estimate
	// Slopes are over the decade before this time.
	Slopes Exponents
}

// Exponents are those of survival ∝ t^−δ, count ∝ t^η and r2 ∝ t^z.
type Exponents struct{ Delta, Eta, Z analysis.Estimate }

func (e *Exponents) each() []*analysis.Estimate { return []*analysis.Estimate{&e.Delta, &e.Eta, &e.Z} }

// Dynamic returns 2/z, the exponent of t ∝ length^(2/z), which many authors call z.
func (e Exponents) Dynamic() analysis.Estimate {
	if !(e.Z.Value > 0) {
		return tables.Unknown()
	}
	return tables.Scaled(e.Z, 2/(e.Z.Value*e.Z.Value))
}

// Threshold is the result of a search.
type Threshold struct {
	sim.Bracket
	// Critical has an error that includes the drift with time.
	Critical analysis.Estimate
	// Tolerance is the error that was to be reached, and Shortfall says why it was not, or nothing.
	Tolerance float64
	Shortfall string
	MaxEvents int
	Stages    []Stage
}

// Stage is the estimate of a threshold from runs of one length.
type Stage struct {
	Time     float64 `json:"time"`
	Replicas int     `json:"replicas"`
	Critical float64 `json:"critical"`
	// Noise is the statistical error, and Drift what longer runs may yet change.
	Noise float64 `json:"statistical_error"`
	Drift float64 `json:"drift_error"`
}

// Estimate joins the two errors.
func (s Stage) Estimate() analysis.Estimate {
	return analysis.Estimate{Value: s.Critical, Error: math.Hypot(s.Noise, s.Drift)}
}

// Last returns the row at the end of the run.
func (r *Result) Last() Row { return r.Rows[len(r.Rows)-1] }

// slopes returns those over the decade that ends with sample i.
func (s *sums) slopes(i, decade int) Exponents {
	if i < decade {
		return Exponents{tables.Unknown(), tables.Unknown(), tables.Unknown()}
	}
	delta := s.slope(survival, i, decade)
	delta.Value = 0 - delta.Value // Unlike −x, this gives no negative zero.
	return Exponents{delta, s.slope(meanCount, i, decade), s.slope(meanR2, i, decade)}
}

func (j *Job) result(value float64, e *ensemble) (*Result, error) {
	chosen, err := j.modelAt(value)
	if err != nil {
		return nil, err
	}
	decade := j.samplesPerDecade()
	r := &Result{
		Model: chosen, Dim: j.dim, Origin: j.sites.States[j.origin], Background: j.sites.States[j.background], Count: j.count.Name,
		Seed: j.Seed, Replicas: e.replicas, SamplesPerDecade: decade, MaxSites: e.limits[0].sites, MaxActiveSites: e.limits[len(e.limits)-1].sites,
		Events: e.ticks(), Warnings: slices.Clone(j.warnings),
	}
	for i, t := range e.times {
		r.Rows = append(r.Rows, Row{t, tables.Proportion(e.survivors(i), e.replicas), e.mean(meanCount, i), e.mean(meanR2, i), e.slopes(i, decade)})
	}
	// A correction to scaling that falls as t^−0.6 has a third of its last change still to come.
	r.Exponents = r.Last().Slopes
	before := r.Rows[e.last()-decade].Slopes.each()
	for i, exponent := range r.Exponents.each() {
		if drift := (exponent.Value - before[i].Value) / 3; !math.IsNaN(drift) {
			exponent.Error = math.Hypot(exponent.Error, drift)
		}
	}
	if doubt := e.doubt(decade, j.searches()); doubt != "" {
		r.Warnings = append(r.Warnings, doubt)
	}
	return r, nil
}

// doubt says why the slopes are not to be taken for critical exponents, or nothing.
func (e *ensemble) doubt(decade int, atThreshold bool) string {
	const fewSurvivors, slightBend = 100, 0.03
	last := e.last()
	survivors, end := e.survivors(last), e.times[last]
	if survivors == 0 {
		return fmt.Sprintf("no replica has a count above 0 at t = %v, so there are no exponents: the run is below the threshold, or has too few replicas", end)
	}
	for _, curve := range []struct {
		name string
		observable
	}{{"count", meanCount}, {"survival", survival}} {
		bend := e.curvature(curve.observable, last, max(1, decade/2))
		if !(math.Abs(bend.Value) > max(3*bend.Error, slightBend)) {
			continue
		}
		way, meaning := "up", "above"
		if bend.Value < 0 {
			way, meaning = "down", "below"
		}
		cause := "the run is " + meaning + " the threshold, or too short"
		if atThreshold {
			cause = "the run is too short, or too long for the threshold's error"
		}
		return fmt.Sprintf("the %s still bends %s, as its slope changes by %v, so the slopes are no critical exponents: %s", curve.name, way, bend, cause)
	}
	if !e.countsInertSites() && e.ballistic(last, decade) && e.slope(survival, last, decade).Value > -slightBend {
		return "the survival has levelled off while the count grows steadily, as it does above the threshold: the slopes are no critical exponents"
	}
	if survivors < fewSurvivors {
		return fmt.Sprintf("only %d replicas have a count above 0 at t = %v, so the slopes and their errors are rough: use more --replicas", survivors, end)
	}
	return ""
}

// countsInertSites reports whether the count includes sites that only pile up, on both sides of a threshold.
func (e *ensemble) countsInertSites() bool { return e.counted&^setOf(e.active...) != 0 }

// ballistic reports whether the count grows nearly as fast as t, or faster. Above a threshold it
// comes to that, since a front moves at a constant speed. At a threshold it does not.
func (s *sums) ballistic(i, span int) bool {
	const nearlyLinear = 0.8
	slope := s.slope(meanCount, i, span)
	return slope.Value-2*slope.Error > nearlyLinear
}
