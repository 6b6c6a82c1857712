package checkpoint

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/lattice"
)

func randomState(header Header, random *rand.Rand) *lattice.Dense {
	state := lattice.NewDense(header.Array())
	for i := range state.Data {
		if state.Data[i] = byte(random.Uint32()); header.States > 0 {
			state.Data[i] %= byte(header.States)
		}
	}
	return state
}

func encode(t *testing.T, header Header, state lattice.Source, hidden string) []byte {
	t.Helper()
	var file bytes.Buffer
	err := Write(&file, header, state, func(w io.Writer) error {
		_, err := io.WriteString(w, hidden)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func decode(file []byte) (*Reader, error) {
	return NewReader(bytes.NewReader(file), int64(len(file)), nil)
}

func sites(states int, sides ...int) Header {
	return Header{Size: sides, Element: lattice.Uint8, Layers: 1, States: states, Step: 12}
}

func withNewChecksum(file []byte) []byte {
	var sum Mark
	_, _ = sum.Write(file[:len(file)-4])
	return binary.LittleEndian.AppendUint32(slices.Clone(file[:len(file)-4]), sum.Checksum)
}

func TestPackEqualsBitByBit(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for states := 2; states <= 128; states++ {
		header := sites(states, 1+random.IntN(70))
		values, width := randomState(header, random).Data, header.Body().width()
		want := make([]byte, header.Body().Bytes())
		for bit := range len(values) * width {
			want[bit/8] |= values[bit/width] >> (bit % width) & 1 << (bit % 8)
		}
		if got, err := header.Body().Encoder()(values); err != nil || !bytes.Equal(got, want) {
			t.Errorf("%d states: got %x, want %x", states, got, want)
		}
	}
}

func TestAnyPieceReadsBack(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for _, header := range []Header{
		sites(2, 1), sites(2, 9, 7), sites(3, 5, 3, 7), sites(4, 36, 4), sites(5, 101), sites(8, 11, 3), sites(100, 77),
		sites(7, 1<<22+13), // More than one piece.
		{Size: []int{5, 3}, Element: lattice.Uint32, Layers: 2}, {Size: []int{7}, Element: lattice.Float64, Layers: 2},
	} {
		state := randomState(header, random)
		reader, err := decode(encode(t, header, state, "energies"))
		if err != nil {
			t.Fatal(err)
		}
		if hidden, _ := io.ReadAll(reader.hidden); string(hidden) != "energies" || reader.Step != header.Step {
			t.Errorf("%+v: step %d, hidden state %q", header, reader.Step, hidden)
		}
		size := header.Element.Size()
		for first, end, tries := 0, state.Len(), 0; tries < 20; tries++ {
			piece := make([]byte, (end-first)*size)
			if err := reader.Read(first, piece); err != nil || !bytes.Equal(piece, state.Data[first*size:end*size]) {
				t.Fatalf("%+v: values %d to %d differ: %v", header, first, end, err)
			}
			first = random.IntN(state.Len())
			end = first + 1 + random.IntN(state.Len()-first)
		}
	}
}

func TestEveryFlipAndCutIsFound(t *testing.T) {
	header := sites(3, 9, 5)
	file := encode(t, header, randomState(header, rand.New(rand.NewPCG(3, 3))), "energies")
	for bit := range 8 * len(file) {
		flipped := slices.Clone(file)
		flipped[bit/8] ^= 1 << (bit % 8)
		if _, err := decode(flipped); err == nil || errors.Is(err, ErrNewer) {
			t.Fatalf("bit %d flipped: %v", bit, err)
		}
		if _, err := decode(file[:bit/8]); err == nil {
			t.Fatalf("a cut to %d bytes passed", bit/8)
		}
	}
}

func TestValidChecksumIsNotEnough(t *testing.T) {
	header := sites(3, 1000, 10, 10)
	file := encode(t, header, lattice.NewDense(header.Array()), "")
	for _, c := range []struct{ old, changed, want string }{
		{magic + "\x01", magic + "\x04", "a later release"},
		{"[1000,10,10]", "[9999999999]", "do not hold the lattice"},
		{`"step":12`, `"step":-1`, "no possible state"},
		{"\x00\x00\x00\x00\x00", "\x00\x00\x00\x00\x03", "a state number"},
	} {
		reader, err := decode(withNewChecksum(bytes.Replace(file, []byte(c.old), []byte(c.changed), 1)))
		if err == nil {
			_, err = reader.Array().ReadAll(reader)
		}
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: got %v, want an error with %q", c.changed, err, c.want)
		}
	}
}

func TestTheVersionIsTheFirstThatKnowsTheRun(t *testing.T) {
	for _, c := range []struct {
		shaped, spaced bool
		version        byte
	}{{false, false, 1}, {true, false, 2}, {false, true, 3}, {true, true, 3}} {
		header := sites(3, 9, 5)
		header.Shaped, header.Spaced = c.shaped, c.spaced
		file := encode(t, header, lattice.NewDense(header.Array()), "")
		if _, err := decode(file); err != nil || file[len(magic)] != c.version {
			t.Errorf("%+v: version %d, %v", c, file[len(magic)], err)
		}
	}
}

func TestImpossibleStateIsNotWritten(t *testing.T) {
	header := sites(3, 9)
	for _, value := range []byte{3, 128, 255} {
		state := &lattice.Dense{Array: header.Array(), Data: []byte{8: value}}
		if Write(io.Discard, header, state, nil) == nil {
			t.Errorf("state %d of 3 was written", value)
		}
	}
}
