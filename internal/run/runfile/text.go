package runfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/plaintext"
)

// MaxBytes is the size of the largest run file.
const MaxBytes = 1 << 20

// read also takes a pipe, as from a shell's <(command).
func read(path string) (data []byte, err error) {
	file, err := os.Open(path)
	if err == nil {
		data, err = io.ReadAll(io.LimitReader(file, MaxBytes+1))
		err = errors.Join(err, file.Close())
	}
	if cause := new(*fs.PathError); errors.As(err, cause) {
		err = fmt.Errorf("%w; give a run file that can be read, or a model's name", (*cause).Err)
	}
	return data, err
}

// decode returns a file's text as UTF-8 with plain line ends and spaces. Bytes of another encoding
// become U+FFFD, and do no harm in a comment.
func decode(data []byte) (string, error) {
	if len(data) > MaxBytes {
		return "", errors.New("it is larger than the limit of 1 MiB for a run file; an array belongs in a .npy file, named by init")
	}
	data, err := plaintext.Decode(data)
	if err == nil && bytes.ContainsRune(data, 0) {
		err = errors.New("it is not a text file")
	}
	if err != nil {
		return "", fmt.Errorf("%w: expected TOML, saved as plain text", err)
	}
	return strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\u200b", "").Replace(string(data)), nil
}
