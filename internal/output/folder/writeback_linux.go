package folder

import (
	"os"

	"golang.org/x/sys/unix"
)

func startWriteback(file *os.File, offset, bytes int64) {
	// Only a hint. It does not wait for the result, so Sync still reports any failure.
	_ = unix.SyncFileRange(int(file.Fd()), offset, bytes, unix.SYNC_FILE_RANGE_WRITE)
}
