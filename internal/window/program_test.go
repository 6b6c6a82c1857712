//go:build cgo && !nogpu && linux

package window

import (
	"testing"

	"github.com/lotka-sim/lotka/internal/gpu/opengl/opengltest"
)

// The window itself is tested in cmd/lotka-view.
func TestShadersPassTheReferenceCompiler(t *testing.T) {
	opengltest.LintStage(t, "vert", source("cover.vert"))
	opengltest.LintStage(t, "frag", source("panel.frag"))
	opengltest.LintStage(t, "frag", source("shading.glsl", "plane.frag"))
	opengltest.LintStage(t, "frag", source("shading.glsl", "volume.frag"))
}
