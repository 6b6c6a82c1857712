package sweep

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/run/sim"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// small varies nothing over more than one value unless asked, since plots take most of the time.
func small(t *testing.T, name string, replicas int, vary ...string) Sweep {
	s := Sweep{
		Settings: sim.Settings{Model: must(model.Lookup(name)), Size: "16", Time: new(100.0), Seed: new(uint64(7)), Out: t.TempDir()},
		Argument: name, Replicas: replicas, Note: func(string) {}, Progress: func(int, int) {},
	}
	for _, text := range vary {
		s.Axes = append(s.Axes, must(ParseAxis(text, s.Settings.Model)))
	}
	return s
}

func csvFiles(s Sweep) string {
	return string(must(os.ReadFile(filepath.Join(s.Settings.Out, SummaryFile)))) + string(must(os.ReadFile(filepath.Join(s.Settings.Out, runsFile))))
}

func cell(s Sweep, file string, row int, column string) string {
	rows := must(csv.NewReader(strings.NewReader(string(must(os.ReadFile(filepath.Join(s.Settings.Out, file)))))).ReadAll())
	return rows[row][slices.Index(rows[0], column)]
}

func viaJSON[T any](value T) (copied T) {
	must(0, json.Unmarshal(must(json.Marshal(value)), &copied))
	return copied
}

func TestEveryWayOfDistributingGivesOneResult(t *testing.T) {
	fresh := func() Sweep { return small(t, "contact", 6, "lambda=1.7") }
	whole := fresh()
	must(whole.Run(t.Context()))

	sharded := fresh()
	for _, text := range []string{"0/3", "1/3", "2/3"} {
		sharded.Shard = must(ParseShard(text))
		if summary := must(sharded.Run(t.Context())); (summary.Missing == 0) != (text == "2/3") {
			t.Errorf("after shard %s, %d runs are missing", text, summary.Missing)
		}
	}

	resumed, calls := fresh(), 0
	resumed.Workers = []Worker{func(ctx context.Context, task Task) (Result, error) {
		if calls++; calls == 4 {
			return Result{}, context.Canceled
		}
		result, err := viaJSON(task).Run(ctx, nil)
		return viaJSON(result), err
	}}
	if _, err := resumed.Run(t.Context()); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v, want a cancellation", err)
	}
	journal := filepath.Join(resumed.Settings.Out, journalDir, "1-of-1", journalFile)
	must(0, os.Truncate(journal, must(os.Stat(journal)).Size()-20))
	resumed.Settings.Seed = nil
	must(resumed.Run(t.Context()))
	if calls != 8 {
		t.Errorf("%d calls, want 6 and one each for the cancelled and the torn run", calls)
	}

	extended := fresh()
	for _, extended.Replicas = range []int{2, 6} {
		must(extended.Run(t.Context()))
	}
	for name, other := range map[string]Sweep{"sharded": sharded, "resumed": resumed, "extended": extended} {
		if csvFiles(other) != csvFiles(whole) {
			t.Errorf("the %s sweep differs:\n%s\n%s", name, csvFiles(other), csvFiles(whole))
		}
	}
}

func TestTheRecordedCommandRepeatsARun(t *testing.T) {
	for _, replicas := range []int{2, 20} { // Only the second are bundled.
		checkCommand(t, small(t, "lipowski", replicas, "r=0.5", "dim=2"))
	}
}

func checkCommand(t *testing.T, s Sweep) {
	t.Helper()
	s.BurnIn = new(20.0)
	must(s.Run(t.Context()))
	words := strings.Fields(cell(s, runsFile, 2, "command"))
	settings := sim.Settings{Model: must(model.Lookup(words[2]))}
	for pair := range slices.Chunk(words[3:], 2) {
		must(0, settings.Set(pair[0][2:], pair[1]))
	}
	simulation := must(must(settings.Resolve()).Open())
	var prey []float64
	must(0, simulation.Series(t.Context(), func(_ float64, row []float64) error { prey = append(prey, row[0]); return nil }))
	must(0, simulation.Close())
	for column, want := range map[string]float64{"prey_mean": analysis.Mean(prey[20:]).Value, "prey_chi": 256 * analysis.Variance(prey[20:]).Value} {
		if got := must(strconv.ParseFloat(cell(s, runsFile, 2, column), 64)); got != want {
			t.Errorf("%s is %v, but the run gives %v", column, got, want)
		}
	}
}

// Without births, the last of N sites empties after 1 + 1/2 + … + 1/N on average.
func TestExtinctionTimeOfPureDecay(t *testing.T) {
	s := small(t, "contact", 100, "lambda=0")
	s.Settings.Sample, s.Settings.Backend = 0.25, "reference"
	must(s.Run(t.Context()))
	want := s.Settings.Sample / 2
	for n := 1.0; n <= 256; n++ {
		want += 1 / n
	}
	got, deviation := number(s, SummaryFile, "extinction_time"), number(s, SummaryFile, "extinction_time_error")
	if math.Abs(got-want) > 4*deviation || math.Abs(deviation/(math.Pi/math.Sqrt(600))-1) > 0.4 || number(s, SummaryFile, "survival") != 0 || number(s, SummaryFile, "occupied_mean") != 0 {
		t.Errorf("extinction after %v ± %v, want %v, in\n%s", got, deviation, want, csvFiles(s))
	}
}

func TestRangesHoldBothEndsWithoutRoundingNoise(t *testing.T) {
	for text, want := range map[string]string{
		"r=0.1:0.3:0.1": "0.1 0.2 0.3", "R = 0.3:0:-0.1": "0.3 0.2 0.1 0", "r=.50,0.5,0:1:0.4,": "0.5 0 0.4 0.8",
		"size=32:128:x2,64X32,1e6": "32 64 128 64x32 1000000", "dt=1/8,1/16": "0.125 0.0625",
	} {
		if got := strings.Join(must(ParseAxis(text, must(model.Lookup("lipowski")))).Values, " "); got != want {
			t.Errorf("%s gives %s, want %s", text, got, want)
		}
	}
}
