package opengltest

import (
	"fmt"
	"io/fs"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/shaders"
)

// A software renderer runs invocations in one order, and so hides races. With shared memory full of
// garbage, a shader that has one gives other bits in at least one of two opposite orders.

var (
	sharedLine   = regexp.MustCompile(`\bshared\s+(?:precise\s+)?(\w+)\s+([^;]+);`)
	sharedName   = regexp.MustCompile(`(\w+)\s*((?:\[[^\]]*\]\s*)*)(?:,|$)`)
	mainFunction = regexp.MustCompile(`\bvoid\s+main\s*\(`)
	barrierCall  = regexp.MustCompile(`(?m)^([^/\n]*)\bbarrier\(\);`)
)

// Forwards returns the device with garbage in shared memory when a work group starts.
func Forwards(info opengl.Info) opengl.Info { return rewriting(info, withGarbage) }

// Backwards is Forwards with work groups and invocations run in reverse order.
func Backwards(info opengl.Info) opengl.Info {
	return rewriting(info, func(source string) (string, error) {
		source, err := withGarbage(source)
		return strings.NewReplacer(
			"gl_WorkGroupID", "(gl_NumWorkGroups - 1u - gl_WorkGroupID)",
			"gl_LocalInvocationID", "(gl_WorkGroupSize - 1u - gl_LocalInvocationID)",
			"gl_LocalInvocationIndex", "(gl_WorkGroupSize.x - 1u - gl_LocalInvocationIndex)",
		).Replace(source), err
	})
}

// BothOrders returns Forwards and Backwards.
func BothOrders(info opengl.Info) []opengl.Info {
	return []opengl.Info{Forwards(info), Backwards(info)}
}

// NeedsEveryBarrier checks a test for races. The test, agrees, must hold in both orders. It must
// then fail in one of them whenever one barrier() is taken out of a file of package shaders.
func NeedsEveryBarrier(t *testing.T, file string, agrees func(opengl.Info) bool) {
	t.Helper()
	passes := func(info opengl.Info) bool { return agrees(Backwards(info)) && agrees(Forwards(info)) }
	if !passes(Info(t)) {
		t.Fatalf("%s: the bits depend on the order of invocations, or on what shared memory held", file)
	}
	data, err := fs.ReadFile(shaders.Files(), file)
	if err != nil {
		t.Fatal(err)
	}
	text := string(data)
	barriers := barrierCall.FindAllStringSubmatchIndex(text, -1)
	if len(barriers) == 0 {
		t.Errorf("%s has no barrier()", file)
	}
	for _, at := range barriers {
		whole, without := expand(t, text), expand(t, text[:at[3]]+";"+text[at[1]:])
		if passes(rewriting(Info(t), func(source string) (string, error) { return strings.ReplaceAll(source, whole, without), nil })) {
			t.Errorf("%s: the test passes without the barrier() of line %d", file, 1+strings.Count(text[:at[1]], "\n"))
		}
	}
}

func expand(t *testing.T, text string) string {
	t.Helper()
	text, err := shaders.Expand(text)
	if err != nil {
		t.Fatal(err)
	}
	return text
}

// rewriting returns the device with one more change to its shaders, after those that it has.
func rewriting(info opengl.Info, rewrite func(string) (string, error)) opengl.Info {
	earlier := info.Instrument.Rewrite
	info.Instrument.Rewrite = func(source string) (_ string, err error) {
		if earlier != nil {
			if source, err = earlier(source); err != nil {
				return "", err
			}
		}
		return rewrite(source)
	}
	return info
}

// preprocess resolves the macros, so that patterns see what the compiler sees.
func preprocess(source string) (string, error) {
	command := exec.Command("glslangValidator", "--stdin", "-S", "comp", "-E")
	command.Stdin = strings.NewReader(source)
	output, err := command.CombinedOutput()
	if err != nil {
		return "", fmt.Errorf("glslangValidator (Debian: glslang-tools): %w\n%s", err, output)
	}
	return string(output), nil
}

func withGarbage(source string) (string, error) {
	if !strings.Contains(source, "shared") {
		return source, nil
	}
	source, err := preprocess(source)
	if err != nil {
		return "", err
	}
	var fills strings.Builder
	for _, line := range sharedLine.FindAllStringSubmatch(source, -1) {
		kind, garbage := line[1], "0xDEADBEEFu + 0x9E3779B9u * spot"
		if strings.HasPrefix(kind, "vec") || strings.HasPrefix(kind, "d") || kind == "float" {
			garbage = "uintBitsToFloat(0x7FC00001u + spot)" // NaN
		}
		for _, variable := range sharedName.FindAllStringSubmatch(line[2], -1) {
			element, count := variable[1], "1u"
			for axes := range strings.Count(variable[2], "[") {
				length := fmt.Sprintf("uint(%s%s.length())", variable[1], strings.Repeat("[0]", axes))
				element, count = fmt.Sprintf("%s[spot / (%s) %% %s]", element, count, length), count+" * "+length
			}
			fmt.Fprintf(&fills, "for (uint spot = gl_LocalInvocationIndex; spot < %s; spot += gl_WorkGroupSize.x) %s = %s(%s);\n", count, element, kind, garbage)
		}
	}
	if fills.Len() == 0 {
		return source, nil
	}
	return mainFunction.ReplaceAllString(source, "void ownMain(") + "\nvoid main() {\n" + fills.String() + "memoryBarrierShared();\nbarrier();\nownMain();\n}\n", nil
}
