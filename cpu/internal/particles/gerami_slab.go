package particles

import "slices"

type predator struct {
	identity uint64
	coords   [3]uint32
	// energy has breedingFlag set from the hop to the end of the step.
	energy uint32
}

const breedingFlag = 1 << 31

// bareSite is a site of a slab without a plant, and the step at whose end it gets its plant, modulo 2^32.
type bareSite struct{ site, step uint32 }

// bareSiteBytes allows for the spare room in a queue.
const bareSiteBytes = 12

// slab holds the plants and predators of a range of planes.
type slab struct {
	firstPlane, planes uint32
	firstSite          int

	// plants has a bit for each site, so that it stays in cache.
	plants []uint64
	// bare, from next on, is the queue of sites without a plant, in the order in which they grow back.
	bare []bareSite
	next int

	predators []predator
	// leaving holds those that have hopped to the slab above, and to the slab below.
	leaving [2][]predator
}

func (s *slab) load(delays []uint32, step int64) {
	clear(s.plants)
	count := 0
	for _, delay := range delays {
		count += int(min(delay, 1))
	}
	s.bare, s.next, s.predators = slices.Grow(s.bare[:0], count*3/2), 0, s.predators[:0]
	for site, delay := range delays {
		if delay == 0 {
			s.plants[site/64] |= 1 << (site % 64)
		} else {
			s.bare = append(s.bare, bareSite{uint32(site), uint32(step) + delay})
		}
	}
	slices.SortFunc(s.bare, func(a, b bareSite) int { return int(int32(a.step - b.step)) })
}

func (s *slab) store(delays []uint32, step int64) {
	clear(delays)
	for _, b := range s.bare[s.next:] {
		delays[b.site] = b.step - uint32(step)
	}
}

// removePlant takes the plant from a site until the end of a step.
func (s *slab) removePlant(site, until uint32) {
	s.plants[site/64] &^= 1 << (site % 64)
	if len(s.bare) == cap(s.bare) && 4*s.next >= len(s.bare) {
		s.bare, s.next = slices.Delete(s.bare, 0, s.next), 0
	}
	s.bare = append(s.bare, bareSite{site, until})
}

func (s *slab) regrow(step uint32) {
	for ; s.next < len(s.bare) && s.bare[s.next].step == step; s.next++ {
		site := s.bare[s.next].site
		s.plants[site/64] |= 1 << (site % 64)
	}
}
