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
	"github.com/lotka-sim/lotka/internal/output/figure"
)

// painter draws a session in the current context. Its rectangles have y upwards.
type painter struct {
	tables
	session                                *live.Session
	planeShader, volumeShader, panelShader program
	// The volume is seen from a direction that is turned about z, and raised above the plane.
	turn, raise float64
}

func newPainter(session *live.Session) (*painter, error) {
	p := &painter{tables: tables{layers: session.Job().Plan.Array().Layers}, session: session, turn: 0.6, raise: 0.45}
	var errs [3]error
	p.planeShader, errs[0] = newProgram("shading.glsl", "plane.frag")
	p.volumeShader, errs[1] = newProgram("shading.glsl", "volume.frag")
	p.panelShader, errs[2] = newProgram("panel.frag")

	var vertices, texture uint32
	gl.GenVertexArrays(1, &vertices)
	gl.BindVertexArray(vertices)
	gl.GenTextures(1, &texture)
	gl.BindTexture(gl.TEXTURE_2D, texture)
	gl.TexStorage2D(gl.TEXTURE_2D, 1, gl.RGBA8, live.PanelWidth, live.PanelHeight)
	gl.TexParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.LINEAR)
	gl.TexParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_S, gl.CLAMP_TO_EDGE)
	gl.TexParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_T, gl.CLAMP_TO_EDGE)
	return p, errors.Join(errs[:]...)
}

func (p *painter) renewPanel() {
	pixels := p.session.Panel().Pix
	gl.TexSubImage2D(gl.TEXTURE_2D, 0, 0, 0, live.PanelWidth, live.PanelHeight, gl.RGBA, gl.UNSIGNED_BYTE, unsafe.Pointer(&pixels[0]))
}

// drag turns the volume with the mouse, which has moved so many pixels right and down.
func (p *painter) drag(right, down float64) {
	const radiansPerPixel = 0.008
	p.turn -= radiansPerPixel * right
	p.raise = min(max(p.raise+radiansPerPixel*down, -math.Pi/2), math.Pi/2)
}

func (p *painter) paint(size image.Point) {
	const margin = 10
	gl.ClearColor(0.94, 0.94, 0.94, 1)
	gl.Clear(gl.COLOR_BUFFER_BIT)
	room := image.Rectangle{Max: size}
	room.Max.X -= min(size.Y*live.PanelWidth/live.PanelHeight, size.X/2)
	gl.UseProgram(uint32(p.panelShader))
	cover(fit(image.Rect(room.Max.X, 0, size.X, size.Y), live.PanelWidth, live.PanelHeight))

	planeRoom, volumeRoom := room, room
	if p.session.ShowsPlane() && p.session.ShowsVolume() {
		planeRoom.Max.X = room.Dx() * 9 / 20
		volumeRoom.Min.X = planeRoom.Max.X
	}
	if p.session.ShowsPlane() && p.plane.size > 0 {
		p.paintPlane(planeRoom.Inset(margin))
	}
	if p.session.ShowsVolume() && p.volume.size > 0 {
		p.paintVolume(fit(volumeRoom, 1, 1))
	}
}

func (p *painter) paintPlane(room image.Rectangle) {
	shader, axis := p.planeShader, p.session.Axis
	p.shade(shader, p.plane)
	cells := slices.Delete(slices.Clone(p.plane.Count[:]), axis, axis+1)
	if p.rows > 0 {
		shader.setInts("cells", cells[0], historyRows)
		shader.setInts("rowCells", p.layers*cells[0])
		shader.setInts("oldest", max(p.rows-historyRows, 0)%historyRows)
		shader.setInts("filled", min(p.rows, historyRows))
		cover(room)
		return
	}
	shader.setInts("cells", cells...)
	shader.setInts("rowCells", cells[0])
	const thinnest = 16
	cover(fit(room, max(cells[0], cells[1]/thinnest), max(cells[1], cells[0]/thinnest)))
}

func (p *painter) paintVolume(room image.Rectangle) {
	shader, sight := p.volumeShader, p.session.Sight
	p.shade(shader, p.volume)
	shader.setInts("cells", p.volume.Count[:]...)
	shown := 0
	for i, class := range p.session.Shading.Classes {
		shown |= bit(i == sight.Only || sight.Only < 0 && !figure.IsVacancy(class.Name)) << i
	}
	shader.setInts("shown", shown)
	shader.setInts("sliceAxis", sight.Axis)
	if !sight.ShowsPlane() {
		shader.setInts("sliceAxis", -1)
	}
	gl.Uniform1f(shader.uniform("slice"), (float32(sight.Position)+0.5)/float32(p.volume.Stride[sight.Axis]))

	sinT, cosT := float32(math.Sin(p.turn)), float32(math.Cos(p.turn))
	sinR, cosR := float32(math.Sin(p.raise)), float32(math.Cos(p.raise))
	eye := [9]float32{cosT, sinT, 0, -sinT * sinR, cosT * sinR, cosR, -sinT * cosR, cosT * cosR, -sinR}
	gl.UniformMatrix3fv(shader.uniform("eye"), 1, false, &eye[0])
	cover(room)
}

// shade takes up a shader that begins with shading.glsl.
func (p *painter) shade(shader program, values table) {
	gl.UseProgram(uint32(shader))
	gl.BindBufferBase(gl.SHADER_STORAGE_BUFFER, 0, values.buffer)
	shading, scale := p.session.Shading, p.session.Scale
	var colours []float32
	for _, class := range shading.Classes {
		r, g, b, _ := class.Color.RGBA()
		colours = append(colours, float32(r)/0xffff, float32(g)/0xffff, float32(b)/0xffff)
	}
	gl.Uniform3fv(shader.uniform("classes"), int32(len(shading.Classes)), &colours[0])
	gl.Uniform2fv(shader.uniform("low"), 1, &scale.Low[0])
	gl.Uniform2fv(shader.uniform("high"), 1, &scale.High[0])
	shader.setInts("layered", bit(shading.Layered))
	shader.setInts("counts", bit(shading.Counts))
	shader.setInts("layerCells", values.Cells())
}

// fit returns the largest rectangle of these proportions in the middle of room.
func fit(room image.Rectangle, width, height int) image.Rectangle {
	size := image.Pt(min(room.Dx(), room.Dy()*width/height), min(room.Dy(), room.Dx()*height/width))
	return image.Rectangle{Max: size}.Add(room.Min).Add(room.Size().Sub(size).Div(2))
}

func cover(area image.Rectangle) {
	gl.Viewport(int32(area.Min.X), int32(area.Min.Y), int32(area.Dx()), int32(area.Dy()))
	gl.DrawArrays(gl.TRIANGLES, 0, 3)
}
