package analyze

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/output/folder"
	"github.com/lotka-sim/lotka/internal/run/sim"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func twoStates(reactions ...string) *model.Definition {
	return must(model.Source{Name: "own", States: []string{"A", "B"}, Reactions: reactions}.Define())
}

// ran returns a finished run. Flags holds names and values in turn.
func ran(t *testing.T, definition *model.Definition, flags string) *sim.Result {
	t.Helper()
	settings := sim.Settings{Model: definition, Out: t.TempDir()}
	for words := strings.Fields(flags); len(words) > 0; words = words[2:] {
		must(0, settings.Set(words[0], words[1]))
	}
	return must(must(settings.Resolve()).Run(t.Context(), sim.Hooks{}))
}

// analysed holds a summary by "quantity of", with the notes.
type analysed struct {
	values map[string]analysis.Estimate
	notes  string
	dir    folder.Dir
}

func analyse(t *testing.T, request Request) (a analysed) {
	t.Helper()
	request.Distance, request.Note = 48, func(note string) { a.notes += note + "\n" }
	summary, out, err := request.Run(t.Context())
	must(0, err)
	a.values, a.dir = map[string]analysis.Estimate{}, folder.Dir(out)
	for _, row := range summary.Rows {
		value, _ := row[2].(float64)
		deviation, _ := row[3].(float64)
		a.values[strings.TrimSpace(row[0].(string)+" "+row[1].(string))] = analysis.Estimate{Value: value, Error: deviation}
	}
	return a
}

// meets wants a value within three of its errors, and those below a third of it.
func (a analysed) meets(t *testing.T, name string, want float64) {
	t.Helper()
	if got := a.values[name]; !(math.Abs(got.Value-want) <= 3*got.Error && got.Error <= want/3) {
		t.Errorf("%s is %v, want %v\n%s", name, got, want, a.notes)
	}
}

func (a analysed) says(t *testing.T, text string) {
	t.Helper()
	if !strings.Contains(a.notes, text) {
		t.Errorf("no %q in\n%s", text, a.notes)
	}
}

func TestAveragesEndBeforeAnExtinction(t *testing.T) {
	result := ran(t, must(model.Lookup("contact")), "size 16 set lambda=1.75 time 40000 seed 4")
	summary, a := result.Record.Summary, analyse(t, Request{Dir: result.Dir})
	died := *summary.Columns[0].ExtinctAt
	if mean := a.values["mean occupied"]; a.values["extinction_time occupied"].Value != died || summary.To != died-1 ||
		a.values["burn_in"].Value != summary.From || math.Abs(mean.Value-*summary.Columns[0].Mean) > 1e-12 {
		t.Errorf("the run has %+v, and the analysis %v", summary, a.values)
	}
	a.says(t, "occupied died out at t =")
	a.says(t, "no state from before the extinction")
	a.meets(t, "mean occupied", 0.182)
	// A span of about 40 correlation times fixes χ to a quarter.
	if chi := a.values["chi occupied"].Value; math.Abs(chi/1.25-1) > 0.25 {
		t.Errorf("chi is %v", chi)
	}
	if left := analyse(t, Request{Dir: result.Dir, BurnIn: new(died + 1)}); left.values["mean occupied"] != (analysis.Estimate{}) {
		t.Errorf("after the extinction: %v", left.values)
	}
}

func TestASubcriticalDecayIsNoSteadyState(t *testing.T) {
	for seed := range 12 {
		if summary := ran(t, must(model.Lookup("contact")), fmt.Sprint("size 32 set lambda=1.5 time 400 seed ", seed)).Record.Summary; *summary.Columns[0].Mean != 0 {
			t.Errorf("seed %d: averages from t = %v to %v", seed, summary.From, summary.To)
		}
	}
}

func TestARunKnowsWhatHasDiedOut(t *testing.T) {
	blink := ran(t, twoStates("A -> B @ 0.000001", "B -> A @ 1"), "size 16 start A=1 time 100 seed 1")
	if lines := blink.Record.Summary.Extinctions(); lines != nil {
		t.Errorf("a state that returns: %v", lines)
	}
	late := ran(t, must(model.Lookup("contact")), "size 16 set lambda=0 time 99 sample 60 seed 1")
	between := ran(t, must(model.Lookup("contact")), "size 16 set lambda=0 time 50 sample 60 seed 1")
	if *late.Record.Summary.Columns[0].ExtinctAt != 60 || *between.Record.Summary.Columns[0].ExtinctAt != 50 {
		t.Error("the times of extinction are not those of the next sample, or of the end")
	}
	analyse(t, Request{Dir: between.Dir}).says(t, "died out after the last sample")
}

func TestBurnInWaitsForTheAmplitude(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes the demo's run")
	}
	dir := ran(t, must(model.Lookup("lipowski")), "size 128 time 1000 seed 1").Dir
	found, given := analyse(t, Request{Dir: dir}), analyse(t, Request{Dir: dir, BurnIn: new(200.0)})
	// With no burn-in, σ is lower by 0.003.
	if sigma, want := found.values["sigma prey"], given.values["sigma prey"]; math.Abs(sigma.Value-want.Value) > 0.0005 || found.values["burn_in"].Value < 100 {
		t.Errorf("σ is %v after a burn-in of %v, want %v", sigma, found.values["burn_in"], want)
	}
	// ρ(100) is at least 0.9.
	if envelope := found.values["envelope_decay_time prey"]; !(envelope.Value > 900) {
		t.Errorf("the envelope decays in %v", envelope)
	}
}

// Sites that flip each way at the rate k have the correlation time 1/2k.
func TestCorrelationTimeAgainstTheSample(t *testing.T) {
	fast := analyse(t, Request{Dir: ran(t, twoStates("A -> B @ 5", "B -> A @ 5"), "size 16 seed 1").Dir})
	if fast.says(t, "below the sampling interval"); !math.IsNaN(fast.values["autocorrelation_time A"].Value) {
		t.Errorf("got %v", fast.values["autocorrelation_time A"])
	}
	analyse(t, Request{Dir: ran(t, twoStates("A -> B @ 5", "B -> A @ 5"), "size 16 seed 1 sample 0.05 time 300").Dir}).meets(t, "autocorrelation_time A", 0.1)
}

// The noisy voter model in 1D has C(r) = exp(−r/ξ)/4, with cosh(1/ξ) = 1 + 2·noise.
func TestCorrelationOnASmallLattice(t *testing.T) {
	voter := twoStates("A + B -> B + B @ 1", "B + A -> A + A @ 1", "A -> B @ 0.005", "B -> A @ 0.005")
	dir := ran(t, voter, "dim 1 size 128 time 40000 sample 10 snapshot-every 200 seed 1 backend reference").Dir
	a := analyse(t, Request{Dir: dir, States: 200})
	a.meets(t, "correlation_length A", 1/math.Acosh(1.01))
	if text := string(must(os.ReadFile(a.dir.Path("correlation.csv")))); !regexp.MustCompile(`\nA,A,0,0\.2(49|50)`).MatchString(text) {
		t.Errorf("C(0) is not 1/4 in\n%.200s", text)
	}
	one := analyse(t, Request{Dir: dir, At: new(40000.0)})
	if length := one.values["correlation_length A"]; length.Error < length.Value/4 {
		t.Errorf("one state gives %v", one.values["correlation_length A"])
	}
}

// The streaks have C(r) = keep^r / 4.
func TestCorrelationLengthsHaveHonestErrors(t *testing.T) {
	const trials, length = 200, 4.0
	for _, c := range []struct{ sites, states int }{{64, 40}, {128, 16}, {128, 1}, {512, 1}, {1024, 4}} {
		random, shape := rand.New(rand.NewPCG(1, 2)), lattice.Shape{c.sites}
		var given, one, two float64
		for range trials {
			var s *space
			for state := range c.states {
				dense, densities := streaksFrom(random, shape, math.Exp(-1/length))
				if s == nil {
					s = newSpace(densities, 48, mostSites)
				}
				s.times = append(s.times, float64(state))
				must(0, s.add(t.Context(), dense.Array, dense))
			}
			if _, got, _ := s.correlation(0, shape, 0); !math.IsNaN(got.Error) {
				distance := math.Abs(got.Value-length) / got.Error
				given, one, two = given+1, one+math.Floor(min(1, 1/distance)), two+math.Floor(min(1, 2/distance))
			}
		}
		if t.Logf("%+v: %v errors cover %.2f and %.2f", c, given, one/given, two/given); given < 0.75*trials || one < 0.58*given || two < 0.88*given {
			t.Error("too few")
		}
	}
}
