//go:build mpi

package cluster

import (
	"cmp"
	"os"
	"path/filepath"

	"github.com/lotka-sim/lotka/cmd/internal/mpi"
	"github.com/lotka-sim/lotka/internal/output/checkpoint"
	"github.com/lotka-sim/lotka/internal/output/folder"
)

// withOldFile is withProbe for a file that is to be read.
func (j *job) withOldFile(path string, use func(sharedFile) error) error {
	// A link may lead to a folder that the ranks do not share, and that is not ours to put a probe in.
	if _, err := os.Readlink(path); err == nil {
		return folder.ErrNotShared
	}
	return j.withProbe(path, folder.Dir(filepath.Dir(path)).PartialPath(), use)
}

// checksum is a folder.Checksummer. It comes before any engine, so the ranks take equal parts.
func (j *job) checksum(path string, bytes int64) (sum uint32, err error) {
	err = j.withOldFile(path, func(f sharedFile) (err error) {
		f.Summed = bytes
		if err := j.onFile(sumFile, f, func() error { sum, err = j.sumFile(f); return err }); err != nil {
			// A checkpoint is not damaged just because one rank cannot read it.
			return unshared{err}
		}
		return nil
	})
	return sum, err
}

// sumFile returns the checksum of the first bytes, on rank 0.
func (j *job) sumFile(f sharedFile) (sum uint32, err error) {
	err = j.withFile(f, func(file *mpi.File) error {
		share := (f.Summed + int64(j.Size()) - 1) / int64(j.Size())
		first, end := min(share*int64(j.Rank()), f.Summed), min(share*int64(j.Rank()+1), f.Summed)
		mark, failure := checkpoint.MarkOf(file, first, end-first)
		terms, err := gather(j.comm, mark.Term(f.Summed-end))
		for _, term := range terms {
			sum ^= term
		}
		return cmp.Or(failure, err)
	})
	return sum, err
}

// ReadParts implements folder.Ranks.
func (e engine) ReadParts(path string, at int64, body checkpoint.Body) error {
	return e.job.withOldFile(path, func(f sharedFile) error {
		f.At, f.Body = at, body
		return e.job.onFile(readFile, f, func() error { return e.readFile(f) })
	})
}

// readFile sets the values that this rank holds.
func (s *slabs) readFile(f sharedFile) error {
	return s.job.withFile(f, func(file *mpi.File) error {
		stored := f.Body.Source(file, f.At)
		for span := range s.subdomain.Held() {
			for piece := range span.Pieces(partBytes / s.valueSize()) {
				values := s.scratch(piece.Len() * s.valueSize())
				if err := stored.Read(piece.First, values); err != nil {
					return err
				}
				if err := s.write(piece.First, values); err != nil {
					return err
				}
			}
		}
		return nil
	})
}
