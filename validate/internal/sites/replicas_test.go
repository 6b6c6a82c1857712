package sites

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/validate/internal/harness"
)

// coins returns, for a word of replicas, those in which a tile and its partner get their two attempts.
type coins func(*rand.Rand) [2]uint32

// decaying is the checkerboard's schedule for pure decay, with a replica in each bit, and coins that may be at fault.
type decaying struct {
	lattice.Engine
	plan  *backend.Plan
	coins coins
	seed  uint64
}

func (d *decaying) Reset(_ map[string]float64, seed uint64) error { d.seed = seed; return nil }
func (*decaying) Close() error                                    { return nil }

func (d *decaying) Advance(steps int64, rows [][]float64) (int, error) {
	const tileSites = 8
	r, sites := rand.New(rand.NewPCG(d.seed, 0)), d.plan.Shape.Sites()
	clear(rows[0])
	for word := range slices.Chunk(rows[0], 2*32) {
		for range sites / (2 * tileSites) {
			var gone [2][32]uint8
			for range 2 * steps {
				for partner, lanes := range d.coins(r) {
					for lane := range 32 {
						choices := r.Uint32()
						gone[partner][lane] |= -uint8(lanes>>lane&1) & (1<<(choices&7) | 1<<(choices>>3&7))
					}
				}
			}
			for lane := range 32 {
				for site := range tileSites {
					word[2*lane+1] += float64(2-gone[0][lane]>>site&1-gone[1][lane]>>site&1) / float64(sites)
				}
			}
		}
	}
	return len(rows), nil
}

func TestFaultsInTheClocksOfReplicasAreCaught(t *testing.T) {
	cases := slices.DeleteFunc(Cases(), func(c harness.Case) bool { return !strings.HasPrefix(c.Name, "replicas, decay, 3D") })
	both := func(coin func(*rand.Rand) uint32) coins {
		return func(r *rand.Rand) [2]uint32 { return [2]uint32{coin(r), coin(r)} }
	}
	sound := func(r *rand.Rand) [2]uint32 {
		first, opposite := r.Uint32(), r.Uint32()&r.Uint32()
		opposite &= r.Uint32()
		return [2]uint32{first, opposite&^first | r.Uint32()&^opposite}
	}
	for name, c := range map[string]struct {
		coins
		// fails names the check that must, or is empty if all must pass.
		fails string
	}{
		"no fault":             {sound, ""},
		"one clock for a word": {both(func(r *rand.Rand) uint32 { return -(r.Uint32() & 1) }), "variance of 32"},
		"the partner is in the next replica": {both(func(r *rand.Rand) uint32 {
			even := r.Uint32() & 0x55555555
			return even | (even^0x55555555)<<1
		}), "variance of 2"},
		"a fixed number of attempts": {func(r *rand.Rand) [2]uint32 { coin := r.Uint32(); return [2]uint32{coin, ^coin} }, "variance over the binomial"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			open := func(plan *backend.Plan) (lattice.Engine, error) { return &decaying{plan: plan, coins: c.coins}, nil }
			report, err := harness.Run(t.Context(), cases, harness.Options{Seed: 1, NoGPU: true, Open: open, OneRound: true})
			if err != nil {
				t.Fatal(err)
			}
			if c.fails == "" {
				if report.Verdict != harness.Pass {
					t.Errorf("got\n%+v", report.Checks)
				}
				return
			}
			check := report.Checks[slices.IndexFunc(report.Checks, func(check harness.Check) bool { return strings.HasPrefix(check.Name, c.fails) })]
			t.Logf("%+v", check)
			if beyond := math.Abs(check.Measured-check.Expected) - check.Margin; check.Verdict != harness.Fail || !(beyond > errorsToFail*check.Error) {
				t.Errorf("not caught:\n%+v", report.Checks)
			}
		})
	}
}
