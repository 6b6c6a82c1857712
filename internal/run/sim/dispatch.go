package sim

import (
	"fmt"

	"github.com/lotka-sim/lotka/internal/backend"
)

func (j *Job) noteUnusedDispatch() {
	if j.Plan.Dispatch.Fixed() && j.Plan.Backend != backend.GPU {
		j.Notes = append(j.Notes, fmt.Sprintf("dispatch %s is not used: it applies only to --backend gpu", j.Plan.Dispatch))
	}
}

// DispatchNotes tells the user what the open engine made of --dispatch, unless it did just as asked.
func (s *Simulation) DispatchNotes() []string {
	switch way, reason := backend.DispatchOf(s.Engine); {
	case reason != "":
		return []string{reason}
	case way == "" && s.Plan.Dispatch.Fixed() && s.Plan.Backend == backend.GPU:
		return []string{fmt.Sprintf("dispatch %s is not used: %s has only one way to take a step", s.Plan.Dispatch, s.Plan.Model.Name)}
	default:
		return nil
	}
}
