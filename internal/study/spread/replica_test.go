package spread

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/output/tables"
)

const walker = "empty A; A + empty -> empty + A @ k"

func TestWaitsAreExponential(t *testing.T) {
	const draws = 1 << 20
	z, g := newZiggurat(), newGenerator(1, 0)
	bounds, beyond := []float64{0.01, 0.05, 0.3, 1, 3, 7, 8.5}, make([]int, 7)
	for range draws {
		wait := z.finish(&g, g.next())
		for i := 0; i < len(bounds) && wait > bounds[i]; i++ {
			beyond[i]++
		}
	}
	for i, bound := range bounds {
		agree(t, fmt.Sprint("the share beyond ", bound), tables.Proportion(beyond[i], draws), exactly(math.Exp(-bound)))
	}
	if top, lowest := z[layers-1]*(1-math.Exp(-z[layers-1])), z[0]*math.Exp(-tailStart); math.Abs(top/lowest-1) > 1e-9 {
		t.Errorf("the top layer has the area %v, and the lowest %v", top, lowest)
	}
}

func TestPureDeath(t *testing.T) {
	for _, row := range resultOf(t, "empty A; A -> empty @ k", "set k=0.5 time 8 replicas 20000 samples-per-decade 2").Rows {
		agree(t, fmt.Sprint("survival at ", row.Time), row.Survival, exactly(math.Exp(-row.Time/2)))
		agree(t, "count", row.Count, exactly(row.Survival.Value))
		agree(t, "r2", row.R2, exactly(0))
	}
}

func TestALoneWalkerDiffuses(t *testing.T) {
	for dim := 1; dim <= 3; dim++ {
		result := resultOf(t, walker, fmt.Sprint("set k=2 time 100 replicas 1500 origin A dim ", dim))
		agree(t, "r2", result.Last().R2, exactly(200))
		agree(t, "z", result.Exponents.Z, exactly(1))
		if e := result.Exponents; e.Delta != exactly(0) || e.Eta != exactly(0) || result.Warnings != nil {
			t.Errorf("in %dD the exponents are %+v, with the warnings %q", dim, e, result.Warnings)
		}
	}
}

// The contact process survives from one site as often as a site is occupied after a full start.
func TestTheContactProcessIsSelfDual(t *testing.T) {
	skipIfShort(t)
	for _, keys := range []string{"dim 1 set lambda=3.3 size 8192", "dim 2 set lambda=1.65 size 96"} {
		var densities []float64
		for seed := range 16 {
			job, err := settingsOf(t, "contact", fmt.Sprint(keys, " time 8 backend reference seed ", seed)).Resolve()
			must(t, err)
			full, err := job.Open()
			must(t, err)
			must(t, full.AdvanceTo(t.Context(), full.Steps, nil))
			row, err := full.Measure()
			must(t, errors.Join(err, full.Close()))
			densities = append(densities, row[0])
		}
		agree(t, keys+": survival", resultOf(t, "contact", keys+" time 8 replicas 50000").Last().Survival, analysis.Average(densities))
	}
}

func TestTheContactLoopEqualsTheGeneralOne(t *testing.T) {
	for _, c := range [][2]string{{"contact", "dim 1 set lambda=4"}, {"contact", "dim 3 set lambda=1.5"}, {sir, "set k=5 count R"}, {"R I S; S + I -> I + I @ 5; I -> R @ 1", "dim 2"}} {
		fast, general := ensembleOf(t, c[0], c[1], 0.5, 3, 10), ensembleOf(t, c[0], c[1], 0.5, 3, 10)
		general.contact = nil
		must(t, errors.Join(fast.grow(t.Context(), 200, 1, nil), general.grow(t.Context(), 200, 1, nil)))
		if fast.contact == nil || !reflect.DeepEqual(fast.sums, general.sums) {
			t.Errorf("%v: the rule is %v, and the counts are %v and %v", c, fast.contact, fast.mean(meanCount, 2), general.mean(meanCount, 2))
		}
	}
}

func TestSumsDependOnNeitherThreadsNorBatches(t *testing.T) {
	whole := ensembleOf(t, "lipowski", "dim 2 set r=0.2", 1, 10)
	must(t, whole.grow(t.Context(), 700, 1, nil))
	for _, threads := range []int{2, 7, 300} {
		parts := ensembleOf(t, "lipowski", "dim 2 set r=0.2", 1, 10)
		for _, replicas := range []int{5, 300, 700} {
			must(t, parts.grow(t.Context(), replicas, threads, nil))
		}
		if !reflect.DeepEqual(whole.sums, parts.sums) {
			t.Errorf("%d threads give other sums than one", threads)
		}
	}
}

func TestAnOverflowIsTheSameOnAnyThreads(t *testing.T) {
	var first string
	for _, threads := range []int{1, 2, 9} {
		err := ensembleOf(t, "contact", "set lambda=1.7 max-sites 60", 50).grow(t.Context(), 1e9, threads, nil)
		if !errors.As(err, new(*overflow)) || threads > 1 && err.Error() != first {
			t.Fatalf("%d threads give %v, and one %s", threads, err, first)
		}
		first = err.Error()
	}
}

func TestErrorsMatchTheScatterOfSeeds(t *testing.T) {
	skipIfShort(t)
	const seeds = 60
	var values, variances [4][]float64
	for seed := range seeds {
		last := resultOf(t, "contact", fmt.Sprint("dim 1 set lambda=3.3 time 10 replicas 1000 samples-per-decade 1 seed ", seed)).Last()
		for i, e := range []analysis.Estimate{last.Count, last.R2, last.Slopes.Eta, last.Slopes.Z} {
			values[i], variances[i] = append(values[i], e.Value), append(variances[i], e.Error*e.Error)
		}
	}
	for i := range values {
		ratio := stat.StdDev(values[i], nil) / math.Sqrt(stat.Mean(variances[i], nil))
		agree(t, fmt.Sprint("scatter over error of quantity ", i), analysis.Estimate{Value: ratio, Error: 1 / math.Sqrt(2*seeds)}, exactly(1))
	}
}

func TestPagesFollowAWalker(t *testing.T) {
	skipIfShort(t)
	e := ensembleOf(t, walker, "dim 3 origin A")
	tidied, hoarding := newReplica(e.dynamics, 3), newReplica(e.dynamics, 3)
	for _, r := range []*replica{tidied, hoarding} {
		r.begin(e.origin, newGenerator(1, 0))
	}
	for range 150 {
		tidied.advance(math.Inf(1), ticksPerCheck)
		hoarding.advance(math.Inf(1), ticksPerCheck)
		tidied.tidy()
	}
	if len(tidied.pages) > fewPages+ticksPerCheck || len(hoarding.pages) < 3*fewPages {
		t.Errorf("%d pages are held, of %d that were visited", len(tidied.pages), len(hoarding.pages))
	}
	if got, want := tidied.squaredDistances(allStates), hoarding.squaredDistances(allStates); got != want {
		t.Errorf("the walker ends at r2 = %v, want %v", got, want)
	}
}

// B walks for ever, but cannot bring A back. In the second model it can, so a count of 0 is not the end.
func TestAReplicaEndsOnlyWhenItsCountIsZeroForGood(t *testing.T) {
	const decay = "O A B; A -> B @ 1; B + O -> O + B @ 1"
	if result := resultOf(t, decay, "origin A background O time 1e12 replicas 100"); result.Events > 100*100 {
		t.Errorf("100 replicas took %d events", result.Events)
	}
	agree(t, "survival", resultOf(t, decay+"; B -> A @ 1", "origin A background O time 20 replicas 2000").Last().Survival, exactly(0.5))
}

func TestACancelledRunEnds(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	job := jobOf(t, walker, "origin A time 1e12")
	job.Progress = func(int, int) { cancel() }
	if _, err := job.Run(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want a cancellation", err)
	}
}

func BenchmarkEvents(b *testing.B) {
	for _, c := range [][2]string{
		{"contact", "dim 1 set lambda=3.297848"}, {"contact", "dim 2 set lambda=1.6488"}, {"contact", "dim 3 set lambda=1.31686"},
		{"antal-droz", "dim 2 set lambda_b=2.45"}, {"lipowski", "dim 2 set r=0.11"},
	} {
		b.Run(c[0]+" "+c[1], func(b *testing.B) {
			e := ensembleOf(b, c[0], c[1], 1, 10, 100, 1000)
			for b.Loop() {
				must(b, e.grow(b.Context(), e.replicas+1000, 1, nil))
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(e.ticks()), "ns/event")
		})
	}
}
