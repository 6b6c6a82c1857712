package spread

import (
	"encoding/json"
	"math"

	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/version"
	"github.com/lotka-sim/lotka/internal/output/checkpoint"
	"github.com/lotka-sim/lotka/internal/run/sim"
)

// recordFormat marks a spread.json as lotka's own.
const recordFormat = "lotka-spread"

// Record is the content of spread.json: all settings, and the results at the last time. Later
// releases may add members, but change none.
type Record struct {
	Format   string   `json:"format"`
	Version  string   `json:"version"`
	Warnings []string `json:"warnings,omitempty"`

	Model            string        `json:"model"`
	Definition       *model.Source `json:"definition,omitempty"`
	Parameters       model.Values  `json:"parameters"`
	Dim              int           `json:"dim"`
	Origin           string        `json:"origin"`
	Background       string        `json:"background"`
	Column           string        `json:"count_column"`
	Time             float64       `json:"time"`
	Replicas         int           `json:"replicas"`
	SamplesPerDecade int           `json:"samples_per_decade"`
	Seed             uint64        `json:"seed"`
	MaxSites         int           `json:"max_sites"`
	MaxActiveSites   int           `json:"max_active_sites"`

	*SearchRecord

	Survival      number `json:"survival"`
	SurvivalError number `json:"survival_error"`
	Count         number `json:"count"`
	CountError    number `json:"count_error"`
	R2            number `json:"r2"`
	R2Error       number `json:"r2_error"`
	Delta         number `json:"delta"`
	DeltaError    number `json:"delta_error"`
	Eta           number `json:"eta"`
	EtaError      number `json:"eta_error"`
	Z             number `json:"z"`
	ZError        number `json:"z_error"`
	Dynamic       number `json:"two_over_z"`
	DynamicError  number `json:"two_over_z_error"`
	Events        int    `json:"events"`

	// Checksums tells the folder's other files from edited ones.
	Checksums map[string]checkpoint.Mark `json:"checksums,omitempty"`
}

// SearchRecord holds the members that a search adds.
type SearchRecord struct {
	Find          sim.Bracket `json:"find"`
	Tolerance     float64     `json:"tolerance"`
	MaxEvents     int         `json:"max_events"`
	Critical      float64     `json:"critical"`
	CriticalError float64     `json:"critical_error"`
	Reached       bool        `json:"tolerance_reached"`
	Stages        []Stage     `json:"stages"`
}

// number is null in JSON where it is unknown.
type number float64

// MarshalJSON implements json.Marshaler.
func (n number) MarshalJSON() ([]byte, error) {
	if math.IsNaN(float64(n)) || math.IsInf(float64(n), 0) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}

// UnmarshalJSON implements json.Unmarshaler.
func (n *number) UnmarshalJSON(text []byte) error {
	*n = number(math.NaN()) // Null leaves it so.
	return json.Unmarshal(text, (*float64)(n))
}

// Record returns the result as it is stored, without checksums.
func (r *Result) Record() *Record {
	last, e := r.Last(), r.Exponents
	record := &Record{
		Format: recordFormat, Version: version.String(), Warnings: r.Warnings,
		Model: r.Model.Name, Definition: r.Model.Source, Parameters: r.Model.Values, Dim: r.Dim,
		Origin: r.Origin, Background: r.Background, Column: r.Count,
		Time: last.Time, Replicas: r.Replicas, SamplesPerDecade: r.SamplesPerDecade, Seed: r.Seed,
		MaxSites: r.MaxSites, MaxActiveSites: r.MaxActiveSites, Events: r.Events,
		Survival: number(last.Survival.Value), SurvivalError: number(last.Survival.Error),
		Count: number(last.Count.Value), CountError: number(last.Count.Error),
		R2: number(last.R2.Value), R2Error: number(last.R2.Error),
		Delta: number(e.Delta.Value), DeltaError: number(e.Delta.Error),
		Eta: number(e.Eta.Value), EtaError: number(e.Eta.Error),
		Z: number(e.Z.Value), ZError: number(e.Z.Error),
		Dynamic: number(e.Dynamic().Value), DynamicError: number(e.Dynamic().Error),
	}
	if t := r.Threshold; t != nil {
		record.SearchRecord = &SearchRecord{t.Bracket, t.Tolerance, t.MaxEvents, t.Critical.Value, t.Critical.Error, t.Shortfall == "", t.Stages}
	}
	return record
}
