package vti_test

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/output/vti"
)

// check asks VTK where each point lies, and expects the value x + 5y + 20z + 100·layer there. In 3D the kind is x − 1.
const check = `
from vtkmodules.vtkIOXML import vtkXMLImageDataReader

def check(path, sides, kind, names, spacing=1):
    reader = vtkXMLImageDataReader()
    reader.SetFileName(path)
    reader.Update()
    image = reader.GetOutput()
    assert image.GetDimensions() == sides, image.GetDimensions()
    assert image.GetPointData().GetScalars().GetName() == names[0]
    kinds = image.GetPointData().GetArray("kind")
    assert (kinds is not None) == (sides[2] > 1)
    for point in range(image.GetNumberOfPoints() if kinds else 0):
        assert kinds.GetTuple1(point) == image.GetPoint(point)[0] - 1, (path, point)
    for layer, name in enumerate(names):
        values = image.GetPointData().GetArray(name)
        assert values.GetDataTypeAsString() == kind, values.GetDataTypeAsString()
        for point in range(image.GetNumberOfPoints()):
            x, y, z = (length / spacing for length in image.GetPoint(point))
            assert values.GetValue(point) == x + 5 * y + 20 * z + 100 * layer, (path, name, x, y, z)
`

func TestVTKFindsEachValueAtItsPlace(t *testing.T) {
	script := check
	contact, err := model.New("contact", nil)
	if err != nil {
		t.Fatal(err)
	}
	spaced, err := model.New("hawick", nil)
	if err == nil {
		spaced, err = spaced.WithFieldSettings(model.FieldSettings{Spacing: 0.25})
	}
	if err != nil {
		t.Fatal(err)
	}
	for expected, c := range map[string]struct {
		rules     model.Rules
		shape     lattice.Shape
		precision int
	}{
		`(5, 4, 3), "unsigned char", ["state"]`:            {contact.Rules, lattice.Shape{5, 4, 3}, 0},
		`(5, 4, 1), "unsigned int", ["prey", "predators"]`: {model.Gerami{}, lattice.Shape{5, 4}, 0},
		`(5, 4, 1), "float", ["prey", "predators"], 0.25`:  {spaced.Rules, lattice.Shape{5, 4}, 32},
		`(5, 1, 1), "float", ["u"]`:                        {model.Equations{Names: []string{"u"}}, lattice.Shape{5}, 32},
		`(5, 4, 3), "double", ["φ", 'a"<&', "w"]`:          {model.Equations{Names: []string{"φ", `a"<&`, "w"}}, lattice.Shape{5, 4, 3}, 64},
	} {
		array := c.rules.Array(c.shape, model.Numerics{Precision: c.precision})
		state, sites := lattice.NewDense(array), array.Shape.Sites()
		for i := range array.Len() {
			array.Element.Put(state.Data, i, float64(i%sites+i/sites*100))
		}
		var kinds lattice.Source
		if len(array.Shape) == 3 {
			kinds = lattice.SourceFunc(func(first int, dst []byte) error {
				for i := range dst {
					dst[i] = byte((first+i)%5 - 1)
				}
				return nil
			})
		}
		var file bytes.Buffer
		if err := vti.Write(&file, c.rules, array, state, kinds); err != nil {
			t.Fatal(err)
		}
		path := filepath.Join(t.TempDir(), "state.vti")
		if err := os.WriteFile(path, file.Bytes(), 0o666); err != nil {
			t.Fatal(err)
		}
		script += fmt.Sprintf("check(%q, %s)\n", path, expected)
	}
	// Debian's Python has python3-vtk9. VTK only prints its warnings.
	if out, err := exec.CommandContext(t.Context(), "/usr/bin/python3", "-c", script).CombinedOutput(); err != nil || len(out) > 0 {
		t.Errorf("%v\n%s", err, out)
	}
}
