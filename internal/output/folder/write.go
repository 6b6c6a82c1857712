package folder

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"syscall"
)

// partialName matches a file that was still being written when its process died, and Open MPI's locks for it.
var partialName = regexp.MustCompile(`^\.lotka-[0-9a-f]{16}\.partial(\.locktest\.\d+|(-\d+)+\.lock)?$`)

// PartialPath returns a path in the folder that no file has ever had, and that RemovePartials knows.
func (d Dir) PartialPath() string { return d.Path(fmt.Sprintf(".lotka-%016x.partial", rand.Uint64())) }

// WriteFile gives path its new content whole or not at all, even if the machine fails.
func WriteFile(path string, write func(io.Writer) error) error {
	return writeFile(path, write, func() error { return nil })
}

// writeFile calls beforeRename when the content is safe on disk, just before it takes its name.
func writeFile(path string, write func(io.Writer) error, beforeRename func() error) error {
	return replace(path, func(partial string) error {
		if err := writeSynced(partial, write); err != nil {
			return err
		}
		return beforeRename()
	})
}

// replace has create make a file that is safe on disk, and then renames that to path.
func replace(path string, create func(partial string) error) error {
	partial := Dir(filepath.Dir(path)).PartialPath()
	err := create(partial)
	if err == nil {
		err = os.Rename(partial, path)
	}
	if err != nil {
		_ = os.Remove(partial) // The first error is the one to report.
		return writeError(path, err)
	}
	syncDir(filepath.Dir(path))
	return nil
}

func writeSynced(path string, write func(io.Writer) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	buffered := bufio.NewWriterSize(&earlyWriter{file: file}, 1<<16)
	if err = write(buffered); err == nil {
		err = buffered.Flush()
	}
	if err == nil {
		err = file.Sync()
	}
	if closing := file.Close(); err == nil {
		err = closing
	}
	return err
}

// syncDir makes a renaming last, on the systems that can sync a folder.
func syncDir(path string) {
	if dir, err := os.Open(path); err == nil {
		_, _ = dir.Sync(), dir.Close()
	}
}

func writeError(path string, err error) error {
	if errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) {
		return fmt.Errorf("writing %s: the disk is full (%w); free some space", path, cause(err))
	}
	return fmt.Errorf("writing %s: %w", path, cause(err))
}

// cause leaves out the call and the path, which messages give in their own words.
func cause(err error) error {
	switch outer := err.(type) { //nolint:errorlint // What wraps these errors has more to say, and stays.
	case *fs.PathError:
		return outer.Err
	case *os.LinkError:
		return outer.Err
	}
	return err
}

func remove(path string) error {
	if err := os.Remove(path); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// openRegular does not wait for a writer, as opening a named pipe would.
func openRegular(path string) (*os.File, int64, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, 0, cause(err)
	}
	if !info.Mode().IsRegular() {
		return nil, 0, errors.New("it is not a plain file")
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, 0, cause(err)
	}
	// A running process may have renamed another file into place meanwhile.
	if info, err = file.Stat(); err != nil {
		return nil, 0, errors.Join(err, file.Close())
	}
	return file, info.Size(), nil
}

// readSmall reads a file of settings.
func readSmall(path string) ([]byte, error) {
	const limit = 16 << 20
	file, size, err := openRegular(path)
	if err != nil {
		return nil, err
	}
	if size > limit {
		return nil, errors.Join(errors.New("it is larger than the limit of 16 MiB"), file.Close())
	}
	text, err := io.ReadAll(file)
	return text, errors.Join(err, file.Close())
}
