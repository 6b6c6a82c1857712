package sim

import (
	"crypto/sha256"
	"fmt"
	"testing"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/run/choose"
)

func TestTheDigestIsTheSameInLineAndBeside(t *testing.T) {
	for _, threads := range []string{"1", "2"} {
		s := must(must(settingsFor(t, "contact", "size=3000x3000 threads="+threads).Resolve()).Open()) // Several pieces.
		want := fmt.Sprintf("%x", sha256.Sum256(must(s.Plan.Array().ReadAll(s.Engine)).Data))
		// The reader may reuse its buffer at once.
		hashed := s.newDigester(s.Engine)
		must(0, s.Plan.Array().Scan(hashed, func(_ int, piece []byte) error { clear(piece); return nil }))
		if got, alone := must(hashed.digest()), must(s.Digest()); got != want || alone != want {
			t.Errorf("%s threads: got %s in passing and %s alone, want %s", threads, got, alone, want)
		}
		must(0, s.Close())
	}
}

// counting is an engine that counts the reads of its whole array.
type counting struct {
	lattice.Engine
	bytes  int
	passes *int
}

func (c counting) Read(first int, dst []byte) error {
	if len(dst) == c.bytes {
		*c.passes++
	}
	return c.Engine.Read(first, dst)
}

func TestTheEndOfARunReadsTheLatticeAtMostOnce(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	for flags, want := range map[string]int{"": 1, "no-digest=true": 1, "no-checkpoint=true": 1, "no-digest=true no-checkpoint=true": 0} {
		settings, passes := settingsFor(t, "lipowski", "size=16 time=1 "+flags), 0
		settings.Prepare = func(request backend.Request) (*backend.Plan, error) {
			plan := must(choose.Plan(request))
			return plan.Through(func() (lattice.Engine, error) { return counting{must(plan.Open()), plan.Array().Bytes(), &passes}, nil }), nil
		}
		if record := must(run(t.Context(), settings)).Record; passes != want || (record.StateDigest == "") != settings.NoDigest {
			t.Errorf("%q: %d passes, want %d; the digest is %q", flags, passes, want, record.StateDigest)
		}
	}
}
