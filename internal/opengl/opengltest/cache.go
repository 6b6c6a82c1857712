package opengltest

import (
	"container/list"

	"github.com/lotka-sim/lotka/internal/opengl"
)

// sectorBytes is what a card moves at once between its memory and its cache.
const sectorBytes = 32

const wholeSector = 1<<sectorBytes - 1

type address struct {
	buffer *opengl.Buffer
	sector int
}

type sector struct {
	address
	// known has a bit for each byte that has been fetched or stored.
	known   uint64
	changed bool
}

// cache is an LRU cache that writes back. A sector that is stored whole is never fetched.
type cache struct {
	room    int
	byUse   *list.List
	sectors map[address]*list.Element
	moved   int
}

func newCache(bytes int) *cache {
	return &cache{room: bytes / sectorBytes, byUse: list.New(), sectors: map[address]*list.Element{}}
}

// access loads or stores an element, which lies within one sector.
func (c *cache) access(buffer *opengl.Buffer, offset, size int, load, store bool) {
	at := address{buffer, offset / sectorBytes}
	if c.sectors[at] == nil {
		if c.byUse.Len() == c.room {
			c.evict()
		}
		c.sectors[at] = c.byUse.PushFront(&sector{address: at})
	}
	c.byUse.MoveToFront(c.sectors[at])
	s, bytes := c.sectors[at].Value.(*sector), uint64(1<<size-1)<<(offset%sectorBytes)
	if load && bytes&^s.known != 0 {
		s.known = wholeSector
		c.moved += sectorBytes
	}
	if store {
		s.known, s.changed = s.known|bytes, true
	}
}

func (c *cache) evict() {
	s := c.byUse.Remove(c.byUse.Back()).(*sector)
	delete(c.sectors, s.address)
	if s.changed {
		c.moved += sectorBytes
	}
	if s.known != wholeSector {
		c.moved += sectorBytes // The rest must be fetched to write it back.
	}
}

// flush empties the cache, and returns all bytes that have moved between it and memory.
func (c *cache) flush() int {
	for c.byUse.Len() > 0 {
		c.evict()
	}
	return c.moved
}
