package particles

import (
	"slices"

	"github.com/lotka-sim/lotka/internal/core/landscape"
	scheme "github.com/lotka-sim/lotka/internal/scheme/particles"
)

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

// bareQueue holds, from next on, sites without a plant in the order in which they grow back.
type bareQueue struct {
	sites []bareSite
	next  int
}

// slab holds the plants and predators of a range of planes.
type slab struct {
	firstPlane, planes uint32
	firstSite          int
	// kinds begins at the first site.
	kinds scheme.SiteKinds

	// plants has a bit for each site, so that it stays in cache.
	plants []uint64
	// bare has a queue for each kind, since only plants with the same c grow back in the order of their meals.
	bare []bareQueue

	predators []predator
	// leaving holds those that have hopped to the slab above, and to the slab below.
	leaving [2][]predator
}

func (s *slab) load(delays []uint32, step int64) {
	clear(s.plants)
	s.predators = s.predators[:0]
	var counts [landscape.Outside + 1]int
	for site, delay := range delays {
		counts[s.kinds.Of(site)] += int(min(delay, 1))
	}
	for kind, q := range s.bare {
		s.bare[kind] = bareQueue{sites: slices.Grow(q.sites[:0], counts[kind]*3/2)}
	}
	for site, delay := range delays {
		if delay == 0 {
			s.plants[site/64] |= 1 << (site % 64)
		} else if delay != scheme.Never {
			q := &s.bare[s.kinds.Of(site)]
			q.sites = append(q.sites, bareSite{uint32(site), uint32(step) + delay})
		}
	}
	for _, q := range s.bare {
		slices.SortFunc(q.sites, func(a, b bareSite) int { return int(int32(a.step - b.step)) })
	}
}

func (s *slab) store(delays []uint32, step int64) {
	clear(delays)
	for _, q := range s.bare {
		for _, b := range q.sites[q.next:] {
			delays[b.site] = b.step - uint32(step)
		}
	}
}

// removePlant takes the plant from a site until the end of a step.
func (s *slab) removePlant(site uint32, kind int, until uint32) {
	s.plants[site/64] &^= 1 << (site % 64)
	q := &s.bare[kind]
	if len(q.sites) == cap(q.sites) && 4*q.next >= len(q.sites) {
		q.sites, q.next = slices.Delete(q.sites, 0, q.next), 0
	}
	q.sites = append(q.sites, bareSite{site, until})
}

func (s *slab) regrow(step uint32) {
	for kind := range s.bare {
		for q := &s.bare[kind]; q.next < len(q.sites) && q.sites[q.next].step == step; q.next++ {
			site := q.sites[q.next].site
			s.plants[site/64] |= 1 << (site % 64)
		}
	}
}
