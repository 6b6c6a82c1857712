//go:build cgo && !nogpu && linux

package window

import (
	"testing"

	"github.com/lotka-sim/lotka/internal/opengl/opengltest"
)

// The window itself is tested in cmd/lotka-view.
func TestShadersPassTheReferenceCompiler(t *testing.T) {
	lint := func(stage string, names ...string) {
		text, err := source(names...)
		if err != nil {
			t.Fatal(err)
		}
		opengltest.LintStage(t, stage, text)
	}
	lint("vert", "fullscreen.vert")
	lint("frag", "panel.frag")
	lint("frag", "shading.glsl", "plane.frag")
	lint("frag", "shading.glsl", "volume.frag")
}
