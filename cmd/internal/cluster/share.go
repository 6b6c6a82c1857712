//go:build mpi

package cluster

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/lotka-sim/lotka/cmd/internal/mpi"
	"github.com/lotka-sim/lotka/internal/output/checkpoint"
	"github.com/lotka-sim/lotka/internal/output/folder"
)

// One path may mean different files on different nodes, and no comparison short of reading them whole
// could tell. So rank 0 makes a file with a random name, the probe: a rank that sees it has rank 0's folder.

// rankZeroVariable, if it is set on rank 0, has all files pass through that rank.
const rankZeroVariable = "LOTKA_RANK0_IO"

// sharedFile names a file to all ranks.
type sharedFile struct {
	// Path and Probe are absolute. A file that is to be written is its own probe.
	Path, Probe string `json:"-"`
	// RawPaths carries those two between ranks, since JSON would alter a string that is not UTF-8.
	RawPaths [2][]byte
	// Size and End are the file's length and last bytes, which give away a node's stale cache.
	Size int64
	End  []byte

	// The body begins at the offset At. A checksum covers the first Summed bytes.
	Body       checkpoint.Body
	At, Summed int64
}

func (f sharedFile) isNew() bool { return f.Path == f.Probe }

// unshared is why the ranks cannot use a file together.
type unshared struct{ error }

func (u unshared) Unwrap() error { return u.error }

// withProbe calls use on rank 0 with the file's description. A probe that is not the file is removed again.
// If the ranks cannot share the file, it returns folder.ErrNotShared.
func (j *job) withProbe(path, probe string, use func(sharedFile) error) error {
	if value := os.Getenv(rankZeroVariable); value != "" && value != "0" {
		return folder.ErrNotShared
	}
	// Whatever keeps rank 0 from this will come up again when it goes on alone.
	f, err := describe(path, probe)
	if err != nil {
		return folder.ErrNotShared
	}
	err = use(f)
	alone := errors.As(err, new(unshared)) && j.fail(nil) == nil
	if alone || !f.isNew() {
		_ = os.Remove(f.Probe) // The next resume removes one that stays.
	}
	if !alone {
		return err
	}
	// Reading may yet be followed by a refusal, which is to be the only line.
	if f.isNew() {
		j.warned.Do(func() {
			_, _ = fmt.Fprintf(j.stderr, "warning: files pass through rank 0, which is slower (%v); choose a folder that all ranks share, or set %s=1\n", err, rankZeroVariable)
		})
	}
	return folder.ErrNotShared
}

// describe makes the probe.
func describe(path, probe string) (f sharedFile, err error) {
	// Ranks may have other working folders. Unlike os.Getwd, this has no symbolic links that ".." would leave.
	if f.Path, f.Probe = path, probe; !filepath.IsAbs(path) {
		var working string
		working, err = unix.Getwd()
		f.Path, f.Probe = filepath.Join(working, path), filepath.Join(working, probe)
	}
	if err == nil && !f.isNew() {
		f.Size, f.End, err = endOf(f.Path, os.O_RDONLY)
	}
	if err != nil {
		return f, err
	}
	file, err := os.OpenFile(f.Probe, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err == nil {
		_ = file.Close() // It is empty.
	}
	return f, err
}

func endOf(path string, mode int) (size int64, end []byte, err error) {
	const endBytes = 16
	file, err := os.OpenFile(path, mode, 0)
	if err != nil {
		return 0, nil, err
	}
	if size, err = file.Seek(0, io.SeekEnd); err == nil {
		end = make([]byte, min(size, endBytes))
		_, err = file.ReadAt(end, size-int64(len(end)))
	}
	return size, end, errors.Join(err, file.Close())
}

// check makes sure that this rank has the same file as rank 0. MPI may hang if only some can open it.
func (f sharedFile) check() error {
	if _, err := os.Lstat(f.Probe); err != nil {
		return fmt.Errorf("it does not see rank 0's files in %s", filepath.Dir(f.Probe))
	}
	mode := os.O_RDONLY
	if f.isNew() {
		mode = os.O_RDWR
	}
	size, end, err := endOf(f.Path, mode)
	if err == nil && (size != f.Size || !bytes.Equal(end, f.End)) {
		return fmt.Errorf("its %s is not that of rank 0", f.Path)
	}
	return err
}

// nameForMPI returns a name for the file that lasts until release. ROMIO takes all before a colon for the
// kind of file system, and Open MPI 4 copies names to buffers of 256 bytes.
func (f sharedFile) nameForMPI() (name string, release func(), err error) {
	const longest = 200
	if len(f.Path) <= longest && !strings.Contains(f.Path, ":") {
		return f.Path, func() {}, nil
	}
	dir, err := os.Open(filepath.Dir(f.Path))
	if err != nil {
		return "", func() {}, err
	}
	return fmt.Sprintf("/proc/self/fd/%d/%s", dir.Fd(), filepath.Base(f.Path)), func() { _ = dir.Close() }, nil
}

// withFile has all ranks open a file and call use, which must keep them in step even if it fails.
//
// MPI promises that writes which do not overlap are consistent only among the handles of one collective
// open. A new file is synced and closed on all ranks before this returns on any.
func (j *job) withFile(f sharedFile, use func(*mpi.File) error) error {
	name, release, err := f.nameForMPI()
	defer release()
	if err := j.agree(cmp.Or(f.check(), err)); err != nil {
		return unshared{err}
	}
	file, mine := j.world.OpenFile(name, f.isNew())
	if err := j.agree(mine); err != nil {
		if mine == nil { // It cannot be closed without the others.
			return j.fail(fmt.Errorf("only some ranks can open %s: set %s=1", f.Path, rankZeroVariable))
		}
		return unshared{err}
	}
	if err = j.agree(use(file)); err == nil && f.isNew() {
		err = j.agree(file.Sync())
	}
	if failure := j.fail(nil); failure != nil {
		return failure
	}
	return cmp.Or(err, j.agree(file.Close()))
}

// Writers implements folder.Ranks.
func (e engine) Writers(dir folder.Dir) int {
	path := dir.PartialPath()
	err := e.job.withProbe(path, path, func(f sharedFile) error {
		defer func() { _ = os.Remove(f.Path) }() // The next resume removes one that stays.
		return e.job.onFile(findFile, f, func() error { return e.job.findFile(f) })
	})
	if err != nil {
		return 1
	}
	return e.job.Size()
}

// findFile returns nil if all ranks have the file.
func (j *job) findFile(f sharedFile) error {
	if err := j.agree(f.check()); err != nil {
		return unshared{err}
	}
	return nil
}

// onFile has the other ranks execute a command on a file while rank 0 does its own part.
func (j *job) onFile(v verb, f sharedFile, local func() error) error {
	f.RawPaths = [2][]byte{[]byte(f.Path), []byte(f.Probe)}
	if err := j.broadcastCommand(command{Verb: v, File: &f}); err != nil {
		return err
	}
	return local()
}
