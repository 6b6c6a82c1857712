//go:build cgo && !nogpu && linux

// Package window shows a live session in a GLFW window. It is the only code that needs X11, and
// only lotka-view imports it.
package window

import (
	"context"
	"errors"
	"fmt"
	"image"
	"time"

	"github.com/go-gl/gl/v4.6-core/gl"
	"github.com/go-gl/glfw/v3.3/glfw"

	"github.com/lotka-sim/lotka/cmd/internal/live"
	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/run/choose"
	"github.com/lotka-sim/lotka/internal/run/sim"
)

const (
	frameTime = time.Second / 30
	// The panel is drawn by the processor, so less often than the lattice.
	panelTime = time.Second / 6
)

// Show runs a simulation in a window until that is closed or ctx is cancelled. It must be called on
// the process's first thread. Note takes lines for the user.
func Show(ctx context.Context, settings sim.Settings, note func(string)) (err error) {
	window, shared, err := openWindows()
	if err != nil {
		return fmt.Errorf("%w; 'lotka run --movie FILE.gif' records without a window", err)
	}
	defer glfw.Terminate()
	// This also loads OpenGL's functions.
	device, err := opengl.Hosted(shared)
	if err != nil {
		return err
	}
	settings.Device, settings.BlockLimit = nil, 0
	settings.Prepare = func(request backend.Request) (*backend.Plan, error) {
		request.GPU = device
		return choose.Plan(request)
	}
	session, err := live.Open(settings)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, session.Close()) }()
	for _, text := range session.Job().Notes {
		note(text)
	}

	// A reset that sent auto to the processor has taken the window's context too.
	if _, err := opengl.Hosted(host{window}); err != nil && session.Job().Plan.Backend != backend.GPU {
		shared.window.Destroy()
		window.Destroy()
		if window, _, err = openWindows(); err != nil {
			return err
		}
	}
	window.MakeContextCurrent()
	v := &viewer{window: window, note: note}
	if v.renderer, err = newRenderer(session); err != nil {
		return err
	}
	v.listen()
	window.Show()
	return v.loop(ctx)
}

type viewer struct {
	*renderer
	window *glfw.Window
	note   func(string)
	keys   []live.Key
	// damaged says that the window must be redrawn though the session has not changed.
	damaged    bool
	panelDrawn time.Time
}

func (v *viewer) loop(ctx context.Context) error {
	for ctx.Err() == nil && !v.window.ShouldClose() {
		began, pressed := time.Now(), len(v.keys) > 0
		v.press(ctx)
		if !v.session.Idle() || pressed || v.damaged {
			if err := v.frame(ctx, pressed); err != nil {
				return err
			}
		}
		time.Sleep(frameTime - time.Since(began))
		glfw.PollEvents()
	}
	return nil
}

func (v *viewer) press(ctx context.Context) {
	for i, key := range v.keys {
		if i > 0 { // Each key acts on what the one before it left.
			v.session.Update(ctx, &v.screen)
		}
		switch key {
		case live.Quit:
			v.window.SetShouldClose(true)
		case live.Save:
			v.save()
		default:
			v.session.Press(key)
		}
	}
	v.keys = v.keys[:0]
}

func (v *viewer) size() image.Point { return image.Pt(v.window.GetFramebufferSize()) }

func (v *viewer) frame(ctx context.Context, pressed bool) error {
	changing := !v.session.Idle()
	v.session.Update(ctx, &v.screen)
	upload := pressed || changing && (v.session.Idle() || time.Since(v.panelDrawn) > panelTime)
	if upload {
		v.uploadPanel()
		v.panelDrawn = time.Now()
	}
	v.draw(v.size())
	v.window.SwapBuffers()
	gl.Finish()
	if v.damaged = false; upload {
		v.window.SetTitle("lotka: " + v.session.Title())
	}
	switch code := gl.GetError(); code {
	case gl.NO_ERROR:
		return nil
	case gl.CONTEXT_LOST:
		return errors.New("the GPU was reset, and the window is lost; start it again, with --backend cpu if that happens again")
	default:
		return fmt.Errorf("drawing the window: OpenGL reports error %#x", code)
	}
}

func (v *viewer) save() {
	v.uploadPanel()
	v.draw(v.size())
	name, err := savePicture(v.size())
	if v.session.Message = "saved " + name; err != nil {
		v.session.Message = err.Error()
	}
	v.note(v.session.Message)
}
