package choose

import (
	"errors"
	"fmt"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

var errNoRoom = errors.New("does not fit in memory")

// hostReserve covers what a run needs beside a large lattice: pieces in transit, pictures and plots.
const hostReserve = 64 << 20

// smallLattice is not worth asking the system about, which ensembles of tiny runs would feel.
const smallLattice = 1 << 20

// checkRoom refuses a lattice that the kernel would let us allocate and then kill us for touching.
func (m machine) checkRoom(p *backend.Plan) error {
	if p.Bytes < smallLattice {
		return nil
	}
	need, remedies := p.Bytes, []string{usage.SmallerSize}
	var room memory.Room
	if p.Backend == backend.GPU && !p.GPU.Software {
		if p.GPU.Limits.Memory == 0 {
			return nil // The driver reports a shortage when the buffers are made.
		}
		room, remedies = memory.Room{Bytes: p.GPU.Limits.Memory, Limit: p.GPU.Name}, append(remedies, usage.OnCPU)
	} else {
		need, room = need+min(need, hostReserve), m.hostRoom(p.LocalRank)
	}
	if need <= room.Bytes {
		return nil
	}
	if p.Backend != backend.Reference && splits(p.Model.Rules) {
		remedies = append(remedies, "more nodes with lotka-mpi")
	}
	return usage.Refusef("size %v %w: it needs %s on %s, and %s leaves %s",
		p.Shape, errNoRoom, memory.Format(need), p.Backend, room.Limit, memory.Format(room.Bytes)).Use(remedies...)
}

func (m machine) hostRoom(s backend.LocalRank) memory.Room {
	if s.Count <= 1 {
		return m.room()
	}
	return memory.Room{Bytes: s.Room.Bytes / s.Count, Limit: fmt.Sprintf("%s, shared by %d ranks,", s.Room.Limit, s.Count)}
}
