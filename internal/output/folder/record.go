package folder

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/lotka-sim/lotka/internal/core/landscape"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/plaintext"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/checkpoint"
)

// RecordFormat marks a run.json as lotka's own.
const RecordFormat = "lotka-run"

// Status says how far a run has come.
type Status string

// A run that was killed stays Running.
const (
	Running  Status = "running"
	Finished Status = "finished"
	Stopped  Status = "stopped"
	Failed   Status = "failed"
)

// Record is the content of run.json. Later releases may add members, but change none.
type Record struct {
	Format string `json:"format"`
	Status Status `json:"status"`
	Error  string `json:"error,omitempty"`
	// Warnings says why the results may be wrong.
	Warnings []string `json:"warnings,omitempty"`

	ModelName  string        `json:"model"`
	Definition *model.Source `json:"definition,omitempty"`
	// Parameters holds what model.Model's Stored gives for each.
	Parameters map[string]any `json:"parameters"`
	Dim        int            `json:"dim"`
	Size       lattice.Shape  `json:"size"`
	World
	Start map[string]float64 `json:"start,omitempty"`
	model.FieldSettings
	Init       string `json:"init,omitempty"`
	InitDigest string `json:"init_digest,omitempty"`
	Seed       uint64 `json:"seed"`
	// Replicas is the size of an ensemble, and Replica the number of one that ran alone.
	Replicas  int     `json:"replicas,omitempty"`
	Replica   int     `json:"replica,omitempty"`
	Dt        float64 `json:"dt,omitempty"`
	Precision int     `json:"precision,omitempty"`
	Method    string  `json:"method,omitempty"`
	// TimeAsked is the longest time that run or resume was given.
	TimeAsked float64 `json:"time_asked"`
	Sample    float64 `json:"sample"`
	// SamplesPerDecade, if not zero, spaces the rows evenly in log t. Sample is then one step, the least time between two.
	SamplesPerDecade int     `json:"samples_per_decade,omitempty"`
	SnapshotEvery    float64 `json:"snapshot_every,omitempty"`
	// CheckpointSeconds is 0 for a run without checkpoints.
	CheckpointSeconds float64 `json:"checkpoint_every_seconds"`
	WallSeconds       float64 `json:"wall_time_seconds,omitempty"`
	NoDigest          bool    `json:"no_digest,omitempty"`
	// AutoBackend says that the platform's back end was left to auto, so that resume chooses again.
	AutoBackend bool `json:"auto_backend,omitempty"`
	Platform

	Time             float64  `json:"time"`
	CheckpointTime   *float64 `json:"checkpoint_time,omitempty"`
	StateDigest      string   `json:"state_digest,omitempty"`
	UpdatesPerSecond float64  `json:"updates_per_second"`
	Updates          float64  `json:"updates"`
	SteppingSeconds  float64  `json:"stepping_seconds"`
	Columns          []string `json:"columns"`
	Tables           []string `json:"tables,omitempty"`
	Summary          *Summary `json:"summary,omitempty"`
	// Checksums describes the series and the tables as they were when the run finished or stopped.
	Checksums map[string]checkpoint.Mark `json:"checksums,omitempty"`
	// Earlier lists the platforms that ran the run before this one.
	Earlier []Segment `json:"earlier,omitempty"`

	// text is the JSON that the record was read from.
	text []byte
	// A map is found in the folder, unless the record's own checkpoint is open and has carried it. placed keeps the result.
	dir     Dir
	carried func() (*landscape.Map, error)
	placed  *model.Model
}

// Platform is what ran a run.
type Platform struct {
	Version string `json:"version"`
	// Stream is the version of the random stream. A record without one is read as 1.
	Stream     int    `json:"stream"`
	Backend    string `json:"backend"`
	Device     string `json:"device"`
	Threads    int    `json:"threads,omitempty"`
	SIMD       string `json:"simd,omitempty"`
	Ranks      int    `json:"ranks,omitempty"`
	BlockLimit int    `json:"block_limit,omitempty"`
	// Dispatch is the way that ran, and so never auto.
	Dispatch string `json:"dispatch,omitempty"`
}

// Segment is a part of a run, which ended at the time Until.
type Segment struct {
	Platform
	Until float64 `json:"until"`
}

// Record reads run.json.
func (d Dir) Record() (*Record, error) {
	text, err := readSmall(d.Path(RecordFile))
	if errors.Is(err, fs.ErrNotExist) && exists(d.Path(SweepFile)) {
		return nil, usage.Errorf("%s holds a sweep, not a run: repeat its 'lotka sweep' command to go on, or take one run's command from its runs.csv", d)
	}
	if errors.Is(err, fs.ErrNotExist) || !d.isDir() {
		return nil, usage.Errorf("%s holds no run: give a folder that 'lotka run' wrote, with its %s", d, RecordFile)
	}
	var record *Record
	if err == nil {
		text, err = plaintext.Decode(text)
	}
	if err == nil {
		record, err = decodeRecord(text)
	}
	if err != nil {
		return nil, usage.Errorf("%s: %w; give a folder as 'lotka run' wrote it", d.Path(RecordFile), err)
	}
	record.dir = d
	return record, nil
}

func (d Dir) isDir() bool {
	info, err := os.Stat(string(d))
	return err == nil && info.IsDir()
}

func decodeRecord(text []byte) (*Record, error) {
	record := &Record{text: text}
	if err := json.Unmarshal(text, record); err != nil {
		return nil, fmt.Errorf("the run's settings cannot be read: %w", PlaceJSONError(text, err))
	}
	if record.Format != RecordFormat {
		return nil, fmt.Errorf("these are not the settings of a run, whose format is %q", RecordFormat)
	}
	record.Stream = cmp.Or(record.Stream, 1)
	for i, segment := range record.Earlier {
		record.Earlier[i].Stream = cmp.Or(segment.Stream, 1)
	}
	return record, record.Size.Check()
}

// WriteRecord writes run.json.
func (f *Folder) WriteRecord(record *Record) error {
	return WriteFile(f.Path(RecordFile), func(w io.Writer) error { return EncodeRecord(w, record) })
}

// EncodeRecord writes the settings of a run, a sweep or a spreading run as JSON that a person can read.
func EncodeRecord(w io.Writer, record any) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(record)
}

// Model builds the run's model again, but leaves out its landscape.
func (r *Record) Model() (*model.Model, error) {
	settings := map[string]string{}
	for name, value := range r.Parameters {
		settings[name] = model.StoredText(value)
	}
	built, err := model.Build(r.ModelName, r.Definition, settings)
	if err != nil {
		return nil, err
	}
	return built.WithFieldSettings(r.FieldSettings)
}

// Numerics returns the run's step, precision and method.
func (r *Record) Numerics() model.Numerics {
	return model.Numerics{Dt: r.Dt, Precision: r.Precision, Method: r.Method}
}

// Array describes the state, given the run's rules.
func (r *Record) Array(rules model.Rules) lattice.Array {
	array := rules.Array(r.Size, r.Numerics())
	array.Replicas = r.Replicas
	return array
}

// OfReplica returns an ensemble's record as that of one of its replicas, for a title. It leaves any other as it is.
func (r *Record) OfReplica(replica int) *Record {
	one := *r
	if r.Replicas > 0 {
		one.Replicas, one.Replica = 0, replica
	}
	return &one
}

// SizeText names the size, and the replicas if there are any.
func (r *Record) SizeText() string {
	switch {
	case r.Replicas > 1:
		return fmt.Sprintf("%v, %d replicas", r.Size, r.Replicas)
	case r.Replicas == 1:
		return fmt.Sprintf("%v, 1 replica", r.Size)
	case r.Replica > 0:
		return fmt.Sprintf("%v, replica %d", r.Size, r.Replica)
	default:
		return r.Size.String()
	}
}

// Title names the run at a time, for pictures.
func (r *Record) Title(t float64) string {
	return fmt.Sprintf("%s, %s, t = %.10g", r.ModelName, r.SizeText(), t)
}
