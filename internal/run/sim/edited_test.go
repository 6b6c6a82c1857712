package sim

import (
	"os"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/folder"
)

func textOf(dir folder.Dir, name string) string { return string(must(os.ReadFile(dir.Path(name)))) }

// editFile returns the file's new text.
func editFile(dir folder.Dir, name string, change func(string) string) string {
	text := change(textOf(dir, name))
	must(0, os.WriteFile(dir.Path(name), []byte(text), 0o666))
	return text
}

func replacing(pairs ...string) func(string) string { return strings.NewReplacer(pairs...).Replace }

// resumeWithNotes returns what the user is told.
func resumeWithNotes(t *testing.T, dir folder.Dir, until float64) (*Result, string) {
	t.Helper()
	var notes string
	result, err := Resume(t.Context(), dir, func(s *Settings) error { s.Time = &until; return nil }, Hooks{Note: func(note string) { notes += note + "\n" }})
	if err != nil {
		t.Fatal(err)
	}
	return result, notes
}

func TestResumeKeepsWhatAPersonEdited(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	const flags = "size=12 set=ages=1 time="
	whole := must(run(t.Context(), settingsFor(t, "washenberger", flags+"9")))
	part := must(run(t.Context(), settingsFor(t, "washenberger", flags+"3"))).Dir
	must(resume(t.Context(), part, 6, nil))
	for name, c := range map[string]struct {
		file   string
		change func(string) string
	}{
		"a spreadsheet":             {folder.SeriesFile, replacing(",", ";", ".", ",", "\n", "\r\n")},
		"no last line end":          {folder.SeriesFile, strings.TrimSpace},
		"a mean below":              {folder.SeriesFile, func(text string) string { return text + "mean,1,1\n" }},
		"a row more":                {folder.SeriesFile, func(text string) string { return text + "7,1,1\n" }},
		"between the checkpoints":   {folder.SeriesFile, replacing("\n5,", "\n5,1")},
		"a note among the settings": {folder.RecordFile, replacing(`"format"`, `"note": "mine", "format"`)},
		"another rate":              {folder.RecordFile, replacing(`"mu": 0.1`, `"mu": 0.2`)},
		"a table":                   {folder.AgesFile, replacing("alive", "alive,mine")},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir := folder.Dir(t.TempDir())
			must(0, os.CopyFS(string(dir), os.DirFS(string(part))))
			edited, kept := editFile(dir, c.file, c.change), strings.Replace(c.file, ".", ".edited.", 1)
			result, notes := resumeWithNotes(t, dir, 9)
			if requireSameRun(t, result, whole); textOf(dir, kept) != edited || !strings.Contains(notes, "it is kept as "+kept) {
				t.Errorf("%s is %q, after the notes %q", kept, textOf(dir, kept), notes)
			}
		})
	}
}

func TestASeriesThatWasMovedAwayGoesOnAndIsRead(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	const flags = "size=12 sample=2 time="
	whole := must(run(t.Context(), settingsFor(t, "lipowski", flags+"20")))
	want := must(whole.Dir.LoadSeries(t.Context(), whole.Record))
	for first, start := range map[string]int{"8": 8, "9.75": 10} {
		part := must(run(t.Context(), settingsFor(t, "lipowski", flags+first)))
		must(0, os.Remove(part.Dir.Path(folder.SeriesFile)))
		// The first resume takes no step, so it writes no checkpoint that knows the new file.
		resumeWithNotes(t, part.Dir, part.Record.Time)
		resumeWithNotes(t, part.Dir, 20)
		got := must(part.Dir.LoadSeries(t.Context(), must(part.Dir.CheckedRecord())))
		if got.Start != float64(start) || !reflect.DeepEqual(got.Columns, [][]float64{want.Columns[0][start/2:], want.Columns[1][start/2:]}) ||
			strings.Contains(strings.Join(got.Notes, ""), "warning") {
			t.Errorf("from t = %s: got %v", first, got)
		}
	}
}

func TestRunJSONIsReadInAnyFormButMayNotContradictTheRun(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	dir := must(run(t.Context(), settingsFor(t, "lipowski", "size=8 set=r=0.3 time=4"))).Dir
	clean := textOf(dir, folder.RecordFile)
	check := func(change func(string) string) error {
		editFile(dir, folder.RecordFile, func(string) string { return change(clean) })
		_, err := dir.CheckedRecord()
		return err
	}
	for _, change := range []func(string) string{
		func(text string) string { return "\ufeff" + text },
		func(text string) string {
			return must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text))
		},
		replacing("\n", "\r"), replacing("\n", "", `"r": 0.3`, `"r": 3e-1`),
	} {
		if err := check(change); err != nil {
			t.Error(err)
		}
	}
	for want, change := range map[string]func(string) string{
		"parameter r is 0.4, but 0.3 in the checkpoint": replacing(`"r": 0.3`, `"r": 0.4`),
		"size is [16,16,16], but [8,8,8]":               replacing("    8", "    16"),
		"sample is 2, but 1":                            replacing(`"sample": 1`, `"sample": 2`),
		"time is 2, but 4":                              replacing(`"time": 4`, `"time": 2`),
		"dim is 2, but size is 8x8x8":                   replacing(`"dim": 3`, `"dim": 2`),
		`the member "status" is missing`:                replacing(`"status": "finished",`, ""),
		"line 4 is not JSON":                            replacing(`"finished",`, `"finished"`),
		"seed cannot be a JSON string":                  replacing(`"seed": 1`, `"seed": "1"`),
	} {
		if err := check(change); !usage.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestStoredRunsAreReadWithoutANote(t *testing.T) {
	t.Parallel()
	for _, path := range fixtures() {
		dir := folder.Dir(path)
		if got := must(dir.LoadSeries(t.Context(), must(dir.CheckedRecord()))); got.Notes != nil || len(got.Columns[0]) != strings.Count(textOf(dir, folder.SeriesFile), "\n")-1 {
			t.Errorf("%s: got %v", path, got)
		}
	}
}
