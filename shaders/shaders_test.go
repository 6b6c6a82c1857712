package shaders

import (
	"errors"
	"io/fs"
	"regexp"
	"strings"
	"testing"
)

func TestEveryFileExpandsToWholeLines(t *testing.T) {
	names, err := fs.Glob(Files(), "*/*")
	if err != nil || len(names) == 0 {
		t.Fatalf("got %v, %v", names, err)
	}
	for _, name := range names {
		text, err := Expand("  #include \"" + name + "\" \r\nend")
		if err != nil || !strings.HasSuffix(text, "\nend") || strings.Contains(text, "\n#include") {
			t.Errorf("%s: %v, in\n%s", name, err, text)
		}
	}
}

// NVIDIA's compiler of GLSL is also that of Cg, and knows its types. Old drivers take only ASCII, even in comments.
func TestNothingIsNamedAsATypeOfCgOrBeyondASCII(t *testing.T) {
	types := regexp.MustCompile(`\b(bool|int|uint|fixed|half|float|double)[1-4](x[1-4])?\b|[[:^ascii:]]`)
	names, _ := fs.Glob(Files(), "*/*")
	for _, name := range names {
		if text, err := fs.ReadFile(Files(), name); err != nil || types.Match(text) {
			t.Errorf("%s: %q, %v", name, types.Find(text), err)
		}
	}
}

func TestAMissingFileIsNamed(t *testing.T) {
	if _, err := Expand(`#include "sites/absent.glsl"`); !errors.Is(err, fs.ErrNotExist) || !strings.Contains(err.Error(), "sites/absent.glsl") {
		t.Errorf("got %v", err)
	}
}

func TestAnIncludeIsExpandedOrRefused(t *testing.T) {
	const name = `"common/random.glsl"`
	for line, good := range map[string]bool{
		"#include" + name: true, "# include\t" + name: true, "#include " + name + " // why\n": true,
		"#include <common/random.glsl>": false, "#include " + name + " int x;": false, "#include": false,
	} {
		if text, err := Expand(line); (err == nil) != good || strings.Contains(text, "philox") != good {
			t.Errorf("%q: got %d bytes, %v", line, len(text), err)
		}
	}
}
