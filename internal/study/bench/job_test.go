package bench

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/run/choose"
)

// twoWays counts 3 dispatches for a fused step, 30 for a split one and 1 for a sample, each of 5 work
// groups. An update takes twice as many bytes as a step takes dispatches.
type twoWays struct {
	lattice.Engine
	way  backend.Dispatch
	work opengl.Work
}

func (e *twoWays) Dispatch() (backend.Dispatch, string) { return e.way, "" }
func (e *twoWays) Work() opengl.Work                    { return e.work }

func (e *twoWays) Advance(steps int64, rows [][]float64) (int, error) {
	perStep := map[backend.Dispatch]int64{backend.Fused: 3, backend.Split: 30}[e.way]
	for _, row := range rows {
		e.work.Dispatches += steps*perStep + int64(min(len(row), 1))
	}
	filled, err := e.Engine.Advance(steps, rows)
	e.work.Groups, e.work.Bytes = 5*e.work.Dispatches, 2*perStep*int64(e.Updates())
	return filled, err
}

// onStandIn times Lipowski's model on a GPU whose auto takes split, and which fails to open where fault says so.
func onStandIn(t *testing.T, options Options, fault func(backend.Request) error) *Report {
	t.Helper()
	options.Backends, options.Repeat = []backend.Name{backend.GPU}, time.Millisecond
	options.prepare = func(request backend.Request) (*backend.Plan, error) {
		plan, err := choose.Plan(request)
		request.Backend = backend.CPU
		onCPU, refusal := choose.Plan(request)
		if err = errors.Join(err, refusal); err != nil {
			return nil, err
		}
		return plan.Through(func() (lattice.Engine, error) {
			if fault != nil && fault(plan.Request) != nil {
				return nil, fault(plan.Request)
			}
			engine, err := onCPU.Open()
			if plan.Dispatch == backend.Fused {
				return &twoWays{Engine: engine, way: backend.Fused}, err
			}
			return &twoWays{Engine: engine, way: backend.Split}, err
		}), nil
	}
	cases := []Case{{Model: "lipowski", Shapes: []lattice.Shape{{8, 8}}, OnCard: []lattice.Shape{{16, 16}}}}
	report, err := Run(t.Context(), cases, options)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

func waysOf(r *Report) string {
	var ways []string
	for _, row := range r.Rows {
		ways = append(ways, fmt.Sprint(row.Size, " ", row.Dispatch, " ", row.Auto))
	}
	return strings.Join(ways, ", ")
}

func TestBothWaysAreTimedAndCounted(t *testing.T) {
	report := onStandIn(t, Options{}, nil)
	if got := waysOf(report); got != "8x8 fused false, 8x8 split true" || report.Err() != nil {
		t.Fatalf("got %s, %v", got, report.Err())
	}
	for _, row := range report.Rows {
		if want := row.BytesPerUpdate * row.Median / report.Bandwidths[0].GigabytesPerSecond; want == 0 || math.Abs(row.BandwidthShare/want-1) > 1e-12 {
			t.Errorf("%s has a share of %v, want %v", row.Dispatch, row.BandwidthShare, want)
		}
	}
	// A unit of time is 4 steps and a sample.
	text, _ := json.Marshal(report)
	for _, want := range []string{
		`\| gpu fused  .*% \| +6.00 \| +13 \| +5 \|\n`, `\| gpu split \(auto\) .*% \| +60.0 \| +121 \| +5 \|\n`,
		`"dispatch":"split","auto":true,"sampled":true,`, `"dispatches_per_unit_time":13,"work_groups_per_dispatch":5,"bytes_per_update":6}`,
	} {
		if !regexp.MustCompile(want).MatchString(report.String() + string(text)) {
			t.Errorf("want %s in\n%s%s", want, report, text)
		}
	}
}

func TestOneWayIsTimedAloneWhenAsked(t *testing.T) {
	if got := waysOf(onStandIn(t, Options{Dispatch: backend.Split}, nil)); got != "8x8 split false" {
		t.Errorf("got %s", got)
	}
}

func TestARefusedShaderFailsAndLeavesTheOtherRows(t *testing.T) {
	report := onStandIn(t, Options{Card: true}, func(r backend.Request) error {
		if r.Dispatch == backend.Fused {
			return errors.New("the driver refused a shader")
		}
		return nil
	})
	if got := waysOf(report); got != "8x8 split true, 16x16 split true" || len(report.Failures) != 2 || report.Err() == nil ||
		!strings.Contains(report.String(), "FAILED: timing lipowski 16x16 on gpu fused: ") {
		t.Errorf("got %s, %v in\n%s", got, report.Err(), report)
	}
}

func TestACardMayLackRoomOnlyForItsOwnLattices(t *testing.T) {
	report := onStandIn(t, Options{Card: true}, func(backend.Request) error { return opengl.ErrOutOfMemory })
	if len(report.Failures) != 1 || !strings.Contains(report.Failures[0], "8x8") || len(report.Notes) != 1 || !strings.Contains(report.Notes[0], "16x16") {
		t.Errorf("got %q and %q", report.Failures, report.Notes)
	}
}
