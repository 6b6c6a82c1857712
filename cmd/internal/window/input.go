//go:build cgo && !nogpu && linux

package window

import (
	"unicode"

	"github.com/go-gl/glfw/v3.3/glfw"

	"github.com/lotka-sim/lotka/cmd/internal/live"
)

// listen queues keys for the loop. Letters come as characters, so that they follow the keyboard's layout.
func (v *viewer) listen() {
	named := map[glfw.Key]live.Key{
		glfw.KeyUp: live.Up, glfw.KeyDown: live.Down, glfw.KeyLeft: live.Left, glfw.KeyRight: live.Right,
		glfw.KeyPageUp: live.PageUp, glfw.KeyPageDown: live.PageDown, glfw.KeyEscape: live.Quit,
	}
	v.window.SetCharCallback(func(_ *glfw.Window, char rune) { v.keys = append(v.keys, live.Key(unicode.ToLower(char))) })
	v.window.SetKeyCallback(func(_ *glfw.Window, key glfw.Key, _ int, action glfw.Action, _ glfw.ModifierKey) {
		// A held key must not pile up changes faster than they are made.
		if meant, known := named[key]; known && (action == glfw.Press || action == glfw.Repeat && len(v.keys) == 0) {
			v.keys = append(v.keys, meant)
		}
	})
	v.window.SetScrollCallback(func(_ *glfw.Window, _, up float64) {
		if up > 0 {
			v.keys = append(v.keys, live.PageUp)
		} else if up < 0 {
			v.keys = append(v.keys, live.PageDown)
		}
	})
	lastX, lastY := v.window.GetCursorPos()
	v.window.SetCursorPosCallback(func(w *glfw.Window, x, y float64) {
		if w.GetMouseButton(glfw.MouseButtonLeft) == glfw.Press {
			v.drag(x-lastX, y-lastY)
			v.damaged = true
		}
		lastX, lastY = x, y
	})
	v.window.SetRefreshCallback(func(*glfw.Window) { v.damaged = true })
	v.window.SetFramebufferSizeCallback(func(*glfw.Window, int, int) { v.damaged = true })
}
