package spread

import (
	"math"
	"math/bits"
	"slices"
)

// contactRule is a model whose one active state only dies, or breeds onto the background: the contact
// process, or an epidemic with immunity.
type contactRule struct {
	// deathBound is that on the random word. dead is the background, or an inert state.
	deathBound uint64
	dead       int
}

// asContact returns nil for any other model.
func (d *dynamics) asContact() *contactRule {
	if len(d.active) != 1 {
		return nil
	}
	state := d.active[0]
	for neighbour, list := range d.paired[state] {
		var want []outcome
		if neighbour == d.background {
			want = []outcome{{math.MaxUint64, state, state}}
		}
		if !slices.Equal(list, want) {
			return nil
		}
	}
	if deaths := d.alone[state]; len(deaths) == 1 {
		return &contactRule{deaths[0].bound, deaths[0].site}
	}
	return nil
}

// advanceContact equals advance bit for bit. A processor cannot predict whether a tick is a death, a
// birth or nothing, so this loop does the writes of all three, and masks those that do not apply.
func (r *replica) advanceContact(until float64, most int) (ticks int) {
	state, dead := r.active[0], r.contact.dead
	n, nDead := len(r.lists[state]), len(r.lists[dead])
	list, deadList := slices.Grow(r.lists[state], most)[:n+most], slices.Grow(r.lists[dead], most)[:nDead+most]
	code, deadCode := uint32(state^r.background), uint32(dead^r.background)
	deadStay := min(int(deadCode), 1)
	rate := r.rates[state]
	for ; r.next <= until && ticks < most; ticks++ {
		i, word := below(n, r.random.next())
		direction, word := below(r.directions, word)
		site := list[i]
		next := r.linked(site, direction)
		if next < pageSites {
			next = r.link(site, direction)
		}
		_, dies := bits.Sub64(word, r.contact.deathBound, 0)
		target := r.cell(next)
		born := (uint64(*target) - 1) >> 63 &^ dies

		list[n] = next
		*target |= (uint32(n)<<stateBits | code) & -uint32(born)

		moved, cell := site^(site^list[n-1])&-address(dies), uint32(i)<<stateBits|code
		list[i], deadList[nDead] = moved, site
		*r.cell(moved) = cell
		*r.cell(site) = cell ^ (cell^(uint32(nDead)<<stateBits|deadCode))&-uint32(dies)
		n, nDead = n+int(born)-int(dies), nDead+int(dies)&deadStay

		word = r.random.next()
		wait, ok := r.waits.try(word)
		if !ok {
			wait = r.waits.finish(&r.random, word)
		}
		r.next += wait / (rate * float64(n))
	}
	r.lists[state], r.lists[dead] = list[:n], deadList[:nDead]
	return ticks
}
