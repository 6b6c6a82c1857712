//go:build cgo && !nogpu && linux

package window

import (
	"fmt"
	"image/color"

	"github.com/go-gl/gl/v4.6-core/gl"

	"github.com/lotka-sim/lotka/internal/output/figure"
	"github.com/lotka-sim/lotka/shaders"
)

// program is a fragment shader over the whole viewport.
type program uint32

// source joins files of shaders/window into one shader.
func source(names ...string) (string, error) {
	text := "#version 430\n"
	for _, name := range names {
		text += fmt.Sprintf("#include %q\n", "window/"+name)
	}
	return shaders.Expand(text)
}

func newProgram(fragment ...string) (program, error) {
	id := gl.CreateProgram()
	for stage, names := range map[uint32][]string{gl.VERTEX_SHADER: {"fullscreen.vert"}, gl.FRAGMENT_SHADER: fragment} {
		text, err := source(names...)
		if err != nil {
			return 0, err
		}
		shader := gl.CreateShader(stage)
		texts, free := gl.Strs(text + "\x00")
		gl.ShaderSource(shader, 1, texts, nil)
		free()
		gl.CompileShader(shader)
		gl.AttachShader(id, shader)
		gl.DeleteShader(shader)
	}
	gl.LinkProgram(id)
	var linked, length int32
	if gl.GetProgramiv(id, gl.LINK_STATUS, &linked); linked == gl.FALSE {
		log := make([]byte, 2048)
		gl.GetProgramInfoLog(id, int32(len(log)), &length, &log[0])
		return 0, fmt.Errorf("the driver refused the window's shader %v: %s", fragment, log[:length])
	}
	return program(id), nil
}

func (p program) uniform(name string) int32 {
	return gl.GetUniformLocation(uint32(p), gl.Str(name+"\x00"))
}

// setInts sets an int, a bool or a vector of ints in the program that is in use.
func (p program) setInts(name string, values ...int) {
	var words [3]int32
	for i, value := range values {
		words[i] = int32(value)
	}
	[]func(int32, int32, *int32){gl.Uniform1iv, gl.Uniform2iv, gl.Uniform3iv}[len(values)-1](p.uniform(name), 1, &words[0])
}

// setColors sets the first elements of an array of vec3.
func (p program) setColors(name string, palette color.Palette) {
	var colours []float32
	for _, ink := range palette {
		red, green, blue, _ := ink.RGBA()
		colours = append(colours, float32(red)/0xffff, float32(green)/0xffff, float32(blue)/0xffff)
	}
	gl.Uniform3fv(p.uniform(name), int32(len(palette)), &colours[0])
}

func colorsOf(classes []figure.Class) (palette color.Palette) {
	for _, class := range classes {
		palette = append(palette, class.Color)
	}
	return palette
}

func bit(truth bool) int {
	if truth {
		return 1
	}
	return 0
}
