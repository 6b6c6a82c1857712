package fields

import (
	"errors"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/lattice/ringtest"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/opengl/opengltest"
	"github.com/lotka-sim/lotka/internal/scheme/stencil"
	"github.com/lotka-sim/lotka/internal/scheme/stencil/stenciltest"
)

func defaultProblem(shape ...int) stenciltest.Problem {
	return stenciltest.New(shape, model.Laplacian, model.RK4, 32)
}

func TestRefusesASliceBeyondABlock(t *testing.T) {
	_, err := opener(t, smallBlock)(slabOf(t, defaultProblem(300, 2)))
	if !usage.Is(err) || !strings.Contains(err.Error(), "longest side last") {
		t.Errorf("got %v", err)
	}
}

func TestABlockLimitBelowTheTotalsIsRaised(t *testing.T) {
	if !hasTheBitsOfTheCPU(t, defaultProblem(150), 1, opener(t, 8)) {
		t.Error("other bits")
	}
}

func TestAutoTimesBothWaysAndLeavesNoTrace(t *testing.T) {
	p := defaultProblem(701)
	open := openerOn(opengltest.Info(t).WithBlockLimit(smallBlock), backend.Timed, nil)
	if !hasTheBitsOfTheCPU(t, p, 2, open) {
		t.Error("other bits on ranks")
	}
	e, row := engineOf(t, p, open), []float64{1, 1}
	if way, reason := e.Dispatch(); !strings.HasPrefix(reason, "auto chose --dispatch "+string(way)+": it ran") {
		t.Errorf("got %s, because %q", way, reason)
	}
	if _, err := e.Advance(1, [][]float64{row}); err != nil || row[0] != 0 || row[1] != 0 || e.Warning() != "" {
		t.Errorf("got %v, %v and %q", row, err, e.Warning())
	}
}

func TestATrialInSoftwareTakesOnlyPartOfALargeLattice(t *testing.T) {
	info, most := idle(opengltest.Info(t)), 0
	info.Software = true
	info.Instrument.Dispatch = func(_ *opengl.Context, call opengl.Call, _ func(opengl.Call)) { most = max(most, call.Groups) }
	engineOf(t, defaultProblem(512, 512, 32), openerOn(info, backend.Timed, nil))
	if whole := 512 * 512 * 32 / 256; most == 0 || most > whole/16 {
		t.Errorf("a dispatch had %d work groups, and a whole pass has %d", most, whole)
	}
}

func TestAutoTakesSplitIfTheDriverRefusesFused(t *testing.T) {
	info := opengltest.Info(t)
	info.Instrument.Rewrite = func(source string) (string, error) {
		if strings.Contains(source, "EACH_SOURCE") {
			return "", errors.New("too large")
		}
		return source, nil
	}
	if way, reason := engineOf(t, defaultProblem(12), openerOn(info, backend.Timed, nil)).Dispatch(); way != backend.Split || !strings.Contains(reason, "too large") {
		t.Errorf("got %s, because %q", way, reason)
	}
}

func TestAutoTimesOnlyWhatFits(t *testing.T) {
	const gib = 1 << 30
	for _, c := range []struct {
		problem stenciltest.Problem
		memory  int
		way     backend.Dispatch
		bytes   int
	}{
		{defaultProblem(1024, 1024, 1024), 80 * gib, backend.Timed, 24 * gib},
		{defaultProblem(1024, 1024, 1024), 24 * gib, backend.Fused, 16 * gib},
		{defaultProblem(1024, 1024, 1<<20), 0, backend.Fused, 16 << 10 * gib}, // more than any host has
		{defaultProblem(4096, 4096, 16), 80 * gib, backend.Split, 6 * gib},
	} {
		info := opengl.Info{Limits: opengl.Limits{BlockBytes: 128 << 20, Blocks: 8, Memory: c.memory}}
		plan, err := Prepare(slabOf(t, c.problem), info, backend.Timed)
		if err != nil || plan.way != c.way || plan.Bytes() != c.bytes || (plan.reason == "") != (c.way == backend.Timed) {
			t.Errorf("%v in %d bytes: got %+v, %v", c.problem.Shape, c.memory, plan, err)
		}
		_, err = Prepare(slabOf(t, c.problem), info, backend.Fused)
		if refused := usage.Is(err) && strings.Contains(err.Error(), "--dispatch split"); refused != (c.way == backend.Split) {
			t.Errorf("%v, fused: got %v", c.problem.Shape, err)
		}
	}
}

func TestRanksTakeThePlannedBytesAndReadOnceAStep(t *testing.T) {
	p, info := defaultProblem(11, 7, 13), idle(opengltest.Info(t))
	for _, way := range bothWays {
		err := ringtest.Run(2, func(ring lattice.Ring) error {
			slab, err := stencil.NewSlab(p.Rules, p.Shape, p.Numerics, ring)
			if err != nil {
				return err
			}
			plan, err := Prepare(slab, info, way)
			if err != nil {
				return err
			}
			opened, err := plan.Open()
			if err != nil {
				return err
			}
			e := opened.(*engine)
			bytes := e.exchange.packed[0].Size()
			for _, array := range append(e.grid.chunks[0].arrays, e.exchange.grid.chunks[0].arrays...) {
				bytes += array.Size()
			}
			_, err = e.Advance(5, [][]float64{make([]float64, 2), make([]float64, 2)})
			if reads := e.Work().Reads; bytes != plan.Bytes() || reads != 10+1 {
				t.Errorf("%s: %d bytes, of %d planned, and %d reads", way, bytes, plan.Bytes(), reads)
			}
			return errors.Join(err, e.Close())
		})
		if err != nil {
			t.Error(err)
		}
	}
}
