package opengl

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
)

// dumpVariable names a folder that gets a copy of every shader that is compiled. Shaders are put
// together at run time, so this is how other compilers get to see them.
const dumpVariable = "LOTKA_SHADER_DIR"

func dump(source string) error {
	folder := os.Getenv(dumpVariable)
	if folder == "" {
		return nil
	}
	sum := sha256.Sum256([]byte(source))
	err := os.MkdirAll(folder, 0o777)
	if err == nil {
		err = os.WriteFile(filepath.Join(folder, fmt.Sprintf("%x.comp", sum[:6])), []byte(source), 0o666)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", dumpVariable, err)
	}
	return nil
}
