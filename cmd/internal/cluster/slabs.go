//go:build mpi

package cluster

import (
	"crypto/subtle"
	"slices"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
)

// pieceValues is the most of another rank's lattice that a rank holds at a time.
const pieceValues = 1 << 20

// slabs is one rank's subdomain of a lattice, and moves pieces of it to and from rank 0.
type slabs struct {
	job       *job
	plan      *backend.Plan
	local     lattice.Engine
	subdomain lattice.Subdomain
	buffer    []byte
	way       way
	// tentative is set during a start that may fail without ending the job, and unreported is such a failure.
	tentative  bool
	unreported error
}

func (s *slabs) valueSize() int { return s.plan.Array().Element.Size() }

func (s *slabs) scratch(bytes int) []byte {
	s.buffer = slices.Grow(s.buffer[:0], bytes)[:bytes]
	return s.buffer
}

// owners returns the ranks that may hold some of these values, in order. All ranks call it together.
func (s *slabs) owners(first, count int) ([]int, error) {
	bits := make([]uint64, (s.job.Size()+63)/64)
	if rank := s.job.Rank(); s.subdomain.Holds(first, count) {
		bits[rank/64] = 1 << (rank % 64)
	}
	if err := s.job.Sum(bits); err != nil {
		return nil, err
	}
	var ranks []int
	for rank := range s.job.Size() {
		if bits[rank/64]>>(rank%64)&1 != 0 {
			ranks = append(ranks, rank)
		}
	}
	return ranks, nil
}

// inPieces is rank 0's side of a read or a write.
func (s *slabs) inPieces(v verb, first int, data []byte, move func(first int, piece []byte, owners []int) error) error {
	for piece := range slices.Chunk(data, pieceValues*s.valueSize()) {
		count := len(piece) / s.valueSize()
		if err := s.job.broadcastCommand(command{Verb: v, First: first, Count: count}); err != nil {
			return err
		}
		owners, err := s.owners(first, count)
		if err == nil {
			err = move(first, piece, owners)
		}
		if err != nil {
			return s.job.fail(err)
		}
		first += count
	}
	return nil
}

// gatherPiece lays the owners' parts over each other: each gives zeros for the others' values.
func (s *slabs) gatherPiece(first int, piece []byte, owners []int) error {
	for i, rank := range owners {
		part := piece
		if i > 0 {
			part = s.scratch(len(piece))
		}
		var err error
		if rank == 0 {
			err = s.local.Read(first, part)
		} else {
			err = s.job.receive(rank, tagPiece, part)
		}
		if err != nil {
			return err
		}
		if i > 0 {
			subtle.XORBytes(piece, piece, part)
		}
	}
	return nil
}

func (s *slabs) scatterPiece(first int, piece []byte, owners []int) error {
	for _, rank := range slices.Backward(owners) {
		if rank == 0 {
			return s.write(first, piece)
		}
		if err := s.job.send(rank, tagPiece, piece); err != nil {
			return err
		}
	}
	return nil
}

// ifOwner is the counterpart of inPieces on the other ranks.
func (s *slabs) ifOwner(first, count int, move func(piece []byte) error) error {
	owners, err := s.owners(first, count)
	if err != nil || !slices.Contains(owners, s.job.Rank()) {
		return err
	}
	return move(s.scratch(count * s.valueSize()))
}

func (s *slabs) sendPiece(first, count int) error {
	return s.ifOwner(first, count, func(piece []byte) error {
		if err := s.local.Read(first, piece); err != nil {
			return err
		}
		return s.job.send(0, tagPiece, piece)
	})
}

func (s *slabs) receivePiece(first, count int) error {
	return s.ifOwner(first, count, func(piece []byte) error {
		if err := s.job.receive(0, tagPiece, piece); err != nil {
			return err
		}
		return s.write(first, piece)
	})
}
