package particles

import "slices"

type grazer struct {
	identity uint64
	place    [3]uint32
	// energy has the bit breeding set from the hop to the end of the step.
	energy uint32
}

const breeding = 1 << 31

// sprout is a bare site of a band, and the step at whose end it gets its plant, modulo 2^32.
type sprout struct{ site, step uint32 }

// sproutBytes allows for the spare room in a queue.
const sproutBytes = 12

type band struct {
	firstLayer, layers uint32
	firstSite          int

	// plants has a bit for each site, so that it stays in cache.
	plants []uint64
	// sprouts, from next on, lists the bare sites in the order in which they grow back.
	sprouts []sprout
	next    int

	grazers []grazer
	// leaving holds those that have hopped to the band above, and to the band below.
	leaving [2][]grazer
}

func (b *band) load(waits []uint32, step int64) {
	clear(b.plants)
	bare := 0
	for _, wait := range waits {
		bare += int(min(wait, 1))
	}
	b.sprouts, b.next, b.grazers = slices.Grow(b.sprouts[:0], bare*3/2), 0, b.grazers[:0]
	for site, wait := range waits {
		if wait == 0 {
			b.plants[site/64] |= 1 << (site % 64)
		} else {
			b.sprouts = append(b.sprouts, sprout{uint32(site), uint32(step) + wait})
		}
	}
	slices.SortFunc(b.sprouts, func(s, t sprout) int { return int(int32(s.step - t.step)) })
}

func (b *band) store(waits []uint32, step int64) {
	clear(waits)
	for _, s := range b.sprouts[b.next:] {
		waits[s.site] = s.step - uint32(step)
	}
}

// crop takes the plant from a site until the end of a step.
func (b *band) crop(site, until uint32) {
	b.plants[site/64] &^= 1 << (site % 64)
	if len(b.sprouts) == cap(b.sprouts) && 4*b.next >= len(b.sprouts) {
		b.sprouts, b.next = slices.Delete(b.sprouts, 0, b.next), 0
	}
	b.sprouts = append(b.sprouts, sprout{site, until})
}

func (b *band) regrow(step uint32) {
	for ; b.next < len(b.sprouts) && b.sprouts[b.next].step == step; b.next++ {
		site := b.sprouts[b.next].site
		b.plants[site/64] |= 1 << (site % 64)
	}
}
