package sweep

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"slices"
	"strings"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/output/folder"
)

const recordFormat = "lotka-sweep"

// record is the content of sweep.json. Later releases may add members, but change none.
type record struct {
	Format string `json:"format"`
	// Settings is what all runs share. Its seed is that from which theirs are derived.
	Settings Task   `json:"settings"`
	Vary     []Axis `json:"vary"`
	Replicas int    `json:"replicas"`
	// InitDigest is the SHA-256 of the file that Settings.Init names. Older folders have none.
	InitDigest string `json:"init_sha256,omitempty"`
	// StartOfFlags marks a sweep from release 0.1 whose start owes nothing to its run file's.
	StartOfFlags bool `json:"start_of_flags,omitempty"`
}

// record leaves out the seed, which the folder may fix, and the hardware, which does not change a result.
func (s Sweep) record() (record, error) {
	settings := s.Settings.Clone()
	for _, axis := range s.Axes {
		if err := axis.apply(&settings, axis.Values[0]); err != nil {
			return record{}, err
		}
	}
	built, err := settings.Model.With(settings.Parameters)
	if err != nil {
		return record{}, err
	}
	task := taskOf(s.Settings, s.BurnIn)
	task.Parameters, task.Device, task.SIMD, task.BlockLimit, task.Dispatch = built.Settings(), nil, "", 0, ""
	for _, axis := range s.Axes {
		delete(task.Parameters, axis.Name)
	}
	if task.Backend != backend.Reference {
		task.Backend = ""
	}
	if s.storedStart != nil {
		task.Start = s.storedStart
	}
	digest, err := InitDigest(task.Init)
	return record{recordFormat, task, s.Axes, s.Replicas, digest, s.storedStart != nil}, err
}

// emptyFile counts as a missing one, since nothing is lost with it.
type emptyFile string

func (path emptyFile) Error() string { return string(path) + " is empty" }
func (emptyFile) Unwrap() error      { return fs.ErrNotExist }

// readRecord's errors name the file and the cause.
func readRecord(path string) (*record, error) {
	text, _, err := readText(path)
	if err != nil {
		return nil, err
	}
	if len(text) == 0 {
		return nil, emptyFile(path)
	}
	r := &record{}
	if err := json.Unmarshal(text, r); err != nil {
		return nil, fmt.Errorf("%s: %w", path, folder.PlaceJSONError(text, err))
	}
	if r.Format != recordFormat {
		return nil, fmt.Errorf("%s does not hold the settings of a sweep", path)
	}
	return r, nil
}

func (r record) save(path string) error {
	return folder.WriteFile(path, func(w io.Writer) error { return folder.EncodeRecord(w, r) })
}

// same reports whether two records ask for the same runs, and know as much about them.
func (r record) same(other record) bool {
	return r.InitDigest == other.InitDigest && r.conflict(other) == "" && other.conflict(r) == ""
}

// conflict names what keeps a later sweep from going on with this one. It may add values and replicas.
func (r record) conflict(later record) string {
	if len(r.Vary) != len(later.Vary) {
		return "what is varied"
	}
	for _, axis := range r.Vary {
		i := slices.IndexFunc(later.Vary, func(other Axis) bool { return other.Name == axis.Name })
		if i < 0 {
			return "what is varied"
		}
		kept := slices.Sorted(slices.Values(later.Vary[i].Values))
		for _, value := range axis.Values {
			if _, found := slices.BinarySearch(kept, value); !found {
				return "the values of " + axis.Name
			}
		}
	}
	if what := r.difference(later); what != "" {
		return what
	}
	if later.Replicas < r.Replicas {
		return "replicas"
	}
	return ""
}

// difference names a shared setting in which two records differ, so that their runs cannot be pooled.
func (r record) difference(other record) string {
	if r.Settings.Init != "" && other.Settings.Init != "" {
		if !r.sameInit(other) {
			return "the content of init " + other.Settings.Init
		}
		r.Settings.Init = other.Settings.Init
	}
	if r.Settings.MapDigest != "" && other.Settings.MapDigest != "" {
		if r.Settings.MapDigest != other.Settings.MapDigest {
			return "the content of landscape " + other.Settings.Landscape
		}
		r.Settings.Landscape = other.Settings.Landscape
	}
	if ours, theirs := r.Settings.Definition, other.Settings.Definition; ours != nil && theirs != nil && !slices.Equal(ours.Equations, theirs.Equations) {
		return "the equations"
	}
	if !maps.Equal(r.Settings.StartFormulas, other.Settings.StartFormulas) {
		return "the formulas of start"
	}
	var members [2]map[string]json.RawMessage
	for i, task := range []Task{r.Settings, other.Settings} {
		text, _ := json.Marshal(task) // A task holds only finite numbers.
		_ = json.Unmarshal(text, &members[i])
	}
	for _, name := range slices.Concat(slices.Sorted(maps.Keys(members[0])), slices.Sorted(maps.Keys(members[1]))) {
		if !bytes.Equal(members[0][name], members[1][name]) {
			return strings.ReplaceAll(name, "_", "-")
		}
	}
	return ""
}

// sameInit goes by content. A record without a digest has only its path to go by.
func (r record) sameInit(other record) bool {
	if r.InitDigest == "" {
		r, other = other, r
	}
	if other.InitDigest == "" {
		if r.Settings.Init == other.Settings.Init {
			return true
		}
		other.InitDigest, _ = InitDigest(other.Settings.Init) // A file that has gone matches none.
	}
	return r.InitDigest != "" && r.InitDigest == other.InitDigest
}

// outputs lists the tables and plots that the sweep writes, as Summary.save does. Nil has none.
func (r *record) outputs() []string {
	if r == nil {
		return nil
	}
	names := []string{SummaryFile, runsFile}
	if r.varied() > 0 {
		names = append(names, curvesFile)
	}
	if r.varied() == 2 {
		names = append(names, phaseFile)
	}
	if r.dtAxis() >= 0 {
		names = append(names, ExtrapolatedFile)
	}
	return names
}

// dtAxis returns the number of the axis that gives the step several values, or -1.
func (r *record) dtAxis() int {
	if own := r.Settings.Definition; own != nil {
		if _, isParameter := own.Parameters["dt"]; isParameter || own.Formulas["dt"] != "" {
			return -1
		}
	}
	return slices.IndexFunc(r.Vary, func(axis Axis) bool { return axis.Name == "dt" && len(axis.Values) > 1 })
}

// varied counts the axes with more than one value.
func (r *record) varied() (count int) {
	for _, axis := range r.Vary {
		if len(axis.Values) > 1 {
			count++
		}
	}
	return count
}
