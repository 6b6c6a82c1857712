//go:build cgo && !nogpu

package opengl

import "C" // For laptop_windows.c.

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/go-gl/glfw/v3.3/glfw"

	"github.com/lotka-sim/lotka/internal/core/mainthread"
)

// candidates offers one device, since Windows and not the program decides which GPU a window gets.
func candidates() ([]candidate, []string) {
	return []candidate{{connect: func() (driver, error) { return attach(&hiddenWindow{}) }}}, nil
}

// hiddenWindow is the context of a window that is never shown. GLFW makes and destroys windows on
// the main thread, and lets any thread use their contexts.
type hiddenWindow struct {
	window   *glfw.Window
	detached chan struct{}
}

func (h *hiddenWindow) Attach() (err error) {
	mainthread.Call(func() { h.window, err = newHiddenWindow() })
	if err != nil {
		return fmt.Errorf("the display driver gives no OpenGL 4.3 context: %w", err)
	}
	h.window.MakeContextCurrent()
	h.detached = make(chan struct{})
	go h.readMessages()
	return nil
}

// readMessages keeps Windows from taking the program for hung, and other programs' broadcasts from waiting for it.
func (h *hiddenWindow) readMessages() {
	ticker := time.NewTicker(50 * time.Millisecond)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			mainthread.Call(glfw.PollEvents)
		case <-h.detached:
			return
		}
	}
}

func newHiddenWindow() (window *glfw.Window, err error) {
	// The binding logs a platform error of Init, and then panics in the next call.
	defer func() {
		if failure := recover(); failure != nil {
			err = fmt.Errorf("%v", failure)
		}
	}()
	if err := glfw.Init(); err != nil {
		return nil, err
	}
	defer glfw.DefaultWindowHints()
	for _, robustness := range []int{glfw.LoseContextOnReset, glfw.NoRobustness} {
		glfw.WindowHint(glfw.Visible, glfw.False)
		glfw.WindowHint(glfw.ContextVersionMajor, 4)
		glfw.WindowHint(glfw.ContextVersionMinor, 3)
		glfw.WindowHint(glfw.OpenGLProfile, glfw.OpenGLCoreProfile)
		glfw.WindowHint(glfw.ContextRobustness, robustness)
		if window, err = glfw.CreateWindow(1, 1, "lotka", nil, nil); window != nil {
			return window, nil
		}
	}
	return nil, cmp.Or(err, errors.New("no window can be made"))
}

func (h *hiddenWindow) Detach() {
	h.detached <- struct{}{}
	glfw.DetachCurrentContext()
	mainthread.Call(h.window.Destroy)
}

func (h *hiddenWindow) Address(name string) Address { return glfw.GetProcAddress(name) }
