package figure

import (
	"fmt"
	"image/color"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/landscape"
)

// unlikeTints is the number of kinds whose grounds cannot be taken for a faint tint of prey or predators.
const unlikeTints = 4

// KindColor returns the ground of a kind, which is paler than any state but the empty one, or the grey of the outside.
func KindColor(kind byte) color.Color {
	if kind == landscape.Outside {
		return rgb(0x808080)
	}
	return rgb([landscape.MaxKinds]uint32{
		emptyColor, 0xb5dcab, 0xdccdf0, 0xe9aaa4, 0xf5efa6, 0xa9e3e0, 0xc9b99b, 0xa9b4e6,
		0xffd9e8, 0xc4c97e, 0xd3e8ff, 0xffcfa0, 0x8fc4b2, 0xd0d0d0, 0xcfa6d6, 0xdcffd6,
	}[kind])
}

// KindClasses names the kinds of a landscape, and then the outside if it has one.
func KindClasses(land *landscape.Landscape) (classes []Class) {
	for kind := range land.Kinds() {
		classes = append(classes, Class{fmt.Sprint("kind ", kind), KindColor(byte(kind))})
	}
	if land.HasOutside() {
		classes = append(classes, Class{"outside", KindColor(landscape.Outside)})
	}
	return classes
}

// emptyClass returns the class that shows the ground, or -1.
func emptyClass(classes []Class) int {
	return slices.IndexFunc(classes, func(class Class) bool { return class.Color == KindColor(0) })
}

// onLandscape returns the legend of some classes, with the empty one once for each kind, and the outside.
func onLandscape(classes []Class, land *landscape.Landscape) []Class {
	kinds, legend := KindClasses(land), slices.Clone(classes)
	if empty := emptyClass(classes); empty >= 0 && land.Kinds() > 1 {
		for kind := range land.Kinds() {
			kinds[kind].Name = classes[empty].Name + ", " + kinds[kind].Name
		}
		return append(slices.Delete(legend, empty, empty+1), kinds...)
	}
	return append(legend, kinds[land.Kinds():]...)
}

// KindMap holds the kind of each cell of a picture. A nil one has kind 0 everywhere.
type KindMap struct {
	// Outlined says that the patches are wide enough for a line around each to hide little. Those of disorder are not.
	Outlined bool

	land    *landscape.Landscape
	cells   []byte
	columns int
}

// NewKindMap takes what section.Grid.Kinds returns for a line or a plane, in rows of so many columns.
func NewKindMap(land *landscape.Landscape, cells []byte, columns int) *KindMap {
	if cells == nil {
		return nil
	}
	var counts [256]int
	borders := 0
	for i, kind := range cells {
		counts[kind]++
		if i%columns > 0 && isBorder(kind, cells[i-1]) {
			borders++
		}
		if i >= columns && isBorder(kind, cells[i-columns]) {
			borders++
		}
	}
	const leastCellsPerBorder = 3
	// The commonest kind does not count, or a few scattered sites would each get a line.
	inPatches := len(cells) - counts[landscape.Outside] - slices.Max(counts[:landscape.MaxKinds])
	return &KindMap{borders > 0 && leastCellsPerBorder*borders <= inPatches, land, cells, columns}
}

func isBorder(a, b byte) bool { return a != b && max(a, b) != landscape.Outside }

// At returns the kind of a cell. A line's one row stands for all, as in a space-time plot.
func (m *KindMap) At(column, row int) byte {
	if m == nil {
		return 0
	}
	return m.cells[row*m.columns%len(m.cells)+column]
}

// Outline returns the colour of a pixel on the border between two kinds, or nil for any other. The line is white on
// the lower kind's side and black on the higher's, so that it shows on every state. Cell finds the cell under a pixel.
func (m *KindMap) Outline(x, y int, cell func(x, y int) (column, row int)) color.Color {
	if m == nil || !m.Outlined {
		return nil
	}
	here := m.At(cell(x, y))
	for _, step := range [...][2]int{{-1, 0}, {1, 0}, {0, -1}, {0, 1}} {
		switch beside := m.At(cell(x+step[0], y+step[1])); {
		case !isBorder(here, beside):
		case here < beside:
			return color.White
		default:
			return color.Black
		}
	}
	return nil
}

// heat draws the kinds themselves.
func (m *KindMap) heat() *Heat {
	heat := &Heat{Classes: KindClasses(m.land)}
	for row := range slices.Chunk(m.cells, m.columns) {
		values := make([]float64, len(row))
		for column, kind := range row {
			values[column] = float64(min(int(kind), m.land.Kinds())) // The outside is the last class.
		}
		heat.Values = append(heat.Values, values)
	}
	return heat
}
