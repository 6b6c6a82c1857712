package sim

import (
	"crypto/sha256"
	"encoding/hex"
	"hash"

	"github.com/lotka-sim/lotka/internal/core/lattice"
)

// digester hashes a state while it is read once, in rising order, for another purpose.
type digester struct {
	src  lattice.Source
	hash hash.Hash
}

func newDigester(src lattice.Source) digester { return digester{src, sha256.New()} }

func (d digester) Read(first int, dst []byte) error {
	if err := d.src.Read(first, dst); err != nil {
		return err
	}
	_, err := d.hash.Write(dst)
	return err
}

func (d digester) digest() string { return hex.EncodeToString(d.hash.Sum(nil)) }

// Digest returns the SHA-256 of the present state's array, as the data of its .npy file.
func (s *Simulation) Digest() (string, error) { return digestOf(s.Plan.Array(), s.Engine) }

func digestOf(array lattice.Array, state lattice.Source) (string, error) {
	hashed := newDigester(state)
	err := array.Scan(hashed, func(int, []byte) error { return nil })
	return hashed.digest(), err
}
