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

// finishSparse does what finish does, with the sums of a tile in one word and few branches. It
// returns false, between two moves, if the tile is too full for that.
func (v *visitor) finishSparse() bool {
	if v.high[v.tile].Load() != nil {
		return false
	}
	cells := (*[tileCells]byte)(v.low[v.tile*tileCells:])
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

	odds, directions, mask := v.odds, uint64(2*v.Dim), uint32(1)<<v.Bits-1
	for n > 0 {
		if n >= sparseBelow {
			return false
		}
		waitWord, stream := v.stream.Next()
		time := odds.Exponential(waitWord) + v.spare
		if uint64(time) >= uint64(v.left)*uint64(n) {
			break
		}
		v.left, v.spare = v.left-time/n, time%n
		pickWord, stream := stream.Next()
		turnWord, stream := stream.Next()
		biteWord, stream := stream.Next()
		v.stream = stream

		fromRow, k := search(sums, uint32(uint64(pickWord)*uint64(n)>>32))
		preyRow := row(fromRow)
		column, k := search((preyRow+row(tileRows+fromRow))*eachByte, k)
		from, species := fromRow*rowSlots+column, 1-below(k, uint32(byte(preyRow>>(8*column&63))))
		addTo(cells, species*predatorCell+from, ^uint64(0))
		sums -= eachByte << (8 * fromRow & 63)
		n--

		turn := uint64(turnWord) * directions
		direction := uint32(turn >> 32)
		shift, stride := uint(direction/2)*v.Bits&31, 1-2*(direction%2)
		to := from + stride<<shift
		if from>>shift&mask+stride >= v.width[direction/2] {
			var tile int
			if tile, to = v.neighbour(from, direction); tile != v.tile {
				v.land(tile, to, species, uint32(turn), biteWord)
				continue
			}
		}

		fated := below(uint32(turn)>>1, odds.Fate[species%2])
		born, died := fated&^species, fated&species
		if prey := cells[to%predatorCell] * byte(species); biteWord>>1 >= odds.Spared[prey] {
			eaten := uint64(v.hunt(uint32(prey), biteWord))
			addTo(cells, to, -eaten)
			addTo(cells, predatorCell+to, eaten)
		}
		gain := 1 + born - died
		addTo(cells, species*predatorCell+to, uint64(gain))
		sums += uint64(gain) * eachByte << (to & 56)
		n += gain
		v.tally.Moves++
		v.tally.Born += int(born)
		v.tally.Died += int(died)
	}
	return true
}

// addTo changes a cell by way of its whole row, since loading a row just after a store to one of
// its bytes would stall the processor.
func addTo(cells *[tileCells]byte, cell uint32, change uint64) {
	row := cells[cell&(tileCells-rowSlots):]
	binary.LittleEndian.PutUint64(row, binary.LittleEndian.Uint64(row)+change<<(8*cell&56))
}
