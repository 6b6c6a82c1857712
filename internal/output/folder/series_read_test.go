package folder

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/checkpoint"
)

// testRun is a finished run's record, and its series as rows of t, prey and predators.
type testRun struct {
	*Record
	rows [][3]float64
}

// newTestRun has 41 rows half a unit apart, which scatter by 0.02 about 0.3 and 0.6.
func newTestRun(modelName string) testRun {
	run := testRun{Record: &Record{
		Status: Finished, ModelName: modelName, Size: lattice.Shape{28, 44}, Sample: 0.5, Time: 20, Columns: []string{"prey", "predators"},
	}}
	random := rand.New(rand.NewPCG(1, 2))
	for k := range 41 {
		row := [3]float64{float64(k) / 2, 0.3 + 0.02*random.NormFloat64(), 0.6 + 0.02*random.NormFloat64()}
		if modelName != "hawick" {
			row[1], row[2] = math.Round(row[1]*1232)/1232, math.Round(row[2]*1232)/1232
		}
		run.rows = append(run.rows, row)
	}
	run.Checksums = map[string]checkpoint.Mark{SeriesFile: markOfText(run.text("%v,%v,%v\n"))}
	return run
}

func markOfText(text string) (mark checkpoint.Mark) {
	_, _ = mark.Write([]byte(text))
	return mark
}

func (r testRun) text(format string) string {
	text := "t,prey,predators\n"
	for _, row := range r.rows {
		text += fmt.Sprintf(format, row[0], row[1], row[2])
	}
	return text
}

// edit changes the lines of the clean file, of which the header has index 0.
func (r testRun) edit(change func(lines []string) []string) string {
	return strings.Join(change(slices.Collect(strings.Lines(r.text("%v,%v,%v\n")))), "")
}

// with puts other text in place of a line, counted from 1.
func (r testRun) with(line int, text string) string {
	return r.edit(func(lines []string) []string { return slices.Replace(lines, line-1, line, text) })
}

func (r testRun) columns(from, to int) [][]float64 {
	columns := make([][]float64, 2)
	for _, row := range r.rows[from:to] {
		columns[0], columns[1] = append(columns[0], row[1]), append(columns[1], row[2])
	}
	return columns
}

func folderWith(t testing.TB, name, text string) Dir {
	t.Helper()
	dir := Dir(t.TempDir())
	if err := os.WriteFile(dir.Path(name), []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return dir
}

func requireNotes(t *testing.T, name string, notes []string, pattern string) {
	t.Helper()
	if all := strings.Join(notes, "\n"); (all == "") != (pattern == "") || !regexp.MustCompile(pattern).MatchString(all) {
		t.Errorf("%s: the notes are %q, want %q", name, all, pattern)
	}
}

func TestAnEditedSeriesGivesItsRows(t *testing.T) {
	run := newTestRun("lipowski")
	clean := run.text("%v,%v,%v\n")
	for name, c := range map[string]struct {
		text     string
		from, to int
		note     string
	}{
		"clean":            {clean, 0, 41, ""},
		"no last line end": {strings.TrimSpace(clean), 0, 41, ""},
		"CR":               {strings.ReplaceAll(clean, "\n", "\r"), 0, 41, ""},
		"swapped":          {strings.Replace(run.text("%[3]v,%[1]v,%[2]v\n"), "t,prey,predators", "predators,t,prey", 1), 0, 41, ""},
		"decimal commas":   {strings.NewReplacer(",", ";", ".", ",").Replace(clean), 0, 41, ""},
		"four decimals":    {run.text("%.4f,%.4f,%.4f\n"), 0, 41, ""},
		"nine digits":      {run.text("%v,%.9g,%.9g\n"), 0, 41, ""},
		"reversed":         {run.edit(func(l []string) []string { slices.Reverse(l[1:]); return l }), 0, 41, ""},
		"repeated":         {clean + clean, 0, 41, "repeats 41 of its rows"},
		"a mean below":     {clean + "\nmean,0.3,0.6\n", 0, 41, "no time on line 44"},
		"start cut":        {run.edit(func(l []string) []string { return slices.Delete(l, 1, 8) }), 7, 41, `^warning: .* begins at t = 3\.5`},
		"end cut":          {run.edit(func(l []string) []string { return l[:31] }), 0, 30, `^warning: .* ends at t = 14\.5, but the run reached t = 20`},
		"resumed between samples": {
			run.edit(func(l []string) []string { return slices.Replace(l, 1, 8, "3.4375,0.25,0.5\n") }), 7, 41, `t = 3\.4375 on line 2, between two samples`,
		},
	} {
		got, err := folderWith(t, SeriesFile, c.text).LoadSeries(t.Context(), run.Record)
		if err != nil || got.Start != run.rows[c.from][0] || !reflect.DeepEqual(got.Columns, run.columns(c.from, c.to)) {
			t.Errorf("%s: got %v, %v", name, got, err)
			continue
		}
		requireNotes(t, name, got.Notes, c.note)
	}
}

func TestASeriesThatWouldMisleadIsRefused(t *testing.T) {
	run := newTestRun("lipowski")
	for text, want := range map[string]string{
		run.with(1, "t,prey\n"):              "no column predators",
		run.with(5, ""):                      "t = 1 on line 4 is followed by t = 2 on line 5, but the run took a sample every 0.5",
		run.with(5, "x,0.3,0.6\n"):           "line 5 has no time",
		run.with(5, "1.7,0.3,0.6\n"):         "line 5 has t = 1.7, which is no multiple",
		run.with(5, "1,0.3,0.6\n"):           "lines 4 and 5 both have t = 1,",
		run.with(5, "1.5,NaN,0.6\n"):         "line 5 has prey = NaN",
		run.with(5, "1.5,0.3,-inf\n"):        "line 5 has predators = -Inf",
		run.with(5, "1.5,30,60\n"):           "line 5 has prey = 30, but a share",
		run.with(5, "1.5,-0.3,0.6\n"):        "line 5 has prey = -0.3, which cannot be negative",
		run.with(42, "20,0.3"):               "line 42 has no value for predators",
		run.text("%v,%.2f,%.2f\n"):           "prey has been rounded to steps of 0.01",
		run.text("%.0f,%v,%v\n"):             "both have t = 0",
		"t,prey,predators\n":                 "it has no rows",
		"PK\x03\x04\x14\x00\x06\x00\x08\x00": "workbook",
	} {
		if _, err := folderWith(t, SeriesFile, text).LoadSeries(t.Context(), run.Record); !usage.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	fields := newTestRun("hawick")
	fields.Checksums = nil
	if _, err := folderWith(t, SeriesFile, fields.text("%v,%.2g,%.2g\n")).LoadSeries(t.Context(), fields.Record); !strings.Contains(fmt.Sprint(err), "has been rounded") {
		t.Errorf("fields with two digits: %v", err)
	}
}

func TestChangedNumbersGetAWarning(t *testing.T) {
	sites, fields := newTestRun("lipowski"), newTestRun("hawick")
	for name, c := range map[string]struct {
		run        testRun
		text, note string
	}{
		"no count":      {sites, sites.with(5, "1.5,0.3001,0.5\n"), "prey = 0.3001 on line 5, which no count on 28x44 sites gives"},
		"another count": {sites, sites.with(5, "1.5,0.25,0.5\n"), "other numbers than the run wrote"},
		"names swapped": {sites, sites.with(1, "t,predators,prey\n"), "other numbers than the run wrote"},
		"a row more":    {sites, sites.text("%v,%v,%v\n") + "20.5,0.25,0.5\n", "goes on to t = 20.5"},
		"rounded":       {fields, fields.text("%v,%.6g,%.6g\n"), "prey has only 6 digits"},
		"all zeros":     {sites, sites.text("%[1]v,0,0\n"), "other numbers than the run wrote"},
	} {
		got, err := folderWith(t, SeriesFile, c.text).LoadSeries(t.Context(), c.run.Record)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		requireNotes(t, name, got.Notes, "^warning: .*"+c.note)
	}
}

// On 100 sites every density has two decimals, and is exact all the same.
func TestACoarseLatticeIsNotTakenForRounding(t *testing.T) {
	run := newTestRun("lipowski")
	run.Size = lattice.Shape{10, 10}
	for _, checksums := range []map[string]checkpoint.Mark{nil, run.Checksums} {
		run.Checksums = checksums
		if _, err := folderWith(t, SeriesFile, run.text("%v,%.2f,%.2f\n")).LoadSeries(t.Context(), run.Record); err != nil {
			t.Error(err)
		}
	}
}

func TestALastLineWithoutAnEndIsJudgedByTheRun(t *testing.T) {
	run := newTestRun("lipowski")
	unended := strings.TrimSpace(run.text("%v,%v,%v\n"))
	for _, c := range []struct {
		status   Status
		saved    float64
		cause    string
		cutBytes int
		rows     int
	}{
		{Stopped, 20, "", 0, 41},
		{Running, 20, "", 0, 41},
		{Running, 10, "", 3, 40},
		{Running, 10, "", 25, 40},
		{Failed, 10, "the prey passed their limit", 0, 41},
		{Failed, 10, "writing series.csv: the disk is full", 3, 40},
	} {
		run.Status, run.CheckpointTime, run.Error, run.Checksums = c.status, &c.saved, c.cause, nil
		got, err := folderWith(t, SeriesFile, unended[:len(unended)-c.cutBytes]).LoadSeries(t.Context(), run.Record)
		if err != nil || !reflect.DeepEqual(got.Columns, run.columns(0, c.rows)) {
			t.Fatalf("%+v: got %v, %v", c, got, err)
		}
		requireNotes(t, fmt.Sprint(c), got.Notes, map[int]string{40: "middle of line 42"}[c.rows])
	}
}

func TestAgesAreReadLikeTheSeries(t *testing.T) {
	const clean = "age,eaten,alive\n0,2000,30\n1,0,0\n2,5,1\n"
	record := &Record{Checksums: map[string]checkpoint.Mark{AgesFile: markOfText(clean)}}
	for _, text := range []string{clean, "alive;age;eaten\r1;2;5\r0;1;0\r30;0;2.000", "age,eaten,alive\n0,\"2,000\",30\n1,0,0\n2,5,1\n"} {
		got, err := folderWith(t, AgesFile, text).LoadAges(t.Context(), record)
		if err != nil || !reflect.DeepEqual(got, &Ages{Eaten: []float64{2000, 0, 5}, Alive: []float64{30, 0, 1}}) {
			t.Errorf("%q: got %v, %v", text, got, err)
		}
	}
	for text, want := range map[string]string{
		strings.Replace(clean, "1,0,0\n", "", 1): "line 3 has age 2 where 1 is due",
		strings.Replace(clean, "30", "0.3", 1):   "line 2 has alive = 0.3",
		strings.Replace(clean, "2,5,1\n", "", 1): "other rows or numbers than the run wrote",
		clean + "3,2005,31\n":                    "other rows or numbers than the run wrote",
	} {
		if got, err := folderWith(t, AgesFile, text).LoadAges(t.Context(), record); !strings.Contains(fmt.Sprint(got, err), want) {
			t.Errorf("%q: got %v, %v, want %q", text, got, err, want)
		}
	}
}

// FuzzSeries wants a refusal, or possible densities that are the run's own unless a note says otherwise.
func FuzzSeries(f *testing.F) {
	run := newTestRun("lipowski")
	run.rows, run.Time = run.rows[:3], 1
	clean := run.text("%v,%v,%v\n")
	run.Checksums[SeriesFile] = markOfText(clean)
	for _, text := range []string{
		clean, run.text("%.1f,%.4f,%.4f\r"), "\ufeffsep=;\r\n" + strings.NewReplacer(",", ";", ".", ",").Replace(clean) + "mean;30 %;1.000,5",
		"\"t\" \"prey\" \"predators\"\n\"1\" 0.25 0.5 1e-1\n", "\xff\xfet\x00\t\x00p\x00",
	} {
		f.Add([]byte(text), false)
	}
	dir := Dir(f.TempDir())
	f.Fuzz(func(t *testing.T, text []byte, killed bool) {
		if err := os.WriteFile(dir.Path(SeriesFile), text, 0o666); err != nil {
			t.Fatal(err)
		}
		record := *run.Record
		if killed {
			record.Status, record.CheckpointTime = Running, &record.Time
		}
		got, err := dir.LoadSeries(t.Context(), &record)
		if err != nil {
			if !usage.Is(err) {
				t.Fatal(err)
			}
			return
		}
		for i, column := range got.Columns {
			if len(column) == 0 || len(column) != len(got.Columns[0]) || !(slices.Min(column) >= 0 && slices.Max(column) <= 1 && got.Start >= 0) {
				t.Fatalf("got %v", got)
			}
			if got.Notes == nil && !slices.Equal(column[:min(3, len(column))], run.columns(0, 3)[i]) {
				t.Fatalf("got %v without a note", got)
			}
		}
	})
}
