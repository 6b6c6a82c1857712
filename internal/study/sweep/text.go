package sweep

import (
	"errors"
	"io"
	"io/fs"
	"os"

	"github.com/lotka-sim/lotka/internal/core/plaintext"
)

// readText reads sweep.json or a journal, which an editor may have saved again. It returns UTF-8
// without a byte order mark, and reports whether the file is so too.
func readText(path string) (text []byte, plain bool, err error) {
	file, err := openPlain(path)
	if err != nil {
		return nil, false, err
	}
	raw, err := io.ReadAll(file)
	if err = errors.Join(err, file.Close()); err != nil {
		return nil, false, err
	}
	if text, err = plaintext.Decode(raw); err != nil {
		text = raw // A crash can leave zeros in a journal, whose other lines still count.
	}
	return text, string(text) == string(raw), nil
}

// openPlain does not wait for a writer, as opening a named pipe would.
func openPlain(path string) (*os.File, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, &fs.PathError{Op: "open", Path: path, Err: errors.New("it is not a plain file")}
	}
	return os.Open(path)
}
