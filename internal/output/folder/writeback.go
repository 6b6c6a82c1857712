package folder

import "os"

// earlyWriter has the disk work on a large file while the rest is still being made, so that Sync finds little left.
type earlyWriter struct {
	file             *os.File
	started, written int64
}

func (w *earlyWriter) Write(data []byte) (int, error) {
	const batchBytes = 8 << 20
	count, err := w.file.Write(data)
	// The page at the end is left out, as the next write might have to wait for it.
	if w.written += int64(count); w.written-w.started >= batchBytes {
		end := w.written - w.written%batchBytes
		startWriteback(w.file, w.started, end-w.started)
		w.started = end
	}
	return count, err
}
