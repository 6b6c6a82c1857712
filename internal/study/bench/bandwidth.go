package bench

import (
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/memory"
)

// copyBytes is the size of the source and of the target: together, more than a processor's caches.
const copyBytes = 256 << 20

// Bandwidth is the speed of a large copy, counting the bytes read and the bytes written.
type Bandwidth struct {
	// Threads is zero for the GPU's memory.
	Threads            int     `json:"threads,omitempty"`
	GPU                bool    `json:"gpu,omitempty"`
	GigabytesPerSecond float64 `json:"gigabytes_per_second"`
}

// bandwidthFor measures the bandwidth that a plan has at its disposal, once for each thread count.
// Where the GPU's has failed before, it is 0.
func (r *Report) bandwidthFor(plan *backend.Plan) (float64, error) {
	wanted := Bandwidth{Threads: plan.Threads}
	if plan.Backend == backend.GPU {
		wanted = Bandwidth{GPU: true}
	}
	if wanted.GPU && r.noGPUBandwidth {
		return 0, nil
	}
	for _, known := range r.Bandwidths {
		if known.Threads == wanted.Threads && known.GPU == wanted.GPU {
			return known.GigabytesPerSecond, nil
		}
	}
	var err error
	if wanted.GPU {
		wanted.GigabytesPerSecond, err = deviceBandwidth(plan.GPU)
		r.noGPUBandwidth = err != nil
	} else {
		wanted.GigabytesPerSecond, err = hostBandwidth(plan.Threads)
	}
	if err != nil {
		return 0, fmt.Errorf("measuring the memory bandwidth: %w", err)
	}
	r.Bandwidths = append(r.Bandwidths, wanted)
	return wanted.GigabytesPerSecond, nil
}

func hostBandwidth(threads int) (bandwidth float64, err error) {
	block, err := memory.Allocate(2 * copyBytes)
	if err != nil {
		return 0, err
	}
	defer func() { err = errors.Join(err, block.Free()) }()
	source, target := block.Bytes[:copyBytes], block.Bytes[copyBytes:]
	return timeCopies(time.Now, copyBytes, 0, func(times int) error {
		for range times {
			var group sync.WaitGroup
			for thread := range threads {
				first, end := lattice.Split(copyBytes, thread, threads)
				group.Go(func() { copy(target[first:end], source[first:end]) })
			}
			group.Wait()
			source, target = target, source
		}
		return nil
	})
}

// timeCopies returns the bytes that are read and written in a nanosecond. It makes so many copies
// for one wait that they last as long as lap.
func timeCopies(now func() time.Time, bytes int, lap time.Duration, copySome func(times int) error) (float64, error) {
	// The first copies have to map the pages, or to compile a shader.
	const warmUp = 2
	var rates []float64
	for times := 1; len(rates) < warmUp+repeats; {
		began := now()
		if err := copySome(times); err != nil {
			return 0, err
		}
		took := max(1, now().Sub(began))
		if rates = append(rates, 2*float64(bytes)*float64(times)/float64(took)); took < lap {
			rates, times = nil, 2*times
		}
	}
	return median(rates[warmUp:]), nil
}
