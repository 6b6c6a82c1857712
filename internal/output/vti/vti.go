// Package vti writes lattice states as VTK image data, which ParaView and VisIt open.
package vti

import (
	"encoding/binary"
	"fmt"
	"html"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

// Each array's bytes follow their number, as a 64-bit integer.
const lengthBytes = 8

// pointData is one value for each site.
type pointData struct {
	name, vtkType string
	array         lattice.Array
	src           lattice.Source
}

// Write writes each site as a point at (x, y, z) times the spacing. A site model's layer becomes the array "state", and other
// layers have the names of their columns. Kinds, if not nil, has a byte for each site and becomes the signed array "kind".
func Write(w io.Writer, rules model.Rules, array lattice.Array, src, kinds lattice.Source) error {
	if slices.Max(array.Shape) > math.MaxInt32 {
		return usage.Errorf("size %v: VTK allows sides below 2^31; export to .npy instead", array.Shape)
	}
	names := []string{"state"}
	if _, isSites := rules.(model.SiteRules); !isSites {
		names = rules.Columns()[:array.Layers]
	}
	all := layersOf(names, array, src)
	if kinds != nil {
		name := "kind"
		if slices.Contains(names, name) {
			name = "kind of site" // No field's name has a space.
		}
		all = append(all, pointData{name, "Int8", lattice.Array{Shape: array.Shape, Element: lattice.Uint8, Layers: 1}, kinds})
	}
	if _, err := io.WriteString(w, opening(array.Shape, model.WorldOf(rules).Spacing(), all)); err != nil {
		return err
	}
	for _, data := range all {
		if err := binary.Write(w, binary.LittleEndian, uint64(data.array.Bytes())); err != nil {
			return err
		}
		err := data.array.Scan(data.src, func(_ int, piece []byte) error {
			_, err := w.Write(piece)
			return err
		})
		if err != nil {
			return err
		}
	}
	_, err := io.WriteString(w, "\n  </AppendedData>\n</VTKFile>\n")
	return err
}

func layersOf(names []string, array lattice.Array, src lattice.Source) (layers []pointData) {
	types := map[lattice.Element]string{lattice.Uint8: "UInt8", lattice.Uint32: "UInt32", lattice.Float32: "Float32", lattice.Float64: "Float64"}
	array.Layers = 1
	for i, name := range names {
		layers = append(layers, pointData{name, types[array.Element], array, shifted{src, i * array.Len()}})
	}
	return layers
}

func opening(shape lattice.Shape, spacing float64, all []pointData) string {
	var arrays strings.Builder
	offset := 0
	for _, data := range all {
		fmt.Fprintf(&arrays, `        <DataArray type="%s" Name="%s" format="appended" offset="%d"/>`+"\n", data.vtkType, html.EscapeString(data.name), offset)
		offset += lengthBytes + data.array.Bytes()
	}
	sides := shape.Sides()
	extent := fmt.Sprintf("0 %d 0 %d 0 %d", sides[0]-1, sides[1]-1, sides[2]-1)
	return fmt.Sprintf(`<?xml version="1.0"?>
<VTKFile type="ImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64">
  <ImageData WholeExtent="%[1]s" Origin="0 0 0" Spacing="%[4]v %[4]v %[4]v">
    <Piece Extent="%[1]s">
      <PointData Scalars="%[2]s">
%[3]s      </PointData>
    </Piece>
  </ImageData>
  <AppendedData encoding="raw">
   _`, extent, html.EscapeString(all[0].name), arrays.String(), spacing)
}

// shifted is a source that begins some values into another.
type shifted struct {
	src lattice.Source
	by  int
}

func (s shifted) Read(first int, dst []byte) error { return s.src.Read(s.by+first, dst) }
