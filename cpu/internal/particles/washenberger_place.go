package particles

import scheme "github.com/lotka-sim/lotka/internal/scheme/particles"

// tilePlace is a tile's number, its coordinates among the tiles, and its widths.
type tilePlace struct {
	tile  int
	at    [3]int
	width [3]uint32
}

func placeOf(t *scheme.Tiling, tile int) tilePlace {
	p := tilePlace{tile: tile}
	for i := range t.Axes {
		axis := &t.Axes[i]
		tile, p.at[i] = tile/axis.Tiles, tile%axis.Tiles
		p.width[i] = uint32(axis.WidthOf(p.at[i]))
	}
	return p
}

// neighbour returns the site next to a slot. Direction 2·axis goes up that axis, and the next one down.
// At a closed edge it returns the slot itself.
func (p *tilePlace) neighbour(t *scheme.Tiling, from, direction uint32) (tile int, slot uint32) {
	axis := direction / 2
	shift, mask, stride := uint(axis)*t.Bits, uint32(1)<<t.Bits-1, 1-2*(direction%2)
	if from>>shift&mask+stride < p.width[axis] {
		return p.tile, from + stride<<shift
	}
	at, along := p.at, &t.Axes[axis]
	if t.Closed[axis] && uint(at[axis]+int(int32(stride))) >= uint(along.Tiles) {
		return p.tile, from
	}
	slot = from &^ (mask << shift)
	if direction%2 == 0 {
		if at[axis]++; at[axis] == along.Tiles {
			at[axis] = 0
		}
		return t.Index(&at), slot
	}
	if at[axis]--; at[axis] < 0 {
		at[axis] = along.Tiles - 1
	}
	return t.Index(&at), slot | uint32(along.WidthOf(at[axis])-1)<<shift
}
