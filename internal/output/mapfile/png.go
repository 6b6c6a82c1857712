package mapfile

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"io"
	"maps"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/landscape"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

// rgb is a colour in 16 bits, without its alpha.
type rgb [3]uint16

func (c rgb) String() string {
	if c[0]%0x101 == 0 && c[1]%0x101 == 0 && c[2]%0x101 == 0 {
		return fmt.Sprintf("#%02x%02x%02x", c[0]>>8, c[1]>>8, c[2]>>8)
	}
	return fmt.Sprintf("#%04x%04x%04x", c[0], c[1], c[2])
}

// darker orders by the luma of ITU-R BT.601, with which most programs turn colours into greys.
func darker(a, b rgb) int {
	luma := func(c rgb) int { return 299*int(c[0]) + 587*int(c[1]) + 114*int(c[2]) }
	return cmp.Or(luma(a)-luma(b), slices.Compare(a[:], b[:]))
}

// pixel returns a colour as the file has it. The method RGBA would multiply it by its alpha.
func pixel(picture image.Image, x, y int) (_ rgb, alpha uint16) {
	switch c := picture.At(x, y).(type) {
	case color.NRGBA:
		return rgb{0x101 * uint16(c.R), 0x101 * uint16(c.G), 0x101 * uint16(c.B)}, 0x101 * uint16(c.A)
	case color.NRGBA64:
		return rgb{c.R, c.G, c.B}, c.A
	default:
		r, g, b, a := c.RGBA()
		return rgb{uint16(r), uint16(g), uint16(b)}, uint16(a)
	}
}

func readPNG(path string) (*File, error) {
	picture, err := decodePNG(path)
	if err != nil {
		return nil, err
	}
	// Counting stops there, as a photograph has millions.
	const mostCounted, opaque = 1000, 0xFFFF
	size, seen, faint := lattice.Shape{picture.Bounds().Dx(), picture.Bounds().Dy()}, map[rgb]byte{}, 0
	kinds := make([]byte, size.Sites())
	for site := 0; site < len(kinds) && len(seen) <= mostCounted; site++ {
		// A picture's first row is its top, and y points up.
		colour, alpha := pixel(picture, site%size[0], size[1]-1-site/size[0])
		if alpha != 0 && alpha != opaque {
			faint++
		}
		if kinds[site] = landscape.Outside; alpha > opaque/2 {
			if _, known := seen[colour]; !known {
				seen[colour] = byte(len(seen))
			}
			kinds[site] = seen[colour]
		}
	}
	if count := fmt.Sprint(len(seen)); len(seen) > landscape.MaxKinds {
		if len(seen) > mostCounted {
			count = fmt.Sprint("more than ", mostCounted)
		}
		return nil, usage.Errorf("%s has %s colours, and a landscape at most %d kinds: the picture may have been smoothed, by anti-aliasing, resizing or JPEG; "+
			"draw it with hard edges, or reduce it to a palette without dithering", path, count, landscape.MaxKinds)
	}
	file := &File{Map: &landscape.Map{Kinds: kinds}, Size: size}
	kindOf := [256]byte{landscape.Outside: landscape.Outside}
	for kind, colour := range slices.SortedFunc(maps.Keys(seen), darker) {
		kindOf[seen[colour]], file.Colors = byte(kind), append(file.Colors, colour.String())
	}
	for site, number := range kinds {
		kinds[site] = kindOf[number]
	}
	if faint > 0 {
		file.Warning = fmt.Sprintf("%s has %d pixels that are partly transparent: those that are less than half opaque are outside", path, faint)
	}
	return file, nil
}

func decodePNG(path string) (_ image.Image, err error) {
	file, fileBytes, err := usage.Open(path, "a .png file")
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	unreadable := func(err error) error {
		return usage.Errorf("%s is not a whole PNG picture (%w): export it as one again, as renaming does not convert it", path, err)
	}
	header, err := png.DecodeConfig(io.NewSectionReader(file, 0, fileBytes))
	if err != nil {
		return nil, unreadable(err)
	}
	if err := checkPixels(path, lattice.Shape{header.Width, header.Height}, fileBytes); err != nil {
		return nil, err
	}
	picture, err := png.Decode(file)
	if err != nil {
		return nil, unreadable(err)
	}
	return picture, nil
}

// checkPixels comes before the decoder allocates what the header claims.
func checkPixels(path string, size lattice.Shape, fileBytes int64) error {
	// Deflate packs at most 1032 bytes into one, and a pixel has at least a bit. Decoded, it has up to 8 bytes, twice if interlaced.
	const mostInByte, pixelBytes = 8 * 1032, 2*8 + 1
	if err := checkSize(path, size); err != nil {
		return err
	}
	if int64(size.Sites()) > mostInByte*fileBytes {
		return usage.Errorf("%s is cut short: its %d bytes cannot hold %v pixels; export it again", path, fileBytes, size)
	}
	if needed := pixelBytes * size.Sites(); needed > 1<<28 && needed > memory.Available().Bytes {
		return usage.Errorf("%s has %v pixels, which may take %s to read: use a smaller picture, or a .npy file", path, size, memory.Format(needed))
	}
	return nil
}
