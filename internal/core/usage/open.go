package usage

import (
	"errors"
	"io/fs"
	"os"
)

// Open opens a file that a user has named, and returns its size. Wanted is as in "a .npy file", for a refusal.
func Open(path, wanted string) (file *os.File, size int64, err error) {
	// Opening a named pipe would wait for a writer.
	info, err := os.Stat(path)
	if err == nil && !info.Mode().IsRegular() {
		return nil, 0, Errorf("%s is a folder or a pipe: give %s", path, wanted)
	}
	if err == nil {
		file, err = os.Open(path)
	}
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	if err != nil {
		return nil, 0, Errorf("%s: %w; give %s that can be read", path, err, wanted)
	}
	return file, info.Size(), nil
}
