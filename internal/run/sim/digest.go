package sim

import (
	"crypto/sha256"
	"encoding/hex"
	"hash"
	"sync"

	"github.com/lotka-sim/lotka/internal/core/lattice"
)

// digester hashes a state while it is read once, in rising order, for another purpose.
type digester struct {
	array lattice.Array
	src   lattice.Source
	hash  hash.Hash
	read  bool

	// With a thread to spare, a copy of each piece is hashed while the next is read.
	beside        bool
	hashing       sync.WaitGroup
	inHash, spare []byte
}

func (j *Job) newDigester(src lattice.Source) *digester {
	return &digester{array: j.Plan.Array(), src: src, hash: sha256.New(), beside: j.Plan.Threads > 1}
}

func (d *digester) Read(first int, dst []byte) error {
	if err := d.src.Read(first, dst); err != nil {
		return err
	}
	if d.read = true; !d.beside {
		d.hash.Write(dst)
		return nil
	}
	d.spare = append(d.spare[:0], dst...)
	d.hashing.Wait()
	d.inHash, d.spare = d.spare, d.inHash
	d.hashing.Go(func() { d.hash.Write(d.inHash) })
	return nil
}

// digest reads the state itself, if nobody has.
func (d *digester) digest() (string, error) {
	if !d.read {
		if err := d.array.Scan(d, func(int, []byte) error { return nil }); err != nil {
			return "", err
		}
	}
	d.hashing.Wait()
	return hex.EncodeToString(d.hash.Sum(nil)), nil
}

// Digest returns the SHA-256 of the present state's array, as the data of its .npy file.
func (s *Simulation) Digest() (string, error) { return s.newDigester(s.Engine).digest() }
