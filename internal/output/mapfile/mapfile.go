// Package mapfile reads a landscape from a picture or a NumPy array.
package mapfile

import (
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/landscape"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/npy"
)

// File is a map, with what its file says besides.
type File struct {
	*landscape.Map
	// Size may have sides of 1.
	Size lattice.Shape
	// Colors holds that of each kind in a picture, as #rrggbb.
	Colors []string
	// Warning may be empty.
	Warning string
}

func extension(path string) string { return strings.ToLower(filepath.Ext(strings.TrimSpace(path))) }

// IsPath reports whether a landscape's text names a file, even one of a kind that Read refuses.
func IsPath(text string) bool {
	return slices.Contains(strings.Fields(".png .npy .npz .jpg .jpeg .gif .bmp .tif .tiff .webp .svg .pdf .asc .csv .txt"), extension(text))
}

// Read reads a .png or a .npy file.
func Read(path string) (*File, error) {
	switch extension(path) {
	case ".png":
		return readPNG(path)
	case ".npy":
		return readNPY(path)
	default:
		return nil, usage.Errorf("%s: a landscape is a .png or a .npy file; save it as one of those, without smoothing", path)
	}
}

func checkSize(path string, size lattice.Shape) error {
	if size.Check() != nil || size.Sites() > landscape.MaxMapSites {
		return usage.Errorf("%s has size %v, more than the limit of 2^30 sites for a file: use a smaller one, or a formula", path, size)
	}
	return nil
}

func readNPY(path string) (_ *File, err error) {
	file, err := npy.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	size, err := file.Shape(1)
	if err == nil {
		err = checkSize(path, size)
	}
	if err != nil {
		return nil, err
	}
	array, kinds := lattice.Array{Shape: size, Element: lattice.Float64, Layers: 1}, make([]byte, size.Sites())
	values, err := file.Source(array, func(_ int, value float64) error { _, err := landscape.KindOf(value); return err })
	if err != nil {
		return nil, err
	}
	err = array.Scan(values, func(first int, piece []byte) (err error) {
		for i := 0; i < len(piece)/8 && err == nil; i++ {
			kinds[first+i], err = landscape.KindOf(array.Element.Get(piece, i))
		}
		return err
	})
	return &File{Map: &landscape.Map{Kinds: kinds}, Size: size}, err
}
