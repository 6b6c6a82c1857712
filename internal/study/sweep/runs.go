package sweep

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/lotka-sim/lotka/internal/backend"
)

// mostSeriesBytes bounds the series of replicas that run together.
const mostSeriesBytes = 1 << 30

// run is a task with its place in the sweep.
type run struct {
	*point
	// replicas lists those that it has to do, in rising order and from 1. Several are always bundled:
	// they are replicas of the point's ensemble, and run together.
	replicas []int
	bundled  bool
}

func (r run) key(i int) runKey { return runKey{r.name, r.replicas[i]} }

func (r run) last() int { return r.replicas[len(r.replicas)-1] }

func (r run) String() string {
	if len(r.replicas) == 1 {
		return fmt.Sprint("replica ", r.last())
	}
	return fmt.Sprintf("replicas %d to %d", r.replicas[0], r.last())
}

// asTask lacks the seed.
func (r run) asTask() Task {
	task := r.task
	if r.bundled {
		task.SkipReplicas, task.Replicas = r.replicas[0]-1, r.last()-r.replicas[0]+1
	}
	return task
}

func (r run) memory() int { return r.bytes + r.asTask().Replicas*r.seriesBytes }

func countReplicas(runs []run) (count int) {
	for _, r := range runs {
		count += len(r.replicas)
	}
	return count
}

// waiting lists this shard's runs that are not done, large ones first so that all workers end together.
// Whether a replica is bundled depends on its point and on the number of replicas alone.
func (s Sweep) waiting(g *grid, results map[runKey]Result) (runs []run) {
	bundles := 0
	for i := range g.points {
		p := &g.points[i]
		size := max(p.bundle, 1)
		for first := 0; first < s.Replicas; first += size {
			end := min(first+size, s.Replicas)
			bundled := p.fewest > 0 && end-first >= p.fewest && size*p.seriesBytes <= mostSeriesBytes
			// Shards take whole bundles, but for those that they have begun to share run by run.
			missing, begunSingly := p.missing(results, first+1, end)
			missing = slices.DeleteFunc(missing, func(replica int) bool {
				if bundled && !begunSingly {
					return !s.Shard.holds(bundles)
				}
				return !s.Shard.holds(i*s.Replicas + replica - 1)
			})
			if bundled {
				runs = appendBundle(runs, run{p, missing, true})
				bundles++
				continue
			}
			for k := range missing {
				runs = append(runs, run{p, missing[k : k+1], false})
			}
		}
	}
	slices.SortStableFunc(runs, func(a, b run) int { return cmp.Compare(b.sites*len(b.replicas), a.sites*len(a.replicas)) })
	return runs
}

// missing lists the replicas from first to last that are not done, and reports whether any other was done as an ordinary run.
func (p *point) missing(results map[runKey]Result, first, last int) (replicas []int, singly bool) {
	for replica := first; replica <= last; replica++ {
		if result, done := results[runKey{p.name, replica}]; !done || result.Failure != "" || result.isOutdated(p) {
			replicas = append(replicas, replica)
		} else if !result.InEnsemble {
			singly = true
		}
	}
	return replicas, singly
}

// appendBundle joins it to the one just before it, as far as memory allows: a GPU needs many to fill it.
func appendBundle(runs []run, next run) []run {
	const mostSites = 1 << 28
	if len(next.replicas) == 0 {
		return runs
	}
	if len(runs) > 0 {
		before := &runs[len(runs)-1]
		count := next.last() - before.replicas[0] + 1
		follows := before.point == next.point && before.bundled && next.bundleOf(before.last())+1 == next.bundleOf(next.last())
		if follows && count*next.seriesBytes <= mostSeriesBytes && count*next.sites <= mostSites {
			before.replicas = append(before.replicas, next.replicas...)
			return runs
		}
	}
	return append(runs, next)
}

func (p *point) bundleOf(replica int) int { return (replica - 1) / p.bundle }

// inSingleBundles takes the bundles apart again that are for the processor, so that its cores can share them.
func inSingleBundles(runs []run) (single []run) {
	for _, r := range runs {
		for r.bundled && r.backend != backend.GPU && r.bundleOf(r.replicas[0]) < r.bundleOf(r.last()) {
			next := slices.IndexFunc(r.replicas, func(replica int) bool { return r.bundleOf(replica) > r.bundleOf(r.replicas[0]) })
			single, r.replicas = append(single, run{r.point, r.replicas[:next], true}), r.replicas[next:]
		}
		single = append(single, r)
	}
	return single
}
