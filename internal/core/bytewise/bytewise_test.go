package bytewise

import (
	"bytes"
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"testing"
)

const guard = 0xa5

// guarded returns size bytes between guard cells, and a check of those.
func guarded(t *testing.T, size int) (data []byte, check func()) {
	const cells = 67
	all := bytes.Repeat([]byte{guard}, size+2*cells)
	return all[cells : cells+size], func() {
		t.Helper()
		if bytes.Count(all[:cells], []byte{guard})+bytes.Count(all[cells+size:], []byte{guard}) != 2*cells {
			t.Fatalf("a write went outside %d bytes", size)
		}
	}
}

func randomBytes(r *rand.Rand, count, limit int) []byte {
	values := make([]byte, count)
	for i := range values {
		values[i] = byte(r.IntN(limit))
	}
	return values
}

func TestLanesOfAnyLengthsAreTransposed(t *testing.T) {
	type kernel = func(*Transposer, *[Lanes]uint16, int)
	r := rand.New(rand.NewPCG(1, 1))
	for name, kernels := range map[string][2]kernel{
		"fastest": {(*Transposer).Spread, (*Transposer).Collect},
		"plain":   {(*Transposer).spreadPlain, (*Transposer).collectPlain},
	} {
		for longest := 1; longest <= LaneSites; longest++ {
			var from, to Transposer
			for p := range 1 + longest%3 {
				for site := range LaneSites {
					from.Planes[p][site], to.Planes[2][site] = r.Uint32(), r.Uint32()
				}
			}
			var starts [Lanes]uint16
			var lengths [Lanes]int
			end := 0
			for lane := range Lanes {
				lengths[lane] = []int{longest, longest, r.IntN(longest), 0}[r.IntN(4)]
				end += lengths[lane]
				starts[lane] = uint16(end)
			}
			kernels[0](&from, &starts, LaneSites-longest)
			to.Rows = from.Rows
			kernels[1](&to, &starts, LaneSites-longest)
			for lane, length := range lengths {
				for site := LaneSites - length; site < LaneSites; site++ {
					var want, back byte
					for p := range from.Planes {
						want |= byte(from.Planes[p][site]>>lane&1) << p
						back |= byte(to.Planes[p][site]>>lane&1) << p
					}
					if got := from.Rows[int(starts[lane])+site]; got != want || back != want {
						t.Fatalf("%s, up to %d sites: site %d of lane %d is %d, and then %d; want %d", name, longest, site, lane, got, back, want)
					}
				}
			}
		}
	}
}

func TestValuesArePackedLowestBitFirst(t *testing.T) {
	type kernel = func(dst, src []byte, width int)
	r := rand.New(rand.NewPCG(2, 2))
	for name, kernels := range map[string][2]kernel{"fastest": {Pack, Unpack}, "plain": {packPlain, unpackPlain}} {
		for width := 1; width <= 7; width++ {
			for count := range 400 {
				values, want := randomBytes(r, count, 1<<width), make([]byte, (count*width+7)/8)
				for bit := range count * width {
					want[bit/8] |= values[bit/width] >> (bit % width) & 1 << (bit % 8)
				}
				packed, checkPacked := guarded(t, len(want))
				back, checkBack := guarded(t, count)
				kernels[0](packed, values, width)
				kernels[1](back, packed, width)
				checkPacked()
				checkBack()
				if !bytes.Equal(packed, want) || !bytes.Equal(back, values) {
					t.Fatalf("%s, width %d: %v gave %v, and then %v", name, width, values, packed, back)
				}
			}
		}
	}
}

func TestOneValueAtTheLimitIsFoundAnywhere(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	for name, allBelow := range map[string]func([]byte, int) bool{"fastest": AllBelow, "plain": allBelowPlain} {
		for _, limit := range []int{1, 2, 3, 5, 8, 128} {
			values := randomBytes(r, 301, limit)
			if !allBelow(values, limit) {
				t.Fatalf("%s: values below %d were refused", name, limit)
			}
			for i := range values {
				for _, bad := range []byte{byte(limit), 0x80, 0xff} {
					wrong := slices.Clone(values)
					if wrong[i] = bad; allBelow(wrong, limit) {
						t.Fatalf("%s: %d at %d passed a limit of %d", name, bad, i, limit)
					}
				}
			}
		}
	}
}

func TestTablesOfAnyStepsAreLookedUp(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	for _, steps := range []int{0, 1, 3, 14, 2000} {
		values := [256]byte(bytes.Repeat([]byte{7}, 256))
		for range steps {
			copy(values[r.IntN(256):], bytes.Repeat(randomBytes(r, 1, 256), 1+r.IntN(1+256/steps)))
		}
		table := NewTable(values)
		for name, lookUp := range map[string]func(dst, src []byte){"fastest": table.Map, "plain": table.mapPlain} {
			src := randomBytes(r, 4000+r.IntN(128), 256)
			dst, check := guarded(t, len(src))
			lookUp(dst, src)
			check()
			for i, from := range src {
				if dst[i] != values[from] {
					t.Fatalf("%s, %d steps: %d gave %d, want %d", name, len(table.steps), from, dst[i], values[from])
				}
			}
		}
	}
}

func TestDrawsAreThoseOfGosPCG(t *testing.T) {
	together, single, state := rand.NewPCG(5, 6), rand.NewPCG(5, 6), pcgState{5, 6}
	for draws := range 200 {
		var want []byte
		for range draws {
			want = binary.LittleEndian.AppendUint64(want, single.Uint64())
		}
		got, check := guarded(t, len(want))
		plain := make([]byte, len(want))
		Draw(got, together)
		check()
		if state = drawPlain(plain, state); !bytes.Equal(got, want) || !bytes.Equal(plain, want) || *together != *single {
			t.Fatalf("%d draws differ, or leave another state", draws)
		}
	}
}
