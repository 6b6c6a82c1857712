package bench

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/simd"
)

func TestRatiosStayWithinAModelAndSize(t *testing.T) {
	row := func(size string, name backend.Name, set simd.Set, threads int, speed float64) Row {
		return Row{Model: "m", Size: size, Backend: name, SIMD: set, Threads: threads, Median: speed, Slowest: 0.9 * speed, Fastest: 1.1 * speed}
	}
	report := Report{Rows: []Row{
		row("8", backend.Reference, "", 1, 0.5), row("8", backend.CPU, simd.AVX2, 1, 4), row("8", backend.CPU, simd.None, 1, 1),
		row("8", backend.CPU, simd.AVX2, 2, 6), row("16", backend.CPU, simd.AVX2, 2, 6),
	}}
	report.compare()
	if got := report.Rows[3]; got.TimesReference != 12 || got.TimesOneThread != 1.5 || math.Abs(got.Spread-0.1) > 1e-12 {
		t.Errorf("got %#v", got)
	}
	if got := report.Rows[4]; got.TimesReference != 0 || got.TimesOneThread != 0 {
		t.Errorf("a size without other rows got %#v", got)
	}
	if want := "| 8    | cpu avx2  |       2 |       6.00 |    10% |        12.0 |       1.50 |"; !strings.Contains(report.String(), want) {
		t.Errorf("want %s in\n%s", want, &report)
	}
}

func TestEveryModelHasCasesThatEveryBackEndAccepts(t *testing.T) {
	jobs, refusals, err := planJobs(Cases(""), Options{}.withDefaults())
	if err != nil || len(refusals) > 0 {
		t.Fatal(err, refusals)
	}
	for _, definition := range model.Builtins() {
		if !slices.ContainsFunc(jobs, func(j job) bool { return j.Model == definition.Name }) {
			t.Errorf("%s has no case", definition.Name)
		}
	}
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Run(ctx, Cases("")[:1], Options{NoGPU: "not needed"}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
