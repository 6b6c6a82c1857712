package bytewise

import "encoding/binary"

const (
	// Lanes is the number of bits in a word of a plane.
	Lanes = 32
	// LaneSites is the most sites of a lane that are transposed at once.
	LaneSites = 256
)

// Transposer turns bit planes into rows of bytes, and back.
type Transposer struct {
	// Planes holds bit p of a site of each lane in Planes[p][site].
	Planes [3][LaneSites]uint32
	// Rows holds the states of each lane, from a start that is at most Lanes·LaneSites.
	Rows [(Lanes + 1) * LaneSites]byte
}

// Spread fills the rows from the planes, as
//
//	for lane := Lanes - 1; lane >= 0; lane-- {
//		for site := first; site < LaneSites; site++ {
//			Rows[starts[lane]+site] = the sum over p of (Planes[p][site]>>lane&1) << p
//		}
//	}
//
// It may begin at an earlier site. The starts must not fall. Rows may overlap, and so lanes of
// any lengths can be laid end to end.
func (t *Transposer) Spread(starts *[Lanes]uint16, first int) {
	if !spreadVector(t, starts, first) {
		t.spreadPlain(starts, first)
	}
}

// Collect undoes Spread. All states must be below 8.
func (t *Transposer) Collect(starts *[Lanes]uint16, first int) {
	if !collectVector(t, starts, first) {
		t.collectPlain(starts, first)
	}
}

func (t *Transposer) spreadPlain(starts *[Lanes]uint16, first int) {
	const low = 0x0f * everyByte
	for site := first &^ 7; site < LaneSites; site += 8 {
		// Byte i of eights[k][p] holds eight lanes of site+i.
		var eights [Lanes / 8][3]uint64
		for p := range t.Planes {
			w := (*[8]uint32)(t.Planes[p][site:])
			a, b, c, d := uint64(w[0])|uint64(w[4])<<32, uint64(w[1])|uint64(w[5])<<32, uint64(w[2])|uint64(w[6])<<32, uint64(w[3])|uint64(w[7])<<32
			if a|b|c|d != 0 {
				a, b, c, d = swapPairs(a, b, c, d, 8, 0x00ff00ff00ff00ff)
				eights[0][p], eights[2][p], eights[1][p], eights[3][p] = swapPairs(a, c, b, d, 16, 0x0000ffff0000ffff)
			}
		}
		rows := t.Rows[site:]
		put := func(start uint16, states uint64) {
			binary.LittleEndian.PutUint64(rows[start:int(start)+8:int(start)+8], states&low)
		}
		for k := len(eights) - 1; k >= 0; k-- {
			a, b, c, d := swapPairs(eights[k][0], eights[k][1], eights[k][2], 0, 1, 0x55*everyByte)
			a, c, b, d = swapPairs(a, c, b, d, 2, 0x33*everyByte)
			s := (*[8]uint16)(starts[8*k:])
			put(s[7], d>>4)
			put(s[6], c>>4)
			put(s[5], b>>4)
			put(s[4], a>>4)
			put(s[3], d)
			put(s[2], c)
			put(s[1], b)
			put(s[0], a)
		}
	}
}

func (t *Transposer) collectPlain(starts *[Lanes]uint16, first int) {
	for site := first &^ 7; site < LaneSites; site += 8 {
		var eights [Lanes / 8][3]uint64
		rows := t.Rows[site:]
		get := func(start uint16) uint64 {
			return binary.LittleEndian.Uint64(rows[start : int(start)+8 : int(start)+8])
		}
		for k := range eights {
			s := (*[8]uint16)(starts[8*k:])
			a, b, c, d := get(s[0])|get(s[4])<<4, get(s[1])|get(s[5])<<4, get(s[2])|get(s[6])<<4, get(s[3])|get(s[7])<<4
			a, c, b, d = swapPairs(a, c, b, d, 2, 0x33*everyByte)
			eights[k][0], eights[k][1], eights[k][2], _ = swapPairs(a, b, c, d, 1, 0x55*everyByte)
		}
		for p := range t.Planes {
			a, b, c, d, w := eights[0][p], eights[1][p], eights[2][p], eights[3][p], (*[8]uint32)(t.Planes[p][site:])
			if a|b|c|d == 0 {
				clear(w[:])
				continue
			}
			a, c, b, d = swapPairs(a, c, b, d, 16, 0x0000ffff0000ffff)
			a, b, c, d = swapPairs(a, b, c, d, 8, 0x00ff00ff00ff00ff)
			w[0], w[1], w[2], w[3] = uint32(a), uint32(b), uint32(c), uint32(d)
			w[4], w[5], w[6], w[7] = uint32(a>>32), uint32(b>>32), uint32(c>>32), uint32(d>>32)
		}
	}
}

// swapPairs exchanges the odd fields of a with the even fields of b, and likewise c and d. Fields are so
// many bits wide. Two such steps transpose a 4×4 matrix.
func swapPairs(a, b, c, d uint64, bits uint, even uint64) (_, _, _, _ uint64) {
	ab, cd := (a>>bits^b)&even, (c>>bits^d)&even
	return a ^ ab<<bits, b ^ ab, c ^ cd<<bits, d ^ cd
}
