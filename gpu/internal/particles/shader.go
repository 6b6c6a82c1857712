package particles

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/lotka-sim/lotka/internal/opengl"
)

// shader puts a file of shaders/particles after its constants and the generator.
func shader(file string, constants map[string]any) string {
	var text strings.Builder
	for _, name := range slices.Sorted(maps.Keys(constants)) {
		value := fmt.Sprint(constants[name])
		switch v := constants[name].(type) {
		case int, uint, uint32:
			value += "u"
		case [2]uint32:
			value = fmt.Sprintf("uvec2(%du, %du)", v[0], v[1])
		case [3]int:
			value = fmt.Sprintf("uvec3(%du, %du, %du)", v[0], v[1], v[2])
		}
		text.WriteString("#define " + name + " " + value + "\n")
	}
	return text.String() + "#include \"common/random.glsl\"\n#include \"particles/" + file + "\"\n"
}

// open returns a device that setUp has been run on.
func open(info opengl.Info, setUp func(*opengl.Context) error) (*opengl.Device, error) {
	device, err := info.Open()
	if err != nil {
		return nil, err
	}
	if err := device.Do(setUp); err != nil {
		return nil, errors.Join(err, device.Close())
	}
	return device, nil
}
