package particles

import (
	"fmt"

	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/core/model"
)

// ErrCrowded stops a run before a count can wrap.
var ErrCrowded = fmt.Errorf("more than the limit of %d particles stand on one site or tile; spread the start out, or use a larger --size", model.MaxCrowd)

// limitError stops a run whose population has exploded.
func limitError(limit int, time float64, cause, remedy string) error {
	return fmt.Errorf("the population passed the limit of %d particles at t = %.10g: %s; use %s, or raise the limit with --set max_particles=N",
		limit, time, cause, remedy)
}

// CheckMemory refuses to let storage grow by more bytes than the machine has left.
func CheckMemory(bytes int) error {
	const unnoticed = 32 << 20
	if bytes < unnoticed {
		return nil
	}
	if room := memory.Available(); bytes+unnoticed > room.Bytes {
		return fmt.Errorf("the particles need another %s, and %s leaves %s; use a smaller --size, or parameters with a lower density",
			memory.Format(bytes), room.Limit, memory.Format(room.Bytes))
	}
	return nil
}
