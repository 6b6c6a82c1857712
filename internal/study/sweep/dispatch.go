package sweep

import (
	"context"
	"fmt"

	"github.com/lotka-sim/lotka/internal/backend"
)

// timingOnce has a worker keep the way that --dispatch auto chose for its first run on each lattice.
// A timing can take longer than a short run, and all ways give the same bits.
func timingOnce(worker Worker) Worker {
	chosen := map[string]backend.Dispatch{}
	return func(ctx context.Context, task Task) (Result, error) {
		if task.Dispatch.Fixed() {
			return worker(ctx, task)
		}
		lattice := fmt.Sprint(task.lattice(), " ", task.Replicas > 0)
		if way := chosen[lattice]; way != "" {
			again := task
			again.Dispatch = way
			// Other parameters may make other shaders. If the driver refuses one, auto has the other way to offer.
			if result, err := worker(ctx, again); err == nil || ctx.Err() != nil {
				return result, err
			}
		}
		result, err := worker(ctx, task)
		chosen[lattice] = result.Dispatch
		return result, err
	}
}
