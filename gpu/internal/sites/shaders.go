package sites

import (
	"fmt"

	"github.com/lotka-sim/lotka/internal/scheme/checkerboard"
	"github.com/lotka-sim/lotka/internal/scheme/circuit"
)

//go:generate go run -tags nogpu ./generate ../../../shaders/sites

// The files in shaders/sites that are the same for every model.
const (
	rotateInWordShader = "rotate_in_word.glsl"
	copyFaceShader     = "copy_face.glsl"
	rotateAcrossShader = "rotate_across.glsl"
	countShader        = "count.glsl"
	sampleShader       = "sample.glsl"
)

func include(name string) string { return fmt.Sprintf("#include %q\n", "sites/"+name) }

// shaderSource returns a shader for a layout's dimension and planes.
func shaderSource(name string, layout checkerboard.Layout) string {
	return fmt.Sprintf("#define DIM %d\n#define PLANES %d\n", layout.Dim(), layout.Planes) + include("block.glsl") + include(name)
}

// visitSource returns the shader that visits a scheme's tiles. Only numbers from the model go into it.
func visitSource(scheme *checkerboard.Scheme) string {
	statements := include(LipowskiFile(scheme.Dim()))
	if !scheme.Precompiled {
		statements = Statements(scheme.Visit, scheme.Dim(), scheme.Planes)
	}
	return shaderSource("visit.glsl", scheme.Layout) + "\nvoid applyRule(uint corner[1 << DIM], uvec4 stream) {\n" + statements + "}\n"
}

// LipowskiFile names the file in shaders/sites with the statements of checkerboard.LipowskiVisit.
func LipowskiFile(dim int) string { return fmt.Sprintf("generated_lipowski%dd.glsl", dim) }

// Statements prints a visit's circuit as the body of applyRule in visit.glsl.
func Statements(visit *circuit.Circuit, dim, planes int) string {
	return visit.GLSL(func(place circuit.Place) (string, int) {
		row, component := elementOf(place.Slot, planes)
		sheet := [...]string{"low", "high"}[place.Pointer>>(dim-1)]
		return fmt.Sprintf("%s[corner[%d] + %du]", sheet, place.Pointer, row*circuit.VectorWords), component
	})
}
