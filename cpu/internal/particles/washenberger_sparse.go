package particles

import (
	"encoding/binary"
	"math/bits"
)

// Words that treat the eight bytes of a uint64 alike.
const (
	eachByte    = 0x0101010101010101
	topBits     = 0x80 * eachByte
	highNibbles = 0xf0 * eachByte
	// sparseBelow keeps the top bit of every sum free for comparisons.
	sparseBelow = 128
)

// search returns the first of eight rising sums, a byte each, that is above k, and what is left of k there.
func search(sums uint64, k uint32) (index, rest uint32) {
	shift := uint(bits.TrailingZeros64((sums+uint64(0x7f-k)*eachByte)&topBits)) & 56
	return uint32(shift / 8), k - uint32(byte(sums<<8>>shift))
}

// gillespieSparse does what gillespie does, with the sums of a tile in one word and few branches.
// It returns false, between two moves, if the tile is too full for that.
func (w *washenbergerWorker) gillespieSparse() bool {
	cells := (*[tileCells]byte)(w.low[w.tile*tileCells:])
	row := func(i uint32) uint64 { return binary.LittleEndian.Uint64(cells[i%(2*tileRows)*rowSlots:]) }

	// Byte i of sums counts the particles in rows 0 to i.
	var sums, seen uint64
	var n uint32
	for i := range uint32(tileRows) {
		prey, predators := row(i), row(tileRows+i)
		seen |= prey | predators
		n += uint32((prey + predators) * eachByte >> 56)
		sums = sums>>8 | uint64(n)<<56
	}
	if seen&highNibbles != 0 {
		return false // A row's sum may not have fitted in a byte.
	}

	params, directions, mask := w.params, uint64(2*w.Dim), uint32(1)<<w.Bits-1
	rates, hasKinds := &params.Rates[0], w.kinds != nil
	for n > 0 {
		if n >= sparseBelow {
			return false
		}
		waitWord, stream := w.stream.Next()
		time := params.Exponential(waitWord) + w.remainder
		if uint64(time) >= uint64(w.timeLeft)*uint64(n) {
			break
		}
		w.timeLeft, w.remainder = w.timeLeft-time/n, time%n
		pickWord, stream := stream.Next()
		directionWord, stream := stream.Next()
		predationWord, stream := stream.Next()
		w.stream = stream

		fromRow, k := search(sums, uint32(uint64(pickWord)*uint64(n)>>32))
		preyRow := row(fromRow)
		column, k := search((preyRow+row(tileRows+fromRow))*eachByte, k)
		from, species := fromRow*rowSlots+column, 1-below(k, uint32(byte(preyRow>>(8*column&63))))
		addTo(cells, species*predatorCell+from, ^uint64(0))
		sums -= eachByte << (8 * fromRow & 63)
		n--

		scaled := uint64(directionWord) * directions
		direction := uint32(scaled >> 32)
		shift, stride := uint(direction/2)*w.Bits&31, 1-2*(direction%2)
		to := from + stride<<shift
		if from>>shift&mask+stride >= w.width[direction/2] {
			var tile int
			if tile, to = w.neighbour(&w.Tiling, from, direction); w.isOutside(tile, to) {
				to = from
			} else if tile != w.tile {
				w.land(tile, to, species, uint32(scaled), predationWord)
				continue
			}
		}
		if hasKinds {
			if w.isOutside(w.tile, to) {
				to = from
			}
			rates = w.ratesOn(w.tile, to)
		}

		reacts := below(uint32(scaled)>>1, rates.BirthOrDeath[species%2])
		born, died := reacts&^species, reacts&species
		if prey := cells[to%predatorCell] * byte(species); predationWord>>1 >= rates.AllEscape[prey] {
			eaten := uint64(w.catch(rates, uint32(prey), predationWord))
			addTo(cells, to, -eaten)
			addTo(cells, predatorCell+to, eaten)
		}
		gain := 1 + born - died
		addTo(cells, species*predatorCell+to, uint64(gain))
		sums += uint64(gain) * eachByte << (to & 56)
		n += gain
		w.tally.Moves++
		w.tally.Born += int(born)
		w.tally.Died += int(died)
	}
	return true
}

// addTo changes a cell by way of its whole row, since loading a row just after a store to one of
// its bytes would stall the processor.
func addTo(cells *[tileCells]byte, cell uint32, change uint64) {
	row := cells[cell&(tileCells-rowSlots):]
	binary.LittleEndian.PutUint64(row, binary.LittleEndian.Uint64(row)+change<<(8*cell&56))
}
