package sites

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/simd"
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard/tiletest"
)

func TestSharesFollowTheSpeeds(t *testing.T) {
	for _, c := range []struct {
		// slabTimes are in microseconds.
		slabTimes   []int
		start, want []int
	}{
		{[]int{100, 200, 200}, []int{8, 48, 88, 128}, []int{8, 68, 98, 128}},
		{[]int{100, 102}, []int{0, 64, 128}, []int{0, 64, 128}},
		{[]int{9000, 100, 9000}, []int{0, 3, 6, 9}, []int{0, 2, 8, 9}},
	} {
		b := newBalance(c.start, 2)
		for range 5 {
			var busy []time.Duration
			for i, each := range c.slabTimes {
				busy = append(busy, time.Duration(each*(b.borders[i+1]-b.borders[i]))*time.Microsecond)
			}
			b.update(1, busy)
		}
		if !slices.Equal(b.borders, c.want) {
			t.Errorf("%v: got %v, want %v", c.slabTimes, b.borders, c.want)
		}
	}
}

// restless makes up new speeds for its workers before each call.
type restless struct {
	*engine
	random *rand.Rand
}

func (r restless) Advance(steps int64, rows [][]float64) (int, error) {
	r.balance = newBalance(r.balance.borders, r.balance.firstSlabs)
	busy := make([]time.Duration, r.threads)
	for i := range busy {
		busy[i] = time.Millisecond << r.random.IntN(8)
	}
	r.balance.update(1, busy)
	r.deal(r.balance.borders)
	return r.engine.Advance(steps, rows)
}

func TestMovingBordersKeepThePlainSchedule(t *testing.T) {
	rules := tiletest.Builtin(t, "lipowski", nil)
	for _, trial := range tiletest.EdgeCases(t, func(int) model.SiteRules { return rules }) {
		want := trial.Plain()
		for ranks := 1; ranks <= 2; ranks++ {
			got := trial.Run(t, ranks, func(ring lattice.Ring) (lattice.Engine, error) {
				opened, err := openOnThreads(trial, simd.Available()[0], 4-ranks, ring)
				if e, ok := opened.(*engine); ok {
					return restless{e, rand.New(rand.NewPCG(1, uint64(e.first)))}, err
				}
				return opened, err
			})
			if !got.Equal(want) {
				t.Errorf("%s differs on %d ranks", trial.Name, ranks)
			}
		}
	}
}
