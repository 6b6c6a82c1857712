package landscape

import (
	"bytes"
	"compress/zlib"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"
)

// Map is a landscape that lists its sites, as a file does.
type Map struct {
	// Kinds holds a kind or Outside for each site. It must not change.
	Kinds []byte

	packing, hashing sync.Once
	packed           []byte
	digest           string
}

// Packed returns the kinds as a zlib stream.
func (m *Map) Packed() []byte {
	m.packing.Do(func() {
		var packed bytes.Buffer
		// The level is valid, and writing to memory cannot fail.
		w, _ := zlib.NewWriterLevel(&packed, zlib.BestSpeed)
		_, _ = w.Write(m.Kinds)
		_ = w.Close()
		m.packed = packed.Bytes()
	})
	return m.packed
}

// Digest returns the SHA-256 of the kinds.
func (m *Map) Digest() string {
	m.hashing.Do(func() {
		sum := sha256.Sum256(m.Kinds)
		m.digest = hex.EncodeToString(sum[:])
	})
	return m.digest
}

// Unpack undoes Packed for a map of at most so many sites.
func Unpack(packed io.Reader, most int) (*Map, error) {
	var kinds []byte
	r, err := zlib.NewReader(packed)
	if err == nil {
		kinds, err = io.ReadAll(io.LimitReader(r, int64(most)+1))
	}
	if err != nil {
		return nil, fmt.Errorf("its landscape cannot be read: %w", err)
	}
	if len(kinds) > most || slices.ContainsFunc(kinds, func(kind byte) bool { return kind >= MaxKinds && kind != Outside }) {
		return nil, errors.New("its landscape is not one of its lattice")
	}
	return &Map{Kinds: kinds}, nil
}

// MarshalJSON lets a map travel to other ranks.
func (m *Map) MarshalJSON() ([]byte, error) { return json.Marshal(m.Packed()) }

// UnmarshalJSON undoes MarshalJSON.
func (m *Map) UnmarshalJSON(text []byte) error {
	var packed []byte
	if err := json.Unmarshal(text, &packed); err != nil {
		return err
	}
	read, err := Unpack(bytes.NewReader(packed), MaxMapSites)
	if err == nil {
		m.Kinds = read.Kinds
	}
	return err
}
