// Shaderstat compiles compute shaders for an AMD card that need not be present, and prints what the
// compiler made of them: registers, spills and instructions.
//
//	go run -tags egl,vulkan ./cmd/shaderstat [-family navi21] [-registers 128] [-assembly] FILE...
//
// A file holds a shader as opengl.Context.Compile takes it. It needs Debian's glslang-tools,
// libvulkan-dev and mesa-vulkan-drivers.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/lotka-sim/lotka/internal/opengl"
)

const sharedBytes = 32 << 10

func main() {
	family := flag.String("family", "navi21", "the AMD chip, such as vega10, navi21 or gfx1100")
	registers := flag.Uint64("registers", 0, "fail if a shader spills, or needs more vector registers than this or more than 32 KiB of shared memory")
	assembly := flag.Bool("assembly", false, "print the machine code to stderr")
	flag.Parse()
	if flag.NArg() == 0 {
		flag.Usage()
		os.Exit(2)
	}
	// Mesa's RADV then offers one null device of that family.
	err := errors.Join(os.Setenv("RADV_FORCE_FAMILY", *family), os.Setenv("MESA_SHADER_CACHE_DISABLE", "true"))
	if *assembly {
		err = errors.Join(err, os.Setenv("RADV_DEBUG", "shaders"))
	}
	for _, file := range flag.Args() {
		if failure := report(file, *registers); failure != nil {
			err = errors.Join(err, fmt.Errorf("%s: %w", file, failure))
		}
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func report(file string, registers uint64) error {
	source, err := os.ReadFile(file)
	if err != nil {
		return err
	}
	text, err := opengl.Expand(string(source))
	if err != nil {
		return err
	}
	// A file from a run on a software renderer has this line, which no card gets.
	code, err := toSPIRV(strings.Replace(text, "#define WIDE_LOADS\n", "", 1))
	if err != nil {
		return err
	}
	figures, err := statistics(code)
	if err != nil {
		return err
	}
	var line []string
	for _, name := range []string{"VGPRs", "SGPRs", "Spilled VGPRs", "Spilled SGPRs", "Scratch size", "LDS size", "Subgroups per SIMD", "Instructions"} {
		value, ok := figures[name]
		if !ok {
			return fmt.Errorf("the driver does not report %q", name)
		}
		line = append(line, fmt.Sprintf("%s %d", name, value))
	}
	fmt.Printf("%s: %s\n", file, strings.Join(line, ", "))
	spills := figures["Spilled VGPRs"] + figures["Spilled SGPRs"] + figures["Scratch size"]
	if registers > 0 && (figures["VGPRs"] > registers || spills > 0) {
		return fmt.Errorf("it spills, or needs more than %d registers", registers)
	}
	if registers > 0 && figures["LDS size"] > sharedBytes {
		return fmt.Errorf("it needs more than the %d bytes of shared memory that every device has", sharedBytes)
	}
	return nil
}

// toSPIRV gathers the plain uniforms, which Vulkan lacks, in a block at set 1, binding 0.
func toSPIRV(source string) (code []byte, err error) {
	folder, err := os.MkdirTemp("", "shaderstat")
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(folder)) }()
	file := filepath.Join(folder, "shader.spv")
	command := exec.Command("glslangValidator", "--stdin", "-S", "comp", "-V", "-R", "--amb", "--aml",
		"--set-default-uniform-block", "Uniforms", "1", "0", "-o", file)
	command.Stdin = strings.NewReader(source)
	if output, err := command.CombinedOutput(); err != nil {
		return nil, fmt.Errorf("glslangValidator: %w\n%s", err, output)
	}
	return os.ReadFile(file)
}
