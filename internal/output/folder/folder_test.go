package folder

import (
	"fmt"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/lotka-sim/lotka/internal/output/checkpoint"
)

func TestSnapshotNamesSortByTime(t *testing.T) {
	for _, every := range []float64{1, 2.5, 0.05, 1.0 / 3, 1.0 / 26, 1e-6, 1000} {
		record := Record{SnapshotEvery: every}
		before := ""
		for k := range 1200 {
			snapshot := Dir("run").snapshotAt(float64(k)*every, every)
			if snapshot.Path <= before || !record.isAt(snapshot.Time, float64(k)*every) {
				t.Fatalf("every %v: snapshot %d is %v, after %s", every, k, snapshot, before)
			}
			before = snapshot.Path
		}
	}
}

func TestSeriesReadsBackExactlyWithoutACutRow(t *testing.T) {
	f, err := Make(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	series, err := f.OpenSeries([]string{"prey", "predators"}, checkpoint.Mark{})
	if err != nil {
		t.Fatal(err)
	}
	want := [][]float64{{0, 1.0 / 3, 5e-324}, {1e6, 1e300, math.NaN()}, {1e6 + 0.25, 0.125, 0.375}}
	var failures []error
	for _, row := range want {
		failures = append(failures, series.Add(row[0], row[1:]))
	}
	mark, err := series.Sync()
	failures = append(failures, err, series.Close(), f.Close(), os.Truncate(f.Path(SeriesFile), mark.Bytes-2))
	var got [][]float64
	failures = append(failures, f.ReadSeries(func(t float64, row []float64) error {
		got = append(got, append([]float64{t}, row...))
		return nil
	}))
	if slices.ContainsFunc(failures, func(err error) bool { return err != nil }) || fmt.Sprint(got) != fmt.Sprint(want[:2]) {
		t.Errorf("got %v, want %v: %v", got, want[:2], failures)
	}
	if intact, err := f.HasSeries(mark); intact || err != nil {
		t.Errorf("a cut series passes for whole: %v", err)
	}
}
