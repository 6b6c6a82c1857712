package bench

import (
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/opengl"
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
func (r *Report) bandwidthFor(plan *backend.Plan) (float64, error) {
	wanted := Bandwidth{Threads: plan.Threads}
	if plan.Backend == backend.GPU {
		wanted = Bandwidth{GPU: true}
	}
	for _, known := range r.Bandwidths {
		if known.Threads == wanted.Threads && known.GPU == wanted.GPU {
			return known.GigabytesPerSecond, nil
		}
	}
	var err error
	if wanted.GPU {
		wanted.GigabytesPerSecond, err = deviceBandwidth(plan.GPU)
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
	return timeCopies(copyBytes, func() error {
		var group sync.WaitGroup
		for thread := range threads {
			first, end := lattice.Split(copyBytes, thread, threads)
			group.Go(func() { copy(target[first:end], source[first:end]) })
		}
		group.Wait()
		source, target = target, source
		return nil
	})
}

func deviceBandwidth(info opengl.Info) (bandwidth float64, err error) {
	// A card copies a block in under a millisecond, so several copies share the cost of waiting for it.
	const copies = 4
	device, err := info.Open()
	if err != nil {
		return 0, err
	}
	defer func() { err = errors.Join(err, device.Close()) }()
	err = device.Do(func(c *opengl.Context) (err error) {
		size := min(copyBytes, c.Limits.BlockBytes)
		source, target := c.NewBuffer(size), c.NewBuffer(size)
		bandwidth, err = timeCopies(copies*size, func() error {
			for range copies {
				c.Copy(target, 0, source.All())
				source, target = target, source
			}
			return c.Finish()
		})
		return err
	})
	return bandwidth, err
}

// timeCopies leaves out the first copy in each direction, which has to map the pages.
func timeCopies(bytes int, copyOnce func() error) (float64, error) {
	const warmUp = 2
	var rates []float64
	for range warmUp + repeats {
		began := time.Now()
		if err := copyOnce(); err != nil {
			return 0, err
		}
		rates = append(rates, 2*float64(bytes)/float64(max(1, time.Since(began))))
	}
	return median(rates[warmUp:]), nil
}
