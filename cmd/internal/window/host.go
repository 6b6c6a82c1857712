//go:build cgo && !nogpu && linux

package window

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"log"
	"os"

	"github.com/go-gl/glfw/v3.3/glfw"

	"github.com/lotka-sim/lotka/internal/opengl"
)

// The window's first size.
const (
	firstWidth  = 1280
	firstHeight = 720
)

// openWindows returns the window, still hidden, and a context that shares its buffers.
func openWindows() (window *glfw.Window, shared host, err error) {
	// The binding logs a platform's error, and then panics in the next call.
	defer log.SetOutput(log.Writer())
	log.SetOutput(io.Discard)
	defer func() {
		if recover() != nil {
			err = fmt.Errorf("the display %q cannot be opened", os.Getenv("DISPLAY"))
		}
	}()
	if err := glfw.Init(); err != nil {
		return nil, shared, err
	}
	glfw.WindowHint(glfw.Visible, glfw.False)
	glfw.WindowHint(glfw.ScaleToMonitor, glfw.True)
	glfw.WindowHint(glfw.ContextVersionMajor, 4)
	glfw.WindowHint(glfw.ContextVersionMinor, 3)
	glfw.WindowHint(glfw.OpenGLProfile, glfw.OpenGLCoreProfile)
	// Only a context that asks to be told of resets can tell a lost lattice from a finished one. Contexts that share
	// their buffers must ask alike.
	for _, robustness := range []int{glfw.LoseContextOnReset, glfw.NoRobustness} {
		glfw.WindowHint(glfw.ContextRobustness, robustness)
		if window, err = glfw.CreateWindow(firstWidth, firstHeight, "lotka", nil, nil); window == nil {
			continue
		}
		if shared.window, err = glfw.CreateWindow(1, 1, "", nil, window); shared.window != nil {
			break
		}
		window.Destroy()
	}
	if shared.window == nil {
		return nil, shared, fmt.Errorf("the display gives no OpenGL 4.3 (%w)", cmp.Or(err, errors.New("no window can be made")))
	}
	window.SetSizeLimits(firstWidth/4, firstHeight/4, glfw.DontCare, glfw.DontCare)
	return window, shared, nil
}

// host implements opengl.Host with the context of a window that is never shown.
type host struct{ window *glfw.Window }

func (h host) Attach() error {
	h.window.MakeContextCurrent()
	return nil
}

func (host) Detach()                            { glfw.DetachCurrentContext() }
func (host) Address(name string) opengl.Address { return glfw.GetProcAddress(name) }
