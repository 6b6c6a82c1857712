package mapfile

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"hash/crc32"
	"image"
	"image/color"
	"image/png"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/landscape"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/npy"
)

// drawing is a picture from its top row down. Digits are colours from dark to light, and a dot is transparent.
const drawing, width, height = "012.0" + "2201." + "00012", 5, 3

func wanted() []byte {
	const out = landscape.Outside
	return []byte{0, 0, 0, 1, 2, 2, 2, 0, 1, out, 0, 1, 2, out, 0}
}

func read(t *testing.T, name string, data []byte) (*File, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, data, 0o644); err != nil {
		t.Fatal(err)
	}
	return Read(path)
}

// encode writes a PNG by hand, as Go's encoder cannot interlace or mark one colour as transparent.
// Pixels holds the bytes of the three colours and of the transparent one.
func encode(size [2]uint32, depth, colorType byte, interlaced bool, pixels [4]string, chunks ...string) []byte {
	passes := [][4]int{{0, 0, 1, 1}}
	header := binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32([]byte("IHDR"), size[0]), size[1])
	if header = append(header, depth, colorType, 0, 0, 0); interlaced {
		header[len(header)-1], passes = 1, [][4]int{{0, 0, 8, 8}, {4, 0, 8, 8}, {0, 4, 4, 8}, {2, 0, 4, 4}, {0, 2, 2, 4}, {1, 0, 2, 2}, {0, 1, 1, 2}}
	}
	data := bytes.NewBufferString("IDAT")
	packer := zlib.NewWriter(data)
	for _, pass := range passes {
		for y := pass[1]; y < height; y += pass[3] {
			row := "\x00"
			for x := pass[0]; x < width; x += pass[2] {
				row += pixels[strings.IndexByte("012.", drawing[y*width+x])]
			}
			_, _ = packer.Write([]byte(row))
		}
	}
	_ = packer.Close()
	file := []byte("\x89PNG\r\n\x1a\n")
	for _, chunk := range slices.Concat([]string{string(header)}, chunks, []string{data.String(), "IEND"}) {
		file = append(binary.BigEndian.AppendUint32(file, uint32(len(chunk)-4)), chunk...)
		file = binary.BigEndian.AppendUint32(file, crc32.ChecksumIEEE([]byte(chunk)))
	}
	return file
}

func TestEveryWayToSaveAPictureGivesOneLandscape(t *testing.T) {
	size := [2]uint32{width, height}
	for _, interlaced := range []bool{false, true} {
		for name, data := range map[string][]byte{
			"grey":        encode(size, 8, 0, interlaced, [4]string{"\x00", "\x80", "\xff", "\x07"}, "tRNS\x00\x07"),
			"16-bit grey": encode(size, 16, 0, interlaced, [4]string{"\x00\x00", "\x00\x01", "\x00\x02", "\xff\xff"}, "tRNS\xff\xff"),
			"grey, alpha": encode(size, 8, 4, interlaced, [4]string{"\x00\xff", "\x01\xff", "\x02\xff", "\x01\x00"}),
			"RGB":         encode(size, 8, 2, interlaced, [4]string{"\x00\x00\xff", "\xff\x00\x00", "\x00\xff\x00", "\xff\x00\xff"}, "tRNS\x00\xff\x00\x00\x00\xff"),
			"RGBA":        encode(size, 8, 6, interlaced, [4]string{"\x00\x00\xff\xff", "\xff\x00\x00\xff", "\x00\xff\x00\xff", "\x00\xff\x00\x00"}, "gAMA\x00\x00\xb1\x8f"),
			"16-bit RGBA": encode(size, 16, 6, interlaced, [4]string{"aaaaaa\xff\xff", "aaabaa\xff\xff", "zzzzzz\xff\xff", "aaaaaa\x00\x00"}),
			"palette":     encode(size, 8, 3, interlaced, [4]string{"\x04", "\x01", "\x02", "\x00"}, "PLTE...mmmzzzbbbaaa", "tRNS\x00"),
		} {
			file, err := read(t, "map.PNG", data)
			if err != nil || !bytes.Equal(file.Kinds, wanted()) || !slices.Equal(file.Size, lattice.Shape{width, height}) || len(file.Colors) != 3 || file.Warning != "" {
				t.Errorf("%s, interlaced %v: got %+v, %v", name, interlaced, file, err)
			}
		}
	}
}

func TestPartlyTransparentPixelsAreNamed(t *testing.T) {
	file, err := read(t, "map.png", encode([2]uint32{width, height}, 8, 4, false, [4]string{"\x10\xff", "\x20\x90", "\x30\xff", "\x20\x70"}))
	if err != nil || !bytes.Equal(file.Kinds, wanted()) || file.Colors[1] != "#202020" || !strings.Contains(file.Warning, "5 pixels") {
		t.Errorf("got %+v, %v", file, err)
	}
}

func arrayOf(values ...float64) []byte {
	array := lattice.NewDense(lattice.Array{Shape: lattice.Shape{len(values) / 3, 3}, Element: lattice.Float32, Layers: 1})
	for i, value := range values {
		array.Element.Put(array.Data, i, value)
	}
	var file bytes.Buffer
	_ = npy.Write(&file, array.Array, array)
	return file.Bytes()
}

func TestAnArrayIsIndexedLikeAState(t *testing.T) {
	file, err := read(t, "map.npy", arrayOf(0, 0, 0, 1, 2, 2, 2, 0, 1, -9999, 0, 1, 2, -1, 0))
	if err != nil || !bytes.Equal(file.Kinds, wanted()) || !slices.Equal(file.Size, lattice.Shape{width, height}) {
		t.Errorf("got %+v, %v", file, err)
	}
}

func TestRefusalsNameTheCause(t *testing.T) {
	smooth := image.NewGray(image.Rect(0, 0, 200, 1))
	for x := range 200 {
		smooth.SetGray(x, 0, color.Gray{Y: uint8(x)})
	}
	var smoothed bytes.Buffer
	_ = png.Encode(&smoothed, smooth)
	grey := [4]string{"a", "b", "c", "d"}
	for _, c := range []struct {
		name, says string
		data       []byte
	}{
		{"map.png", "200 colours, and a landscape at most 16 kinds: the picture may have been smoothed", smoothed.Bytes()},
		{"map.png", "not a whole PNG", smoothed.Bytes()[:smoothed.Len()-20]},
		{"map.png", "renaming does not convert", []byte("\xff\xd8\xff\xe0\x00\x10JFIF\x00")},
		{"map.png", "cannot hold 30000x30000 pixels", encode([2]uint32{30000, 30000}, 8, 0, false, grey)},
		{"map.png", "limit of 2^30", encode([2]uint32{1 << 16, 1 << 16}, 8, 0, false, grey)},
		{"map.tif", "a .png or a .npy", nil},
		{"map.npy", "at [1, 0]: 255 is not a kind", arrayOf(0, 255, 1)},
	} {
		if _, err := read(t, c.name, c.data); !usage.Is(err) || !strings.Contains(err.Error(), c.says) {
			t.Errorf("got %v, want %q", err, c.says)
		}
	}
}
