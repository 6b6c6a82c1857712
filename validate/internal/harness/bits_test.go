package harness

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/run/choose"
)

type oneBitOff struct{ lattice.Engine }

func (e oneBitOff) Read(first int, dst []byte) error {
	err := e.Engine.Read(first, dst)
	dst[len(dst)-1] ^= 1
	return err
}

type dispatcher struct {
	lattice.Engine
	way backend.Dispatch
}

func (e dispatcher) Dispatch() (backend.Dispatch, string) { return e.way, "" }

// A standIn makes the GPU's engine for a way out of one on cpu.
type standIn func(lattice.Engine, backend.Dispatch) (lattice.Engine, error)

func (s standIn) open(plan *backend.Plan) (lattice.Engine, error) {
	if plan.Backend != backend.GPU {
		return plan.Open()
	}
	request := plan.Request
	request.Backend = backend.CPU
	onCPU, err := choose.Plan(request)
	if err != nil {
		return nil, err
	}
	engine, err := onCPU.Open()
	if err != nil {
		return nil, err
	}
	return s(engine, plan.Dispatch)
}

func sound(e lattice.Engine, way backend.Dispatch) (lattice.Engine, error) {
	return dispatcher{e, way}, nil
}

func TestBitsChecksEachWay(t *testing.T) {
	for name, c := range map[string]struct {
		asked backend.Dispatch
		gpu   standIn
		want  string
	}{
		"both":     {backend.Timed, sound, "split pass 0; fused pass 0; ran [fused split]"},
		"only one": {backend.Fused, sound, "fused pass 0; ran [fused]"},
		"no choice": {"", func(e lattice.Engine, _ backend.Dispatch) (lattice.Engine, error) {
			return oneBitOff{e}, nil
		}, " FAIL 1; ran []"},
		"one wrong bit": {"", func(e lattice.Engine, way backend.Dispatch) (lattice.Engine, error) {
			if way == backend.Fused {
				e = oneBitOff{e}
			}
			return sound(e, way)
		}, "split pass 0; fused FAIL 1; ran [fused split]"},
		"a refused shader": {"", func(e lattice.Engine, way backend.Dispatch) (lattice.Engine, error) {
			if way == backend.Split {
				return nil, errors.Join(errors.New("refused"), e.Close())
			}
			return sound(e, way)
		}, "split FAIL NaN; fused pass 0; ran [fused]"},
		"another way than asked": {"", func(e lattice.Engine, _ backend.Dispatch) (lattice.Engine, error) {
			return sound(e, backend.Split)
		}, "split pass 0; fused FAIL NaN; ran [split]"},
	} {
		report, got := run(t, Options{Dispatch: c.asked, Open: c.gpu.open}, Bits{System: smallLattice(), Samples: 2}.Run), ""
		for _, check := range report.Checks {
			if way, onGPU := strings.CutPrefix(check.Name, "gpu"+unlikePlain); onGPU {
				got += fmt.Sprintf("%s %s %v; ", strings.TrimPrefix(way, ", "), check.Verdict, check.Measured)
			} else if check.Verdict != Pass {
				t.Errorf("%s: got %+v", name, check)
			}
		}
		if got += fmt.Sprint("ran ", report.Dispatches); got != c.want || !report.UsedGPU {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestOtherCasesTakeOneWayWithoutATiming(t *testing.T) {
	opens := func(t *Trial) error {
		_, err := t.Open(smallLattice(), backend.GPU)
		return err
	}
	for asked, want := range map[backend.Dispatch]string{"": "[split]", backend.Timed: "[split]", backend.Fused: "[fused]"} {
		if got := fmt.Sprint(run(t, Options{Dispatch: asked, Open: standIn(sound).open}, opens).Dispatches); got != want {
			t.Errorf("dispatch %q: ran %s, want %s", asked, got, want)
		}
	}
}
