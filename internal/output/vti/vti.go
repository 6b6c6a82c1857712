// Package vti writes lattice states as VTK image data, which ParaView and VisIt open.
package vti

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

// Each layer's bytes follow their number, as a 64-bit integer.
const lengthBytes = 8

// Write writes each site as a point at (x, y, z). One layer becomes the array "state", and two
// become "prey" and "predators".
func Write(w io.Writer, array lattice.Array, src lattice.Source) error {
	if slices.Max(array.Shape) > math.MaxInt32 {
		return usage.Errorf("size %v: VTK allows sides below 2^31; export to .npy instead", array.Shape)
	}
	layer := array
	layer.Layers = 1
	if _, err := io.WriteString(w, opening(array, layer.Bytes())); err != nil {
		return err
	}
	for i := range array.Layers {
		if err := binary.Write(w, binary.LittleEndian, uint64(layer.Bytes())); err != nil {
			return err
		}
		err := layer.Scan(shifted{src, i * layer.Len()}, func(_ int, piece []byte) error {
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

func opening(array lattice.Array, layerBytes int) string {
	names := []string{"state"}
	if array.Layers > 1 {
		names = []string{"prey", "predators"}
	}
	types := map[lattice.Element]string{lattice.Uint8: "UInt8", lattice.Uint32: "UInt32", lattice.Float32: "Float32", lattice.Float64: "Float64"}
	var arrays strings.Builder
	for i, name := range names {
		fmt.Fprintf(&arrays, `        <DataArray type="%s" Name="%s" format="appended" offset="%d"/>`+"\n",
			types[array.Element], name, i*(lengthBytes+layerBytes))
	}
	sides := array.Shape.Sides()
	extent := fmt.Sprintf("0 %d 0 %d 0 %d", sides[0]-1, sides[1]-1, sides[2]-1)
	return fmt.Sprintf(`<?xml version="1.0"?>
<VTKFile type="ImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64">
  <ImageData WholeExtent="%[1]s" Origin="0 0 0" Spacing="1 1 1">
    <Piece Extent="%[1]s">
      <PointData Scalars="%[2]s">
%[3]s      </PointData>
    </Piece>
  </ImageData>
  <AppendedData encoding="raw">
   _`, extent, names[0], arrays.String())
}

// shifted is a source that begins some values into another.
type shifted struct {
	src lattice.Source
	by  int
}

func (s shifted) Read(first int, dst []byte) error { return s.src.Read(s.by+first, dst) }
