// Package shaders holds the GLSL of the checkerboard, and the order of a block's words on the device.
//
// A block there is [element][word] of small vectors, so that one load brings a site of both
// partners, and neighbouring invocations read neighbouring memory. With two planes an element is
// [partner][plane]. Otherwise it is [partner], and each plane has elements of its own.
package shaders

import (
	"embed"
	"fmt"
	"strings"

	"github.com/lotka-sim/lotka/internal/checkerboard"
	"github.com/lotka-sim/lotka/internal/circuit"
)

//go:generate go run ./generate

//go:embed *.glsl
var files embed.FS

// The shaders that are the same for every model.
const (
	TurnInWord = "turn_in_word.glsl"
	CopyFace   = "copy_face.glsl"
	TurnAcross = "turn_across.glsl"
	Count      = "count.glsl"
	Sample     = "sample.glsl"
)

// StandardName names the generated statements of checkerboard.StandardVisit.
func StandardName(dim int) string { return fmt.Sprintf("generated_visit%dd.glsl", dim) }

// Source returns a shader for a layout's dimension and planes.
func Source(name string, layout checkerboard.Layout) (string, error) {
	text := fmt.Sprintf("#define DIM %d\n#define PLANES %d\n", layout.Dim(), layout.Planes)
	for _, part := range []string{"block.glsl", name} {
		data, err := files.ReadFile(part)
		if err != nil {
			return "", err
		}
		text += string(data)
	}
	return text, nil
}

// Visit returns the shader that visits a scheme's tiles. Only numbers from the model go into it.
func Visit(scheme *checkerboard.Scheme) (string, error) {
	frame, err := Source("visit.glsl", scheme.Layout)
	if err != nil {
		return "", err
	}
	var statements []byte
	if !scheme.Standard {
		statements = []byte(Statements(scheme.Visit, scheme.Dim(), scheme.Planes))
	} else if statements, err = files.ReadFile(StandardName(scheme.Dim())); err != nil {
		return "", err
	}
	return strings.Replace(frame, `#include "circuit"`, string(statements), 1), nil
}

// Statements prints a visit's circuit for visit.glsl.
func Statements(visit *circuit.Circuit, dim, planes int) string {
	return visit.GLSL(func(place circuit.Place) (string, int) {
		element, component := elementOf(place.Slot, planes)
		sheet := [...]string{"low", "high"}[place.Pointer>>(dim-1)]
		return fmt.Sprintf("%s[corner[%d] + %du]", sheet, place.Pointer, element*circuit.VectorWords), component
	})
}

func elementOf(slot, planes int) (element, component int) {
	if planes == 2 {
		return slot % checkerboard.PlaneVectors / 2, slot%2*2 + slot/checkerboard.PlaneVectors
	}
	return slot / 2, slot % 2
}

// ElementWords returns the size of an element.
func ElementWords(planes int) int {
	if planes == 2 {
		return 4
	}
	return 2
}

// Order returns, for each word of a block as package checkerboard lays it out, its place on the device.
func Order(layout checkerboard.Layout) []int {
	order := make([]int, layout.BlockWords())
	for i := range order {
		element, component := elementOf(i/circuit.VectorWords, layout.Planes)
		order[i] = (element*circuit.VectorWords+i%circuit.VectorWords)*ElementWords(layout.Planes) + component
	}
	return order
}
