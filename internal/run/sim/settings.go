package sim

import (
	"maps"
	"slices"
	"time"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/simd"
	"github.com/lotka-sim/lotka/internal/output/mapfile"
)

// Defaults of the settings.
const (
	DefaultTime            = 1000
	DefaultSample          = 1
	DefaultCheckpointEvery = 10 * time.Minute
)

// Limits on the settings.
const (
	MaxSamplesPerDecade = 1000
	// MaxReplicas is for an ensemble of lattices. Runs from one site need no memory, and may be MaxReplicaNumber.
	MaxReplicas      = 1_000_000
	MaxReplicaNumber = 1_000_000_000
)

// Settings describes a run as users ask for it. Only Model is needed: zero values ask for defaults.
type Settings struct {
	Model *model.Definition
	// Parameters holds values as users write them.
	Parameters map[string]string

	Dim int
	// Size is one side, or all of them as in "512x256".
	Size string
	// Landscape is a formula, or the path of a file or a run's folder. Map holds what that has, once it has been read.
	Landscape string
	Map       *mapfile.File
	Edges     string
	// Start holds the densities of a random initial state, or the values of a user's own fields. Init names a .npy file or a run's folder in its place.
	Start map[string]float64
	Init  string
	model.FieldSettings

	// Time and Sample are in the model's units, and are rounded to whole steps.
	Time   *float64
	Sample float64
	// SamplesPerDecade, if not zero, spaces the rows evenly in log t, in place of Sample.
	SamplesPerDecade int
	// Seed is drawn when nil.
	Seed *uint64
	// Replicas asks for an ensemble of so many lattices, and Replica for one of them alone, counted from 1.
	Replicas, Replica int
	// SkipReplicas leaves out so many replicas before those of the ensemble.
	SkipReplicas int
	Numerics     model.Numerics
	Spread       SpreadSettings

	Backend  backend.Name
	Threads  int
	Device   *int
	SIMD     simd.Set
	Dispatch backend.Dispatch
	// BlockLimit lowers the largest storage block on the GPU, in bytes.
	BlockLimit int

	// Out is the run's folder. Without one, a new folder is made under out/.
	Out             string
	Force           bool
	SnapshotEvery   float64
	CheckpointEvery time.Duration
	NoCheckpoint    bool
	NoDigest        bool
	// WallTime, if not zero, stops the run early enough to have written its files by then.
	WallTime time.Duration

	// Prepare, if not nil, stands in for choose.Plan, so that the engine may span several ranks.
	Prepare func(backend.Request) (*backend.Plan, error)

	// OpenEnded marks a run that goes on past Time, for as long as its user likes.
	OpenEnded bool

	// timeDone is the part of Time that lies before a resume.
	timeDone float64
	// fromCheckpoint marks a resume that takes its state from one, and so has no use for the start.
	fromCheckpoint bool
	// stored marks those of a run's record. There a side of 1 is an axis like any other, and a formula is never a path.
	stored bool
	// replacedSize is the last list of sides that a later size has replaced.
	replacedSize string
	// dropped has a note for each setting that has given way to a flag, or was misplaced.
	dropped []string
	// flagStart is what the flags alone gave, where they were laid over a file's start. startNotes says what came of that.
	flagStart  map[string]float64
	startNotes []string
}

// Notes tells the user what was lost when later settings were laid over earlier ones. A job's notes begin with these.
func (s Settings) Notes() []string { return slices.Concat(s.dropped, s.startNotes, s.lostDimension()) }

// Warn adds a warning to those notes.
func (s *Settings) Warn(text string) { s.dropped = append(s.dropped, "warning: "+text) }

// HasStart reports whether any density or field has been given a start.
func (s Settings) HasStart() bool { return len(s.Start)+len(s.StartFormulas) > 0 }

// Build returns the model with its parameters and its field settings, on no landscape yet.
func (s Settings) Build() (*model.Model, error) {
	chosen, err := s.Model.With(s.Parameters)
	if err != nil {
		return nil, err
	}
	return chosen.WithFieldSettings(s.FieldSettings)
}

// Clone returns settings that can be changed without touching these.
func (s Settings) Clone() Settings {
	s.Parameters, s.Start, s.dropped = maps.Clone(s.Parameters), maps.Clone(s.Start), slices.Clone(s.dropped)
	s.StartFormulas = maps.Clone(s.StartFormulas)
	return s
}
