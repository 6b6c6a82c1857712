package sites

import (
	"fmt"

	"github.com/lotka-sim/lotka/internal/scheme/checkerboard"
	"github.com/lotka-sim/lotka/internal/scheme/circuit"
)

//go:generate go run -tags nogpu ./generate ../../../shaders/sites

// The files in shaders/sites that are the same for every model.
const (
	countShader  = "count.glsl"
	sampleShader = "sample.glsl"
)

func include(name string) string { return fmt.Sprintf("#include %q\n", "sites/"+name) }

// shaderSource returns a shader for a layout's dimension and planes.
func shaderSource(name string, layout checkerboard.Layout) string {
	return fmt.Sprintf("#define DIM %d\n#define PLANES %d\n", layout.Dim(), layout.Planes) + include("block.glsl") + include(name)
}

// codingDefines is for the shaders that look at the states.
func codingDefines(coding checkerboard.Coding) string {
	return fmt.Sprintf("#define STATE_PLANES %d\n#define FLIPPED %du\n#define VACANT %du\n", coding.StatePlanes, coding.Flipped, coding.Vacant)
}

// paramDefines moves the rule's parameters to a buffer, if they are not few and fixed.
func paramDefines(scheme *checkerboard.Scheme) string {
	if !scheme.HasManyParams() {
		return ""
	}
	return fmt.Sprintf("#define STEP_PARAMS %du\n", scheme.ParamStride())
}

// splitSource returns the shader of one kind of pass.
func splitSource(scheme *checkerboard.Scheme, kind passKind, bridge bridgeWay, wideLoads bool) string {
	source := fmt.Sprintf("#define KIND %du\n#define BRIDGE %du\n", kind, bridge) + shaderSource("split.glsl", scheme.Layout)
	if kind != visitPass {
		return widening(wideLoads) + source + ruleFunction("") // Then all models share it.
	}
	return widening(wideLoads) + paramDefines(scheme) + source + ruleSource(scheme)
}

func fusedSource(scheme *checkerboard.Scheme, wideLoads bool) string {
	return widening(wideLoads) + paramDefines(scheme) + fmt.Sprintf("#define GROUP_SIZE %d\n", groupSize) +
		shaderSource("fused.glsl", scheme.Layout) + ruleSource(scheme)
}

// widening returns the first lines of a shader with or without WIDE_LOADS of pass.glsl.
func widening(wideLoads bool) string {
	if wideLoads {
		return "#extension GL_ARB_gpu_shader_int64 : enable\n#define WIDE_LOADS\n"
	}
	return ""
}

// ruleSource returns applyRule of visit.glsl. Only numbers from the model go into it.
func ruleSource(scheme *checkerboard.Scheme) string {
	if scheme.Precompiled {
		return ruleFunction(include(LipowskiFile(scheme.Dim())))
	}
	return ruleFunction(Statements(scheme.Visit, scheme.Dim(), scheme.Planes))
}

func ruleFunction(statements string) string {
	return "\nvoid applyRule(uint corner[1 << DIM], uvec4 stream) {\n" + statements + "}\n"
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
