package sim

import (
	"maps"
	"time"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/simd"
)

// Defaults of the settings.
const (
	DefaultTime            = 1000
	DefaultSample          = 1
	DefaultCheckpointEvery = 10 * time.Minute
)

// Settings describes a run as users ask for it. Only Model is needed: zero values ask for defaults.
type Settings struct {
	Model *model.Definition
	// Parameters holds values as users write them.
	Parameters map[string]string

	Dim int
	// Size is one side, or all of them as in "512x256".
	Size string
	// Start holds the densities of a random initial state. Init names a .npy file in its place.
	Start map[string]float64
	Init  string

	// Time and Sample are in the model's units, and are rounded to whole steps.
	Time   *float64
	Sample float64
	// Seed is drawn when nil.
	Seed     *uint64
	Numerics model.Numerics

	Backend backend.Name
	Threads int
	Device  *int
	SIMD    simd.Set
	// BlockLimit lowers the largest storage block on the GPU, in bytes.
	BlockLimit int

	// Out is the run's folder. Without one, a new folder is made under out/.
	Out             string
	Force           bool
	SnapshotEvery   float64
	CheckpointEvery time.Duration
	NoCheckpoint    bool
	// WallTime, if not zero, stops the run early enough to have written its files by then.
	WallTime time.Duration

	// Prepare, if not nil, stands in for choose.Plan, so that the engine may span several ranks.
	Prepare func(backend.Request) (*backend.Plan, error)
}

// Clone returns settings that can be changed without touching these.
func (s Settings) Clone() Settings {
	s.Parameters, s.Start = maps.Clone(s.Parameters), maps.Clone(s.Start)
	return s
}
