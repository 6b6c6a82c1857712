//go:build !amd64

package particles

func philoxVector(seed uint64, step int64, words []uint64) { philoxEach(seed, step, words) }

// newLaneWorker returns nil, as these processors have no vector kernels.
func newLaneWorker(*washenbergerWorker, *hopTable, int) tileVisitor { return nil }
