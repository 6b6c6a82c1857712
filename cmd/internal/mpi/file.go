//go:build mpi

package mpi

/*
#include <mpi.h>
#include <stdlib.h>

typedef struct { int code; MPI_File file; } opened;

static opened openFile(char *name, int writing) {
    opened o;
    o.code = MPI_File_open(MPI_COMM_WORLD, name, writing ? MPI_MODE_WRONLY : MPI_MODE_RDONLY, MPI_INFO_NULL, &o.file);
    return o;
}

static int closeFile(MPI_File file) { return MPI_File_close(&file); }

static int transfer(MPI_File file, int writing, MPI_Offset at, void *data, int count, int *moved) {
    MPI_Status status;
    int code = writing ? MPI_File_write_at(file, at, data, count, MPI_BYTE, &status)
                       : MPI_File_read_at(file, at, data, count, MPI_BYTE, &status);
    return code ? code : MPI_Get_count(&status, MPI_BYTE, moved);
}
*/
import "C"

import (
	"errors"
	"io"
	"slices"
	"syscall"
	"unsafe"
)

// File is a file that all ranks have open. Each reads and writes by itself, a run of bytes at a time:
// MPI may funnel collective calls through one rank, and fill the gaps of a pattern by reading them.
//
// OpenFile, Sync and Close wait for all ranks, and nothing can end that wait. So the ranks must first
// agree that all will call them.
type File struct {
	world  *World
	handle C.MPI_File
}

// OpenFile opens a file that exists, for writing or else for reading. All ranks' names must mean the same file.
func (w *World) OpenFile(name string, writing bool) (*File, error) {
	text, f := C.CString(name), &File{world: w}
	defer C.free(unsafe.Pointer(text))
	return f, f.call(func() (C.int, error) {
		opened, errno := C.openFile(text, flag(writing))
		f.handle = opened.file
		return opened.code, errno
	})
}

// WriteAt implements io.WriterAt.
func (f *File) WriteAt(data []byte, at int64) (int, error) { return f.transfer(true, data, at) }

// ReadAt implements io.ReaderAt.
func (f *File) ReadAt(data []byte, at int64) (int, error) { return f.transfer(false, data, at) }

func (f *File) transfer(writing bool, data []byte, at int64) (done int, err error) {
	for done < len(data) && err == nil {
		var moved C.int
		var errno error
		count := C.int(min(len(data)-done, pieceBytes))
		err = f.call(func() (code C.int, _ error) {
			code, errno = C.transfer(f.handle, flag(writing), C.MPI_Offset(at)+C.MPI_Offset(done), unsafe.Pointer(&data[done]), count, &moved)
			return code, errno
		})
		// Open MPI reports a failed write only by its count.
		switch {
		case err != nil:
		case moved > 0 && moved <= count:
			done += int(moved)
		case writing:
			err = diskFault(errno, io.ErrShortWrite)
		default:
			err = diskFault(errno, io.EOF)
		}
	}
	return done, err
}

// Sync puts what this rank has written on disk.
func (f *File) Sync() error {
	return f.call(func() (C.int, error) { code, errno := C.MPI_File_sync(f.handle); return code, errno })
}

// Close closes the file.
func (f *File) Close() error {
	return f.call(func() (C.int, error) { code, errno := C.closeFile(f.handle); return code, errno })
}

// call names a failure by its class, since the text of a file's error may be a whole stack of calls.
func (f *File) call(do func() (code C.int, errno error)) error {
	var errno error
	err := f.world.call(func() (code C.int) {
		if code, errno = do(); code != 0 {
			C.MPI_Error_class(code, &code)
		}
		return code
	})
	if err != nil {
		return diskFault(errno, err)
	}
	return nil
}

// diskFault prefers the system's word for a disk that is full or broken: MPIs often call that "other I/O error".
func diskFault(errno, otherwise error) error {
	if number, ok := errors.AsType[syscall.Errno](errno); ok && slices.Contains([]syscall.Errno{syscall.ENOSPC, syscall.EDQUOT, syscall.EFBIG, syscall.EIO}, number) {
		return number
	}
	return otherwise
}

func flag(set bool) C.int {
	if set {
		return 1
	}
	return 0
}
