package model

import (
	"encoding/binary"
	"math"
	"math/bits"
	"math/rand/v2"

	"github.com/lotka-sim/lotka/internal/core/bytewise"
	"github.com/lotka-sim/lotka/internal/core/lattice"
)

const (
	// tailBits is the size of a site's number below its top byte.
	tailBits = SiteStartBits - 8
	// undecided stands for the state where the top byte leaves it open. No state has that bit.
	undecided = 0x80
)

// siteDrawer draws the states of a SiteStart.
type siteDrawer struct {
	bounds    []uint64
	byTopByte *bytewise.Table
	// needsTails is false if every top byte decides.
	needsTails bool
}

// independentSites returns a start in which each site takes state i with probability shares[i].
func independentSites(array lattice.Array, shares []float64, seed uint64) SiteStart {
	d, sum := &siteDrawer{bounds: make([]uint64, len(shares)-1)}, 0.0
	for i := range d.bounds {
		sum += shares[i]
		d.bounds[i] = uint64(math.Round(sum * (1 << SiteStartBits)))
	}
	var states [256]byte
	for top := range uint64(256) {
		if states[top] = d.stateOf(top << tailBits); states[top] != d.stateOf((top+1)<<tailBits-1) {
			states[top], d.needsTails = undecided, true
		}
	}
	d.byTopByte = bytewise.NewTable(states)
	return SiteStart{randomStart{array: array, seed: seed, fill: d.fill}, d.bounds}
}

// stateOf counts the bounds that a number has reached, with no branch to mispredict.
func (d *siteDrawer) stateOf(number uint64) (state byte) {
	for _, bound := range d.bounds {
		state += byte((bound - 1 - number) >> 63)
	}
	return state
}

// fill equals
//
//	for i := range dst {
//		if i%8 == 0 {
//			word = generator.Uint64()
//		}
//		top := byte(word >> (i % 8 * 8))
//		if dst[i] = byTopByte[top]; dst[i] == undecided {
//			dst[i] = stateOf(top<<tailBits | generator.Uint64()>>(64-tailBits))
//		}
//	}
//
// It draws many words at once and takes them all for top bytes. Those that turn out to be tails are then cut out.
func (d *siteDrawer) fill(generator *rand.PCG, _ int, dst []byte) {
	var draws [4096]byte
	for len(dst) >= 8 {
		dst = dst[d.fillSome(generator, draws[:min(len(dst)&^7, len(draws))], dst):]
	}
	if len(dst) > 0 {
		var last [8]byte
		d.fillSome(generator, draws[:8], last[:])
		copy(dst, last[:])
	}
}

// fillSome fills draws, uses them all up, and returns the number of states that they gave.
func (d *siteDrawer) fillSome(generator *rand.PCG, draws, dst []byte) (done int) {
	const anyUndecided = undecided * 0x0101010101010101
	dst = dst[:len(draws)]
	bytewise.Draw(draws, generator)
	if d.byTopByte.Map(dst, draws); !d.needsTails {
		return len(dst)
	}
	for next := 0; next <= len(dst)-8; done += 8 {
		states := binary.LittleEndian.Uint64(dst[next : next+8 : next+8])
		if next += 8; states&anyUndecided != 0 {
			tops := binary.LittleEndian.Uint64(draws[next-8:])
			for ; states&anyUndecided != 0; next += 8 {
				var tail uint64
				if next < len(draws) {
					tail = binary.LittleEndian.Uint64(draws[next:])
				} else {
					tail = generator.Uint64()
				}
				shift := bits.TrailingZeros64(states&anyUndecided) & 56
				states ^= uint64(undecided^d.stateOf(tops>>shift&0xff<<tailBits|tail>>(64-tailBits))) << shift
			}
		}
		binary.LittleEndian.PutUint64(dst[done:done+8:done+8], states)
	}
	return done
}
