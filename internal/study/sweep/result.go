package sweep

import (
	"encoding/json"
	"errors"
	"math"
	"slices"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/output/figure"
	"github.com/lotka-sim/lotka/internal/output/tables"
	"github.com/lotka-sim/lotka/internal/run/sim"
)

// Result sums up one run.
type Result struct {
	Backend backend.Name `json:"backend"`
	// Failure says why the run broke down. It then has no numbers.
	Failure string `json:"failure,omitempty"`
	// ExtinctAt is the first time from which a population stayed at zero, or nil.
	ExtinctAt *float64 `json:"extinct_at,omitempty"`
	// From is the time at which the averages begin.
	From float64 `json:"from"`
	// Drifting marks a series that had not settled by half its length.
	Drifting bool `json:"drifting,omitempty"`
	// Columns holds the quantities of each column of the series.
	Columns []Quantities `json:"columns"`
}

// Quantities describes one column in its steady state.
type Quantities struct {
	Mean      Value `json:"mean"`
	Sigma     Value `json:"sigma"`
	Chi       Value `json:"chi"`
	Frequency Value `json:"peak_frequency"`
}

func (q Quantities) list() []analysis.Estimate {
	return []analysis.Estimate{analysis.Estimate(q.Mean), analysis.Estimate(q.Sigma), analysis.Estimate(q.Chi), analysis.Estimate(q.Frequency)}
}

// quantityNames follows the order of list.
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

var errEndedEarly = errors.New("nothing more can be learnt from this run")

// history keeps a run's series, by column.
type history struct {
	job     *sim.Job
	columns [][]float64
	// absorbed and exploding say why the run was cut short.
	absorbed, exploding bool
}

func newHistory(job *sim.Job) *history {
	return &history{job: job, columns: make([][]float64, len(job.Columns()))}
}

func (h *history) record(_ float64, row []float64) error {
	for i, value := range row {
		h.columns[i] = append(h.columns[i], value)
	}
	switch rules := h.job.Plan.Model.Rules.(type) {
	case model.Lipowski:
		h.absorbed = row[1] == 0 && (row[0] == 0 || row[0] == 1)
	case model.Reactions:
		h.absorbed = isAbsorbing(rules, row)
	case model.Gerami:
		h.absorbed = row[1] == 0 && row[0] == 1 && row[2] == 0
	case model.Washenberger:
		h.absorbed = row[1] == 0 && (row[0] == 0 || rules.Sigma == 0)
		h.exploding = row[1] == 0 && !h.absorbed
	}
	if h.absorbed || h.exploding {
		return errEndedEarly
	}
	return nil
}

// isAbsorbing reports whether all sites are in one state, which no reaction leaves.
func isAbsorbing(rules model.Reactions, row []float64) bool {
	if slices.ContainsFunc(row, func(density float64) bool { return density != 0 && density != 1 }) {
		return false
	}
	uniform := make([]float64, len(row))
	for state := range rules.States {
		counts := make([]uint64, len(rules.States))
		counts[state] = 1
		if rules.Row(uniform, counts); slices.Equal(uniform, row) {
			return !slices.ContainsFunc(rules.Oriented(), func(r model.Reaction) bool { return r.Applies(state, state) })
		}
	}
	return false
}

func (h *history) timeOf(row int) float64 { return h.job.TimeAt(int64(row) * h.job.SampleSteps) }

// extinction returns the first row from which a population that was once there stayed at zero, or -1.
func (h *history) extinction() int {
	_, isSites := h.job.Plan.Model.Rules.(model.SiteRules)
	first := -1
	for i, name := range h.job.Columns() {
		if isSites && figure.IsVacancy(name) || !isSites && i >= h.job.Plan.Array().Layers {
			continue
		}
		since := len(h.columns[i])
		for since > 0 && h.columns[i][since-1] == 0 {
			since--
		}
		if since > 0 && since < len(h.columns[i]) && (first < 0 || since < first) {
			first = since
		}
	}
	return first
}

func (h *history) result(burnIn *float64) Result {
	result := Result{Backend: h.job.Plan.Backend}
	rows, cut, extinct := len(h.columns[0]), 0, h.extinction()
	if extinct >= 0 {
		result.ExtinctAt = new(h.timeOf(extinct))
	}
	if burnIn != nil {
		cut = int(math.Ceil(*burnIn/h.timeOf(1) - 1e-9))
	} else {
		for _, column := range h.columns {
			cut = max(cut, extinct+analysis.BurnIn(column[max(extinct, 0):]), analysis.BurnIn(column))
		}
		result.Drifting = extinct < 0 && cut >= rows*9/20 && !h.absorbed
	}
	if cut = min(max(cut, extinct), rows-1); h.absorbed || h.exploding {
		cut = rows - 1
	}
	result.From = h.timeOf(cut)
	unknown := Value(tables.Unknown())
	for _, column := range h.columns {
		switch last := column[rows-1]; {
		case h.exploding && last > 0:
			result.Columns = append(result.Columns, Quantities{unknown, unknown, unknown, unknown})
		case h.absorbed || h.exploding:
			result.Columns = append(result.Columns, Quantities{Mean: Value{Value: last}, Frequency: unknown})
		default:
			result.Columns = append(result.Columns, measure(column[cut:], h.timeOf(1), h.job.Plan.Shape.Sites()))
		}
	}
	return result
}

// measure describes a steady series of densities on a lattice of so many sites.
func measure(series []float64, interval float64, sites int) Quantities {
	quantities := Quantities{
		Mean: Value(analysis.Mean(series)), Sigma: Value(analysis.StdDev(series)),
		Chi: Value(tables.Scaled(analysis.Variance(series), float64(sites))), Frequency: Value(tables.Unknown()),
	}
	if len(series) < tables.FewestRows {
		quantities.Mean.Error, quantities.Sigma.Error, quantities.Chi.Error = math.NaN(), math.NaN(), math.NaN()
	}
	if spectrum, err := analysis.PowerSpectrum(series, interval); err == nil { // A short series has none.
		if peak, found := spectrum.Peak(); found {
			quantities.Frequency = Value(peak.Frequency)
		}
	}
	return quantities
}
