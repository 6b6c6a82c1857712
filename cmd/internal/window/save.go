//go:build cgo && !nogpu && linux

package window

import (
	"errors"
	"fmt"
	"image"
	"image/png"
	"io"
	"io/fs"
	"os"
	"unsafe"

	"github.com/go-gl/gl/v4.6-core/gl"

	"github.com/lotka-sim/lotka/internal/output/folder"
)

// savePicture writes what has been drawn to the first free name in the working folder.
func savePicture(size image.Point) (string, error) {
	picture := image.NewRGBA(image.Rectangle{Max: size})
	upsideDown := make([]byte, len(picture.Pix))
	gl.ReadPixels(0, 0, int32(size.X), int32(size.Y), gl.RGBA, gl.UNSIGNED_BYTE, unsafe.Pointer(&upsideDown[0]))
	for y := range size.Y {
		copy(picture.Pix[y*picture.Stride:][:picture.Stride], upsideDown[(size.Y-1-y)*picture.Stride:])
	}
	for number := 1; ; number++ {
		name := fmt.Sprintf("lotka-view-%03d.png", number)
		if _, err := os.Lstat(name); errors.Is(err, fs.ErrNotExist) {
			return name, folder.WriteFile(name, func(w io.Writer) error { return png.Encode(w, picture) })
		} else if err != nil {
			return "", err
		}
	}
}
