package backend

import (
	"errors"
	"fmt"

	"github.com/lotka-sim/lotka/internal/memory"
	"github.com/lotka-sim/lotka/internal/usage"
)

var errNoRoom = errors.New("does not fit in memory")

// hostReserve covers what a run needs beside a large lattice: pieces in transit, pictures and plots.
const hostReserve = 64 << 20

// smallLattice is not worth asking the system about, which ensembles of tiny runs would feel.
const smallLattice = 1 << 20

// checkRoom refuses a lattice that the kernel would let us allocate and then kill us for touching.
func (m machine) checkRoom(p *Plan) error {
	if p.Bytes < smallLattice {
		return nil
	}
	need, wayOut := p.Bytes, "a smaller --size"
	var room memory.Room
	if p.Backend == GPU && !p.GPU.Software {
		if p.GPU.Limits.Memory == 0 {
			return nil // The driver reports a shortage when the buffers are made.
		}
		room, wayOut = memory.Room{Bytes: p.GPU.Limits.Memory, Limit: p.GPU.Name}, wayOut+", --backend cpu"
	} else {
		need, room = need+min(need, hostReserve), m.hostRoom(p.Seat)
	}
	if need <= room.Bytes {
		return nil
	}
	if p.Backend != Reference && splits(p.Model.Rules) {
		wayOut += " or more nodes with lotka-mpi"
	}
	return usage.Errorf("size %v %w: it needs %s on %s, and %s leaves %s; use %s",
		p.Shape, errNoRoom, memory.Format(need), p.Backend, room.Limit, memory.Format(room.Bytes), wayOut)
}

func (m machine) hostRoom(s Seat) memory.Room {
	if s.Count <= 1 {
		return m.room()
	}
	return memory.Room{Bytes: s.Room.Bytes / s.Count, Limit: fmt.Sprintf("%s, shared by %d ranks,", s.Room.Limit, s.Count)}
}
