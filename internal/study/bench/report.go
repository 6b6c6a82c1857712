package bench

import (
	"errors"
	"fmt"
	"strings"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/simd"
)

// Report holds one run's speeds and the hardware that they were taken on.
type Report struct {
	Version    string      `json:"version"`
	Processor  string      `json:"processor"`
	Cores      int         `json:"cores"`
	GPU        string      `json:"gpu,omitempty"`
	System     string      `json:"system"`
	Go         string      `json:"go"`
	Bandwidths []Bandwidth `json:"bandwidths"`
	Rows       []Row       `json:"rows"`
	Notes      []string    `json:"notes,omitempty"`
	// Failures holds the errors of the GPU, such as a shader that its driver refused.
	Failures []string `json:"failures,omitempty"`
	Seconds  float64  `json:"seconds"`

	noGPUBandwidth bool
}

// Err sums the failures up, or is nil if there are none.
func (r *Report) Err() error {
	switch len(r.Failures) {
	case 0:
		return nil
	case 1:
		return errors.New(r.Failures[0])
	default:
		return fmt.Errorf("%d timings failed; the first: %s", len(r.Failures), r.Failures[0])
	}
}

// Row is the speed of one engine on one lattice.
type Row struct {
	Model   string       `json:"model"`
	Variant string       `json:"variant,omitempty"`
	Size    string       `json:"size"`
	Dim     int          `json:"dim"`
	Sites   int          `json:"sites"`
	Backend backend.Name `json:"backend"`
	SIMD    simd.Set     `json:"simd,omitempty"`
	Threads int          `json:"threads,omitempty"`
	// Dispatch is the way of a GPU's engine that has a choice, and Auto marks the one that --dispatch auto took.
	Dispatch backend.Dispatch `json:"dispatch,omitempty"`
	Auto     bool             `json:"auto,omitempty"`

	// Sampled says that the repeats were whole units of time, each with a sample. Otherwise they were bare steps.
	Sampled bool    `json:"sampled,omitempty"`
	Repeats int     `json:"repeats"`
	Median  float64 `json:"updates_per_ns"`
	Slowest float64 `json:"slowest_updates_per_ns"`
	Fastest float64 `json:"fastest_updates_per_ns"`
	// Spread is half the range of the repeats, as a fraction of their median.
	Spread float64 `json:"spread"`
	// The ratios are zero where the other row was not timed.
	TimesReference float64 `json:"times_reference,omitempty"`
	TimesOneThread float64 `json:"times_one_thread,omitempty"`

	BytesPerSite float64 `json:"bytes_per_site"`
	// BandwidthShare is the fraction of the measured bandwidth that it takes to move BytesPerUpdate or,
	// without those, to read and write the engine's memory once in every step. A lattice that fits in
	// the cache can exceed 1.
	BandwidthShare float64 `json:"bandwidth_share"`

	// On a GPU, dispatches and work groups are counted as the driver gets them, and bytes are reckoned by the engine.
	// Scaled says that they are scaled up from bare steps.
	Scaled            bool    `json:"scaled,omitempty"`
	DispatchesPerTime float64 `json:"dispatches_per_unit_time,omitempty"`
	GroupsPerDispatch float64 `json:"work_groups_per_dispatch,omitempty"`
	BytesPerUpdate    float64 `json:"bytes_per_update,omitempty"`
}

// compare fills in the spreads and the ratios.
func (r *Report) compare() {
	for i := range r.Rows {
		row := &r.Rows[i]
		if row.Median == 0 {
			continue
		}
		row.Spread = (row.Fastest - row.Slowest) / 2 / row.Median
		for _, other := range r.Rows {
			if other.title() != row.title() || other.Size != row.Size || other.Median == 0 {
				continue
			}
			if other.Backend == backend.Reference {
				row.TimesReference = row.Median / other.Median
			}
			if row.Threads > 1 && other.Threads == 1 && other.engine() == row.engine() {
				row.TimesOneThread = row.Median / other.Median
			}
		}
	}
}

func (r Row) title() string {
	if r.Variant == "" {
		return r.Model
	}
	return r.Model + ", " + r.Variant
}

func (r Row) engine() string {
	return strings.TrimSpace(string(r.Backend) + " " + string(r.SIMD) + string(r.Dispatch))
}
