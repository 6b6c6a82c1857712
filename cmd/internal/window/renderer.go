//go:build cgo && !nogpu && linux

package window

import (
	"errors"
	"image"
	"math"
	"slices"
	"unsafe"

	"github.com/go-gl/gl/v4.6-core/gl"

	"github.com/lotka-sim/lotka/cmd/internal/live"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/output/figure"
)

// renderer draws a session in the current context. Its rectangles have y upwards.
type renderer struct {
	screen
	session                                *live.Session
	planeShader, volumeShader, panelShader program
	// The direction from which the volume is seen, in radians: about z, and above the xy plane.
	azimuth, elevation float64
}

func newRenderer(session *live.Session) (*renderer, error) {
	r := &renderer{screen: screen{layers: session.Job().Plan.Array().Layers}, session: session, azimuth: 0.6, elevation: 0.45}
	var errs [3]error
	r.planeShader, errs[0] = newProgram("shading.glsl", "plane.frag")
	r.volumeShader, errs[1] = newProgram("shading.glsl", "volume.frag")
	r.panelShader, errs[2] = newProgram("panel.frag")

	var vertices, texture uint32
	gl.GenVertexArrays(1, &vertices)
	gl.BindVertexArray(vertices)
	gl.GenTextures(1, &texture)
	gl.BindTexture(gl.TEXTURE_2D, texture)
	gl.TexStorage2D(gl.TEXTURE_2D, 1, gl.RGBA8, live.PanelWidth, live.PanelHeight)
	gl.TexParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.LINEAR)
	gl.TexParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_S, gl.CLAMP_TO_EDGE)
	gl.TexParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_T, gl.CLAMP_TO_EDGE)
	return r, errors.Join(errs[:]...)
}

func (r *renderer) uploadPanel() {
	pixels := r.session.Panel().Pix
	gl.TexSubImage2D(gl.TEXTURE_2D, 0, 0, 0, live.PanelWidth, live.PanelHeight, gl.RGBA, gl.UNSIGNED_BYTE, unsafe.Pointer(&pixels[0]))
}

// drag rotates the volume with the mouse, which has moved so many pixels right and down.
func (r *renderer) drag(right, down float64) {
	const radiansPerPixel = 0.008
	r.azimuth -= radiansPerPixel * right
	r.elevation = min(max(r.elevation+radiansPerPixel*down, -math.Pi/2), math.Pi/2)
}

func (r *renderer) draw(size image.Point) {
	const margin = 10
	gl.ClearColor(0.94, 0.94, 0.94, 1)
	gl.Clear(gl.COLOR_BUFFER_BIT)
	area := image.Rectangle{Max: size}
	area.Max.X -= min(size.Y*live.PanelWidth/live.PanelHeight, size.X/2)
	gl.UseProgram(uint32(r.panelShader))
	drawFullscreen(fit(image.Rect(area.Max.X, 0, size.X, size.Y), live.PanelWidth, live.PanelHeight))

	planeArea, volumeArea := area, area
	if r.session.ShowsPlane() && r.session.ShowsVolume() {
		planeArea.Max.X = area.Dx() * 9 / 20
		volumeArea.Min.X = planeArea.Max.X
	}
	if r.session.ShowsPlane() && r.plane.size > 0 {
		r.drawPlane(planeArea.Inset(margin))
	}
	if r.session.ShowsVolume() && r.volume.size > 0 {
		r.drawVolume(fit(volumeArea, 1, 1))
	}
}

func (r *renderer) drawPlane(area image.Rectangle) {
	shader, axis := r.planeShader, r.session.Axis
	r.useShading(shader, r.plane)
	shader.setInts("outlined", bit(r.plane.outlined))
	cells := slices.Delete(slices.Clone(r.plane.Count[:]), axis, axis+1)
	if r.rows > 0 {
		shader.setInts("cells", cells[0], historyRows)
		shader.setInts("rowCells", r.layers*cells[0])
		shader.setInts("oldest", max(r.rows-historyRows, 0)%historyRows)
		shader.setInts("filled", min(r.rows, historyRows))
		drawFullscreen(area)
		return
	}
	shader.setInts("cells", cells...)
	shader.setInts("rowCells", cells[0])
	const thinnest = 16
	drawFullscreen(fit(area, max(cells[0], cells[1]/thinnest), max(cells[1], cells[0]/thinnest)))
}

func (r *renderer) drawVolume(area image.Rectangle) {
	shader, view := r.volumeShader, r.session.View
	r.useShading(shader, r.volume)
	shader.setInts("cells", r.volume.Count[:]...)
	shown := 0
	for i, class := range r.session.Shading.Classes {
		shown |= bit(i == view.Only || view.Only < 0 && !model.IsVacancy(class.Name)) << i
	}
	shader.setInts("shown", shown)
	shader.setInts("sliceAxis", view.Axis)
	if !view.ShowsPlane() {
		shader.setInts("sliceAxis", -1)
	}
	gl.Uniform1f(shader.uniform("slice"), (float32(view.Position)+0.5)/float32(r.volume.Stride[view.Axis]))

	sinA, cosA := float32(math.Sin(r.azimuth)), float32(math.Cos(r.azimuth))
	sinE, cosE := float32(math.Sin(r.elevation)), float32(math.Cos(r.elevation))
	viewMatrix := [9]float32{cosA, sinA, 0, -sinA * sinE, cosA * sinE, cosE, -sinA * cosE, cosA * cosE, -sinE}
	gl.UniformMatrix3fv(shader.uniform("viewMatrix"), 1, false, &viewMatrix[0])
	drawFullscreen(area)
}

// useShading binds a shader that begins with shading.glsl, and sets the uniforms of that file.
func (r *renderer) useShading(shader program, values cellBuffer) {
	gl.UseProgram(uint32(shader))
	gl.BindBufferBase(gl.SHADER_STORAGE_BUFFER, 0, values.buffer)
	shading, scale := r.session.Shading, r.session.Scale
	shader.setColors("classes", colorsOf(shading.Classes))
	first, second := 0, 1
	if shader.setInts("ramped", bit(shading.Ramped)); shading.Ramped {
		bar := shading.Bar(scale)
		shader.setColors("ramp", bar.Colors)
		shader.setInts("diverging", bit(bar.Diverging))
		first, second = shading.Field, shading.Field
	}
	gl.Uniform2f(shader.uniform("low"), scale.Low[first], scale.Low[second])
	gl.Uniform2f(shader.uniform("high"), scale.High[first], scale.High[second])
	shader.setInts("layered", bit(shading.Layered))
	shader.setInts("counts", bit(shading.Counts))
	shader.setInts("layerStarts", first*values.Cells(), second*values.Cells())

	gl.BindBufferBase(gl.SHADER_STORAGE_BUFFER, 1, values.kindBuffer)
	shader.setColors("kindColours", colorsOf(figure.KindClasses(shading.Landscape)))
	shader.setInts("kindCount", shading.Landscape.Kinds())
	shader.setInts("hasKinds", bit(values.kinds != nil))
	shader.setInts("kindsAlone", bit(r.session.KindsAlone))
	shader.setInts("empty", shading.Empty)
}

// fit returns the largest rectangle of these proportions in the middle of area.
func fit(area image.Rectangle, width, height int) image.Rectangle {
	size := image.Pt(min(area.Dx(), area.Dy()*width/height), min(area.Dy(), area.Dx()*height/width))
	return image.Rectangle{Max: size}.Add(area.Min).Add(area.Size().Sub(size).Div(2))
}

func drawFullscreen(area image.Rectangle) {
	gl.Viewport(int32(area.Min.X), int32(area.Min.Y), int32(area.Dx()), int32(area.Dy()))
	gl.DrawArrays(gl.TRIANGLES, 0, 3)
}
