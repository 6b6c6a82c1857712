// Package shaders holds all of lotka's GLSL, embedded in the program:
//
//	sites/      the bit-sliced checkerboard; fused.glsl and split.glsl run the passes of visit.glsl
//	            and rotate.glsl, and generated_lipowski*.glsl are Lipowski's rule, printed from its circuit;
//	            replicas*.glsl have a replica in each bit
//	fields/     the stages of the equations' step, and exact sums; the right-hand side is printed for each run
//	particles/  Washenberger's and Gerami's models
//	common/     the random numbers, the prelude of every compute shader, and a copy that measures bandwidth
//	picture/    sampling a lattice for the window
//	window/     drawing in "lotka view"
//
// The files are parts: an engine in package gpu puts #define lines for the run's numbers before them.
// To see whole shaders, set LOTKA_SHADER_DIR to a folder during a run. The files' names and texts
// may change from one release to the next.
package shaders

import (
	"embed"
	"fmt"
	"io/fs"
	"regexp"
	"strings"
)

//go:embed common fields particles picture sites window
var files embed.FS

// includeLine matches every #include, and captures the name of one that is well formed.
var includeLine = regexp.MustCompile(`^\s*#\s*include\b(?:\s*"([^"]+)"\s*(?://.*\s*)?$)?`)

// Files returns the shaders' files, for reading or for another compiler.
func Files() fs.FS { return files }

// Expand replaces each line such as
//
//	#include "common/random.glsl"
//
// by that one of [Files], since GLSL has no such directive. Included files may include others.
func Expand(source string) (string, error) {
	var text strings.Builder
	// Git on Windows may have checked the files out with other line ends.
	for line := range strings.Lines(strings.ReplaceAll(source, "\r\n", "\n")) {
		match := includeLine.FindStringSubmatch(line)
		if match == nil {
			text.WriteString(line)
			continue
		}
		if match[1] == "" {
			return "", fmt.Errorf(`%.80q: expected #include "folder/file", and at most a // comment after it`, strings.TrimSpace(line))
		}
		part, err := files.ReadFile(match[1])
		if err != nil {
			return "", fmt.Errorf("including a shader: %w", err)
		}
		expanded, err := Expand(string(part))
		if err != nil {
			return "", err
		}
		text.WriteString(expanded)
	}
	return text.String(), nil
}
