package sweep

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/folder"
)

// outcome is what a user sees of one command.
type outcome struct {
	summary *Summary
	err     error
	notes   string
	runs    int
}

// try runs a sweep, by default without waiting for files that may be late.
func try(s Sweep) (o outcome) {
	s.Note = func(text string) { o.notes += text + "\n" }
	s.Progress = func(done, _ int) { o.runs = done }
	if s.sleep == nil {
		s.sleep = func(time.Duration) {}
	}
	o.summary, o.err = s.Run(context.Background())
	return o
}

func (o outcome) did(t *testing.T, runs int) outcome {
	t.Helper()
	if o.err != nil || o.runs != runs {
		t.Fatalf("%d runs were done, want %d: %v\n%s", o.runs, runs, o.err, o.notes)
	}
	return o
}

func (o outcome) says(t *testing.T, pattern string) {
	t.Helper()
	if found := regexp.MustCompile(pattern).FindAllString(o.notes, -1); len(found) != 1 {
		t.Errorf("want %q once in:\n%s", pattern, o.notes)
	}
}

func (o outcome) refused(t *testing.T, pattern string) {
	t.Helper()
	if !usage.Is(o.err) || !regexp.MustCompile(pattern).MatchString(o.err.Error()) {
		t.Fatalf("got %v, want a refusal with %q", o.err, pattern)
	}
}

func inOut(s Sweep, name string) string { return filepath.Join(s.Settings.Out, name) }

func put(path, text string) {
	must(0, os.MkdirAll(filepath.Dir(path), 0o777))
	must(0, os.WriteFile(path, []byte(text), 0o666))
}

func textOf(path string) string { return string(must(os.ReadFile(path))) }

func edit(path string, change func(string) string) { put(path, change(textOf(path))) }

// filesIn maps the paths of all plain files to their content.
func filesIn(dir string) map[string]string {
	files := map[string]string{}
	must(0, fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() {
			files[name] = textOf(filepath.Join(dir, name))
		}
		return err
	}))
	return files
}

const firstJournal = "journal/1-of-1/results.jsonl"

// inRelease makes a copy of the release's folders the working folder.
func inRelease(t *testing.T) {
	dir := t.TempDir()
	must(0, os.CopyFS(dir, os.DirFS("testdata/release-0.1")))
	t.Chdir(dir)
}

func TestASweepOfTheReleaseGoesOn(t *testing.T) {
	inRelease(t)
	before := filesIn("shards/journal")
	s := small(t, "contact", 3, "lambda=0.5,3")
	s.Settings.Out, s.Settings.Seed = "shards", nil
	o := try(s).did(t, 2)
	o.says(t, "seed 7,")
	if o.summary.Missing != 0 || cell(s, SummaryFile, 1, "survival") != "0" || cell(s, SummaryFile, 2, "survival") != "1" || cell(s, SummaryFile, 1, "replicas") != "3" {
		t.Errorf("the tables are\n%s", csvFiles(s))
	}
	if warnings := strings.Join(o.summary.Warnings, "\n"); !strings.Contains(warnings, "4 runs used another random stream") {
		t.Errorf("the warnings are\n%s", warnings)
	}
	for name, text := range before {
		if textOf(filepath.Join("shards/journal", name)) != text {
			t.Errorf("%s has changed", name)
		}
	}
}

func TestASweepOfTheReleaseLearnsTheDigestOfItsInit(t *testing.T) {
	inRelease(t)
	s := small(t, "contact", 3)
	s.Settings.Out, s.Settings.Size, s.Settings.Init = "init", "", "start.npy"
	s.Settings.SetParameter("lambda", "3")
	try(s).did(t, 1).says(t, "warning: init has no digest")
	if o := try(s).did(t, 0); strings.Contains(o.notes, "warning") {
		t.Errorf("a second time:\n%s", o.notes)
	}
	flipLastSite("start.npy")
	try(s).refused(t, "content of init start.npy")
}

func flipLastSite(path string) {
	edit(path, func(text string) string { return text[:len(text)-1] + string(text[len(text)-1]^1) })
}

func withInit(t *testing.T, replicas int) Sweep {
	s := small(t, "contact", replicas)
	s.Settings.Init = filepath.Join(t.TempDir(), "a.npy")
	put(s.Settings.Init, textOf("testdata/release-0.1/start.npy"))
	return s
}

func TestTheInitialStateIsKnownByItsContent(t *testing.T) {
	s := withInit(t, 1)
	try(s).did(t, 1)
	t.Chdir(t.TempDir())
	must(0, os.Rename(s.Settings.Init, "b.npy"))
	s.Settings.Init, s.Replicas = "b.npy", 2
	try(s).did(t, 1)

	flipLastSite("b.npy")
	s.Replicas = 3
	before := filesIn(s.Settings.Out)
	try(s).refused(t, "differs in the content of init b.npy")
	if !maps.Equal(filesIn(s.Settings.Out), before) {
		t.Error("a refusal has changed the folder")
	}
	s.Settings.Force = true
	try(s).did(t, 3)
}

func TestNoResultComesFromAnInitThatChangesMeanwhile(t *testing.T) {
	for _, changesBack := range []bool{false, true} {
		s, calls := withInit(t, 3), 0
		try(s).did(t, 3)
		want := csvFiles(s)
		s.Settings.Out = t.TempDir()
		must(0, os.Chtimes(s.Settings.Init, time.Time{}, time.Now().Add(-time.Hour)))
		s.Workers = []Worker{func(ctx context.Context, task Task) (Result, error) {
			if calls++; calls == 2 {
				flipLastSite(task.Init)
				if changesBack {
					defer flipLastSite(task.Init)
				}
			}
			return task.Run(ctx, nil)
		}}
		if changesBack {
			try(s).did(t, 3)
		} else {
			try(s).refused(t, "a.npy has changed since the sweep began")
			flipLastSite(s.Settings.Init)
			try(s).did(t, 2)
		}
		if calls != 4 || csvFiles(s) != want {
			t.Errorf("after %d runs, want 4, the tables are\n%s\nwant\n%s", calls, csvFiles(s), want)
		}
	}
}

func TestForceRemovesOnlyWhatTheSweepWrote(t *testing.T) {
	s := small(t, "contact", 2)
	for _, s.Shard = range []Shard{{0, 3}, {1, 3}, {2, 3}} {
		must(0, try(s).err)
	}
	earlier := textOf(inOut(s, "journal/1-of-3/results.jsonl"))
	mine := []string{
		"journal/lab.md", "journal/1-of-3/lab.md", "journal/1-of-3/old/results.jsonl", "journal/backup/results.jsonl",
		"journal/.settings-1/lab.md", "lab.md", curvesFile, phaseFile,
	}
	for _, name := range mine {
		put(inOut(s, name), earlier)
	}
	elsewhere := t.TempDir()
	put(filepath.Join(elsewhere, journalFile), earlier)
	for _, name := range []string{"journal/4-of-4", "journal/linked"} {
		if err := os.Symlink(elsewhere, inOut(s, name)); err != nil {
			t.Skip(err)
		}
		mine = append(mine, name+"/"+journalFile)
	}

	// With the same seed, a result that stayed would pass for one of the new sweep.
	s.Shard, s.Settings.Force, s.Settings.Time = Shard{}, true, new(50.0)
	try(s).did(t, 2).says(t, "4-of-4.results.jsonl is not read")
	for _, name := range mine {
		if text, err := os.ReadFile(inOut(s, name)); string(text) != earlier {
			t.Errorf("%s is lost: %v", name, err)
		}
	}
	for _, name := range []string{"journal/1-of-3/results.jsonl", "journal/2-of-3", "journal/3-of-3", "journal/.settings-1/sweep.json"} {
		if _, err := os.Lstat(inOut(s, name)); err == nil {
			t.Errorf("%s is still there", name)
		}
	}
	s.Settings.Force = false
	try(s).did(t, 0)

	s.Settings.Force, s.Axes = true, small(t, "contact", 1, "lambda=1,2").Axes
	try(s).refused(t, "summary.png is in the way")
}

func TestAJournalOnAnotherDiskIsClearedButNotALinkedResult(t *testing.T) {
	s, disk := small(t, "contact", 1), t.TempDir()
	if err := os.Symlink(disk, inOut(s, journalDir)); err != nil {
		t.Skip(err)
	}
	try(s).did(t, 1)
	s.Settings.Force = true
	try(s).did(t, 1)

	kept := filepath.Join(t.TempDir(), "kept")
	must(0, os.Rename(filepath.Join(disk, "1-of-1", journalFile), kept))
	must(0, os.Symlink(kept, inOut(s, firstJournal)))
	before := filesIn(s.Settings.Out)
	try(s).refused(t, "results.jsonl is in the way")
	if !maps.Equal(filesIn(s.Settings.Out), before) {
		t.Error("a refusal has changed the folder")
	}
}

func TestForceRefusesASweepThatIsRunning(t *testing.T) {
	s := small(t, "contact", 2)
	s.Shard = Shard{1, 2}
	try(s).did(t, 1)
	running := must(folder.Make(inOut(s, "journal/2-of-2")))
	defer func() { must(0, running.Close()) }()
	s.Shard, s.Settings.Force = Shard{}, true
	try(s).refused(t, "in use")
	if textOf(running.Path(journalFile)) == "" {
		t.Error("its journal is empty")
	}
}

func TestAFolderWithAUsersFilesIsRefused(t *testing.T) {
	for _, name := range []string{"journal", "journal/lab.md", firstJournal, SummaryFile, recordFile} {
		s := small(t, "contact", 1)
		put(inOut(s, name), "my own")
		for _, s.Settings.Force = range []bool{false, true} {
			try(s).refused(t, "in the way")
		}
		if files := filesIn(s.Settings.Out); !maps.Equal(files, map[string]string{name: "my own"}) {
			t.Errorf("beside %s there are now %v", name, slices.Collect(maps.Keys(files)))
		}
	}
}

// reformatted sorts the members of each JSON value, and gives each a line.
func reformatted(text string) string {
	var out bytes.Buffer
	decoder, encoder := json.NewDecoder(strings.NewReader(text)), json.NewEncoder(&out)
	encoder.SetIndent("", "\t")
	for decoder.More() {
		var value any
		must(0, decoder.Decode(&value))
		must(0, encoder.Encode(value))
	}
	return out.String()
}

func TestFilesThatAnEditorSavedAgainGiveTheCleanResult(t *testing.T) {
	clean := small(t, "contact", 3)
	try(clean).did(t, 3)
	for name, save := range map[string]func(string) string{
		"CRLF":     strings.NewReplacer("\n", "\r\n").Replace,
		"CR":       strings.NewReplacer("\n", "\r").Replace,
		"one line": strings.NewReplacer("\n", " ").Replace,
		"BOM":      func(text string) string { return "\ufeff" + strings.TrimSpace(text) + "\n\n" },
		"UTF-16": func(text string) string {
			return must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text))
		},
		"reformatted": reformatted,
	} {
		t.Run(name, func(t *testing.T) {
			s := small(t, "contact", 2)
			try(s).did(t, 2)
			for _, file := range []string{recordFile, firstJournal, "journal/.settings-1/sweep.json"} {
				edit(inOut(s, file), save)
			}
			s.Settings.Seed, s.Replicas = nil, 3
			if o := try(s).did(t, 1); csvFiles(s) != csvFiles(clean) || strings.Contains(o.notes, "warning") {
				t.Errorf("%s%s", o.notes, csvFiles(s))
			}
		})
	}
}

func TestAChangedResultIsNamedAndDoneAgain(t *testing.T) {
	for _, c := range []struct{ old, new, says string }{
		{`"mean":[0.`, `"mean":[1.`, "have been changed.*line 2"},
		{`"sigma"`, `"width"`, "have been changed.*line 2"},
		{`"columns":`, `columns:`, "have been changed.*line 2"},
		{`}],"checksum"`, "\n", "cut short.*line 2"},
		{`"replica":1`, `"replica":2`, "1 results are left out.*seed 7.*line 2"},
	} {
		s := small(t, "contact", 2)
		s.Settings.Threads = 1
		try(s).did(t, 2)
		want := csvFiles(s)
		edit(inOut(s, firstJournal), func(text string) string { return strings.Replace(text, c.old, c.new, 1) })
		try(s).did(t, 1).says(t, "warning: .*"+c.says)
		if csvFiles(s) != want {
			t.Errorf("with %s, the tables are\n%s", c.new, csvFiles(s))
		}
	}
}

func TestAChangedRecordIsRefusedWithItsCause(t *testing.T) {
	for _, c := range []struct{ old, new, says string }{
		{`"time": 100`, `"time": 50`, "sweep.json differs in time"},
		{`"seed": 7`, `"seed": 8`, "sweep.json differs in seed"},
		{`"time": 100,`, `"time": 100`, `sweep.json: line \d+ is not JSON: invalid character`},
		{`"replicas": 1`, `"replicas": 1.5`, `sweep.json: line \d+: replicas cannot be a JSON number 1.5`},
		{recordFormat, "notes", "sweep.json does not hold the settings of a sweep"},
	} {
		s := small(t, "contact", 1)
		try(s).did(t, 1)
		want := textOf(inOut(s, recordFile))
		put(inOut(s, recordFile), strings.Replace(want, c.old, c.new, 1))
		try(s).refused(t, c.says+".*remove it")
		must(0, os.Remove(inOut(s, recordFile)))
		if try(s).did(t, 0); textOf(inOut(s, recordFile)) != want {
			t.Errorf("it is written again as\n%s", textOf(inOut(s, recordFile)))
		}
	}
}

func FuzzEntries(f *testing.F) {
	f.Add(textOf("testdata/release-0.1/init/" + firstJournal))
	f.Add(`{"point":"a","columns":[`)
	f.Fuzz(func(t *testing.T, damage string) {
		const whole = `{"point":"last","replica":1,"seed":5}`
		var last *checkedEntry
		for _, last = range entries([]byte(damage + "\n" + whole)) {
			continue
		}
		if last == nil || last.Point != "last" {
			t.Errorf("the entry after %q is lost", damage)
		}
	})
}

func TestNotesNameTheirPoints(t *testing.T) {
	notes := func(vary ...string) []string {
		s := small(t, "contact", 1, vary...)
		s.Settings.Time, s.Settings.Sample, s.Settings.Backend = new(10.3), 0.3, "cpu"
		g := must(s.grid())
		return g.notes.lines(s.Axes, len(g.points))
	}
	var want []string
	for _, point := range []string{"lambda=2.3", "lambda=1.1"} {
		for _, note := range notes(point) {
			want = append(want, note+" (at "+point+")")
		}
	}
	for _, got := range [][]string{notes("lambda=2.3,1.1"), notes("size=16,32", "lambda=2.3,1.1")} {
		if !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want))) || len(want) == 0 {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	if got, want := notes("size=16,32"), notes(); !slices.Equal(got, want) {
		t.Errorf("notes that hold everywhere are %q, want %q", got, want)
	}
}

func TestManyNotesStayShortAndHideNoRareOne(t *testing.T) {
	var notes pointNotes
	axis := Axis{Name: "r", Values: make([]string, MaxPoints)}
	for i := range MaxPoints {
		p := &point{indices: []int{i}, values: []string{fmt.Sprint(i)}, name: fmt.Sprint("r=", i)}
		notes.add(fmt.Sprint("using ", float64(i)/1e9), p)
		if i >= MaxPoints-2 {
			notes.add("warning: rare", p)
		}
	}
	want := []string{
		"using 0 (at r=0)", "using 1e-09 (at r=1)", "using 2e-09 (at r=2)",
		"using 3e-09 (at r=3); likewise, with other numbers, at r=4 and r=5 and r=6 and r=7 and 99992 more",
		"warning: rare (at r=99998 and r=99999)",
	}
	if got := notes.lines([]Axis{axis}, MaxPoints); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}
