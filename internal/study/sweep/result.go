package sweep

import (
	"encoding/json"
	"math"
	"slices"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/run/steady"
)

// resultVersion marks results whose extinction comes from the rules, and whose errors are calibrated.
const resultVersion = 2

// Result sums up one run.
type Result struct {
	// Version is 0 in the journals of release 0.1.
	Version int          `json:"version,omitempty"`
	Backend backend.Name `json:"backend"`
	// Stream is the version of the random stream. It is 0 in journals that have none, which stands for 1.
	Stream int `json:"stream,omitempty"`
	// InEnsemble marks a replica of its point's ensemble. Any other run has a seed of its own.
	InEnsemble bool `json:"in_ensemble,omitempty"`
	// Replicas holds the results of a task that has some. Each goes into the journal by itself.
	Replicas []Result `json:"replicas,omitempty"`
	// Dispatch is the way that a GPU took, and Notes tell the user how it came to that. Neither goes into the journal.
	Dispatch backend.Dispatch `json:"dispatch,omitempty"`
	Notes    []string         `json:"notes,omitempty"`
	// Failure says why the run broke down. It then has no numbers.
	Failure string `json:"failure,omitempty"`
	// Warnings says why its numbers may be wrong.
	Warnings []string `json:"warnings,omitempty"`
	// ExtinctAt is the first time at which a population had died out, or nil.
	ExtinctAt *float64 `json:"extinct_at,omitempty"`
	// From is the time at which the averages begin. They end before the next extinction.
	From float64 `json:"from"`
	// Drifting marks a series that had not settled by half its length, and Early one that still
	// relaxed after the burn-in that was given.
	Drifting bool `json:"drifting,omitempty"`
	Early    bool `json:"early,omitempty"`
	// Columns holds the quantities of each column of the series.
	Columns []Quantities `json:"columns"`
}

// Quantities describes one column in its steady state.
type Quantities struct {
	Mean      Value `json:"mean"`
	Sigma     Value `json:"sigma"`
	Chi       Value `json:"chi"`
	Frequency Value `json:"peak_frequency"`
	// ExtinctAt is the time at which this population had died out, or nil.
	ExtinctAt *float64 `json:"extinct_at,omitempty"`
	// Doubt says why errors are missing.
	Doubt steady.Doubt `json:"doubt,omitempty"`
	// MeanDrift and SigmaDrift are the changes from the first half to the second. Replicas together
	// can show a drift that is lost in the noise of one.
	MeanDrift  float64 `json:"mean_drift,omitempty"`
	SigmaDrift float64 `json:"sigma_drift,omitempty"`
}

// The order of list and of quantityNames.
const (
	ofMean = iota
	ofSigma
	ofChi
	ofFrequency
)

func (q Quantities) list() []analysis.Estimate {
	return []analysis.Estimate{analysis.Estimate(q.Mean), analysis.Estimate(q.Sigma), analysis.Estimate(q.Chi), analysis.Estimate(q.Frequency)}
}

func quantityNames() []string { return []string{"mean", "sigma", "chi", "peak_frequency"} }

// Value is an estimate that JSON holds as a pair, with null for what is not finite.
type Value analysis.Estimate

// MarshalJSON implements json.Marshaler.
func (v Value) MarshalJSON() ([]byte, error) {
	var pair [2]*float64
	for i, number := range []float64{v.Value, v.Error} {
		if !math.IsNaN(number) && !math.IsInf(number, 0) {
			pair[i] = &number
		}
	}
	return json.Marshal(pair)
}

// UnmarshalJSON implements json.Unmarshaler.
func (v *Value) UnmarshalJSON(text []byte) error {
	pair := [2]float64{math.NaN(), math.NaN()} // A null leaves its place as it is.
	err := json.Unmarshal(text, &pair)
	*v = Value{Value: pair[0], Error: pair[1]}
	return err
}

// isOutdated reports whether release 0.1 gave a result that is now known to be wrong. It took a
// series that ended in zeros for an extinction, overlooked one at the start, and kept sides of 1.
func (r Result) isOutdated(p *point) bool {
	if r.Version >= resultVersion || r.Failure != "" {
		return false
	}
	means := make([]float64, len(r.Columns))
	for i, column := range r.Columns {
		means[i] = column.Mean.Value
	}
	return p.lostSide || slices.Contains(p.rules.Fates(means), model.Extinct) != (r.ExtinctAt != nil)
}
