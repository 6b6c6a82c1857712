package npy

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// python is Debian's, which has python3-numpy.
func python(t *testing.T, args ...string) {
	t.Helper()
	if out, err := exec.CommandContext(t.Context(), "/usr/bin/python3", args...).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
}

func anyValue(int, float64) error { return nil }

func load(path string, element lattice.Element, layers int, check func(int, float64) error) (*lattice.Dense, error) {
	file, err := Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	return file.load(element, layers, check)
}

func (f *File) load(element lattice.Element, layers int, check func(int, float64) error) (*lattice.Dense, error) {
	shape, err := f.Shape(layers)
	if err != nil {
		return nil, err
	}
	array := lattice.Array{Shape: shape, Element: element, Layers: layers}
	src, err := f.Source(array, check)
	if err != nil {
		return nil, err
	}
	return array.ReadAll(src)
}

func TestEveryFormThatNumPySavesIsRead(t *testing.T) {
	dir := t.TempDir()
	python(t, "testdata/save.py", dir)
	files, err := os.ReadDir(dir)
	if err != nil || len(files) != 13*2*2*3 {
		t.Fatalf("%d files, %v", len(files), err)
	}
	for _, file := range files {
		if strings.HasPrefix(file.Name(), "float128") && runtime.GOARCH != "amd64" {
			continue // Refused: see longDouble.
		}
		for _, element := range []lattice.Element{lattice.Uint8, lattice.Uint32, lattice.Float32, lattice.Float64} {
			got, err := load(filepath.Join(dir, file.Name()), element, 2, anyValue)
			must(t, err)
			for i := range 120 {
				want := i % 7
				if strings.HasPrefix(file.Name(), "bool") {
					want = min(want, 1)
				}
				if !slices.Equal(got.Shape, lattice.Shape{5, 4, 3}) || element.Get(got.Data, i) != float64(want) {
					t.Fatalf("%s as %s: size %v, value %d is %v", file.Name(), element, got.Shape, i, element.Get(got.Data, i))
				}
			}
		}
	}
}

func TestNumPyLoadsWhatIsWrittenAndSoDoesOpen(t *testing.T) {
	script := "import numpy\n"
	for i, c := range []struct {
		lattice.Array
		axes string
	}{
		{lattice.Array{Shape: lattice.Shape{7}, Element: lattice.Uint8, Layers: 1}, "7"},
		{lattice.Array{Shape: lattice.Shape{5, 4, 3}, Element: lattice.Uint8, Layers: 1}, "3, 4, 5"},
		{lattice.Array{Shape: lattice.Shape{5, 4}, Element: lattice.Uint32, Layers: 2}, "2, 4, 5"},
		{lattice.Array{Shape: lattice.Shape{5}, Element: lattice.Float32, Layers: 2}, "2, 5"},
		{lattice.Array{Shape: lattice.Shape{5, 4, 3}, Element: lattice.Float64, Layers: 2}, "2, 3, 4, 5"},
	} {
		state := lattice.NewDense(c.Array)
		for i := range c.Len() {
			c.Element.Put(state.Data, i, float64(i)/3)
		}
		var file bytes.Buffer
		must(t, Write(&file, c.Array, state))
		path := filepath.Join(t.TempDir(), fmt.Sprint(i, ".npy"))
		must(t, os.WriteFile(path, file.Bytes(), 0o666))
		script += fmt.Sprintf("numpy.testing.assert_array_equal(numpy.load(%q), (numpy.arange(%d) / 3).astype('%s').reshape(%s), strict=True)\n",
			path, c.Len(), c.Element, c.axes)
		if again, err := load(path, c.Element, c.Layers, anyValue); err != nil || !bytes.Equal(again.Data, state.Data) {
			t.Errorf("%+v does not come back: %v", c.Array, err)
		}
	}
	python(t, "-c", script)
}

func fileOf(descr, fortran, shape, data string) []byte {
	text := fmt.Sprintf("{'descr': %s, 'fortran_order': %s, 'shape': (%s), }\n", descr, fortran, shape)
	return append(binary.LittleEndian.AppendUint16([]byte(magic+"\x01\x00"), uint16(len(text))), text+data...)
}

// parse reads a file for a site model with four states, or with two layers for fields.
func parse(data []byte, layers int) (*lattice.Dense, error) {
	h, err := readHeader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, usage.Errorf("%w", err)
	}
	file := &File{h, "a.npy", inMemory{bytes.NewReader(data)}}
	if layers == 2 {
		return file.load(lattice.Float32, 2, anyValue)
	}
	return file.load(lattice.Uint8, 1, model.Sites{States: make([]string, 4)}.CheckValue)
}

type inMemory struct{ *bytes.Reader }

func (inMemory) Close() error { return nil }

var wrongFiles = []struct {
	data    []byte
	layers  int
	message string
}{
	{fileOf("'|u1'", "False", "2, 3", "\x00\x01\x02\x03\x04\x00"), 1, `at \[1, 1\]: 4 is not a state number`},
	{fileOf("'|i1'", "True", "2, 3", "\x00\xff\x02\x03\x00\x00"), 1, `at \[1, 0\]: -1 is not a state number`},
	{fileOf("'<f2'", "False", "1,", "\x00\x38"), 1, `0.5 is not a state number`},
	{fileOf("'<f8'", "False", "2, 1", strings.Repeat("\x7f", 16)), 2, `does not fit in 32 bits`},
	{fileOf("'|u1'", "False", "3, 1", "\x00\x00\x00"), 2, `shape \(3, 1\).*leading axis of length 2`},
	{fileOf("'|u1'", "False", "2, 1, 1, 1", "\x00\x00"), 1, `one number for each site`},
	{fileOf("'|u1'", "False", "4,", "\x00"), 1, `cut short`},
	{fileOf("'|u1'", "False", "1,", "\x00\x00"), 1, `1 bytes after its array`},
	{fileOf("'|u1'", "False", "40000, 40000, 40000", ""), 1, `cut short`},
	{fileOf("'|u1'", "False", "4294967296, 4294967296", ""), 1, `past the limit`},
	{fileOf("'|u1'", "False", "0,", ""), 1, `lengths of 1 or more`},
	{fileOf("'|u1'", "False", "", "\x00"), 1, `0 axes`},
	{fileOf("'|O'", "False", "1,", ""), 1, `expected integers, bools or floats`},
	{fileOf("[('a', '<i4')]", "False", "1,", ""), 1, `named fields`},
	{[]byte(magic + "\x02\x00\xff\xff\xff\xff"), 1, `header claims 4294967295 bytes`},
	{[]byte(magic + "\x04\x00\x00\x00\x00\x00"), 1, `version 4.0`},
	{[]byte("PK\x03\x04"), 1, `npz archive`},
	{[]byte("0 1 2\n"), 1, `not a .npy file`},
}

func TestWrongFilesAreRefusedWithTheCause(t *testing.T) {
	for _, c := range wrongFiles {
		if _, err := parse(c.data, c.layers); !usage.Is(err) || !regexp.MustCompile(c.message).MatchString(err.Error()) {
			t.Errorf("got %v, want %s", err, c.message)
		}
	}
}

func TestFortranOrderIsGatheredInSeveralPasses(t *testing.T) {
	const x, y, z = 5, 4, 7
	var data []byte
	for i := range 2 * x * y * z {
		data = binary.LittleEndian.AppendUint16(data, uint16(((i%2*z+i/2%z)*y+i/2/z%y)*x+i/2/z/y))
	}
	content := fileOf("'<u2'", "True", "2, 7, 4, 5", string(data))
	h, err := readHeader(bytes.NewReader(content), int64(len(content)))
	must(t, err)
	array := lattice.Array{Shape: lattice.Shape{x, y, z}, Element: lattice.Uint32, Layers: 2}
	src := newTransposer(newReader(&File{h, "a.npy", inMemory{bytes.NewReader(content)}}, array, anyValue))
	src.slabsPerPass = 3
	got, err := array.ReadAll(src)
	must(t, err)
	for i := range array.Len() {
		if value := array.Element.Get(got.Data, i); value != float64(i) {
			t.Fatalf("value %d is %v", i, value)
		}
	}
}

func FuzzNPY(f *testing.F) {
	f.Add(fileOf("'>i2'", "True", "2, 2", "\x00\x01\x00\x02\x00\x03\x00\x00"))
	f.Add(fileOf("'<f16'", "False", "2, 1", strings.Repeat("\x00", 32)))
	for _, c := range wrongFiles {
		f.Add(c.data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		for layers := 1; layers <= 2; layers++ {
			state, err := parse(data, layers)
			if err != nil && !usage.Is(err) || err == nil && (state.Len() > len(data) || layers == 1 && slices.Max(state.Data) > 3) {
				t.Errorf("neither a refusal nor a valid state: %v", err)
			}
		}
	})
}
