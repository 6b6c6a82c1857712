// Package harness runs validation cases and judges their checks. The cases are in the packages
// beside it, one for each family of models.
package harness

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
)

// Case is one experiment, which records any number of checks.
type Case struct {
	// Model is the name by which `lotka validate MODEL` selects the case.
	Model string
	// Name is unique within the model, and decides the case's seeds.
	Name string
	// Seconds is a rough cost, so that the longest cases start first.
	Seconds float64
	// FullOnly leaves the case out unless Options.Full is set.
	FullOnly bool
	Run      func(*Trial) error
}

// Options says how the cases are run.
type Options struct {
	Seed uint64
	Full bool
	// Effort multiplies the length of every statistical run, and leaves the margins alone. Zero means 1.
	Effort float64
	// OneRound denies an inconclusive case its second round.
	OneRound bool
	// Threads is the number of cases that run at once. Zero means one for each core.
	Threads int

	// NoGPU leaves the GPU unchecked.
	NoGPU  bool
	Device *int
	// Dispatch, if it names a way, is the only one that the GPU takes. Otherwise the cases that ask
	// for Trial.Dispatches check both, and the others run split.
	Dispatch backend.Dispatch
	// Fast is the back end of the long statistics. It is cpu unless given.
	Fast backend.Name

	// Open, if not nil, supplies the engines in place of Plan.Open, so that tests can plant faults.
	Open func(*backend.Plan) (lattice.Engine, error)
	// Progress, if not nil, is told of each finished case, one call at a time.
	Progress func(c Case, done, total int, took time.Duration)
}

// A case with an inconclusive check gets one more round, longer and with fresh seeds.
const (
	rounds       = 2
	secondEffort = 3
)

// Run runs the cases and judges their checks. A case that breaks is a failed check, not an error.
func Run(ctx context.Context, cases []Case, options Options) (*Result, error) {
	options.Effort = cmp.Or(options.Effort, 1)
	options.Threads = cmp.Or(options.Threads, runtime.GOMAXPROCS(0))
	options.Fast = cmp.Or(options.Fast, backend.CPU)

	var trials []*Trial
	for _, c := range cases {
		if options.Full || !c.FullOnly {
			trials = append(trials, newTrial(c, options, 0))
		}
	}
	if err := runTrials(ctx, trials, options); err != nil {
		return nil, err
	}
	risk := riskOfEachCheck(trials)
	var again []*Trial
	for i, trial := range trials {
		if !options.OneRound && worstOf(trial.judge(risk)) == Inconclusive {
			trials[i] = newTrial(trial.about, options, 1)
			again = append(again, trials[i])
		}
	}
	if err := runTrials(ctx, again, options); err != nil {
		return nil, err
	}
	return newResult(trials, risk), nil
}

func runTrials(ctx context.Context, trials []*Trial, options Options) error {
	var (
		group errgroup.Group
		mutex sync.Mutex
		done  int
	)
	group.SetLimit(options.Threads)
	longestFirst := func(a, b *Trial) int { return cmp.Compare(b.about.Seconds, a.about.Seconds) }
	for _, trial := range slices.SortedStableFunc(slices.Values(trials), longestFirst) {
		group.Go(func() error {
			began := time.Now()
			if ctx.Err() == nil {
				trial.run(ctx)
			}
			if err := ctx.Err(); err != nil {
				return fmt.Errorf("validation stopped: %w", err)
			}
			mutex.Lock()
			defer mutex.Unlock()
			if done++; options.Progress != nil {
				options.Progress(trial.about, done, len(trials), time.Since(began))
			}
			return nil
		})
	}
	return group.Wait()
}

// riskOfEachCheck shares the risk of a wrong verdict among all statistical checks and rounds (Bonferroni).
func riskOfEachCheck(trials []*Trial) float64 {
	count := 0
	for _, trial := range trials {
		for _, claim := range trial.claims {
			if slices.ContainsFunc(claim.parts, func(c Comparison) bool { return c.standardError() > 0 }) {
				count++
			}
		}
	}
	return (1 - Confidence) / float64(rounds*max(count, 1))
}
