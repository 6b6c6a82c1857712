//go:build mpi

package cluster

import (
	"cmp"
	"errors"
	"fmt"
	"syscall"

	"github.com/lotka-sim/lotka/internal/core/usage"
)

// errReported is, on the other ranks, a failure that rank 0 has heard of. The ranks are still in step.
var errReported = errors.New("a rank has failed")

// rankError is a rank's failure as it travels.
type rankError struct {
	Text  string
	Errno syscall.Errno
	// Usage marks bad input.
	Usage bool
}

func (e rankError) Error() string { return e.Text }

// Is lets a full disk be known as one.
func (e rankError) Is(target error) bool { return e.Errno != 0 && target == error(e.Errno) }

// agree returns nil on all ranks or on none. Rank 0 gets the error of the first rank that has one.
func (j *job) agree(err error) error {
	failed, mine := []uint64{0}, rankError{}
	if err != nil {
		failed[0], mine.Text = 1, fmt.Sprintf("%s: %v", j.name(), err)
		mine.Errno, _ = errors.AsType[syscall.Errno](err)
		mine.Usage = usage.Is(err)
	}
	if err := j.Sum(failed); err != nil || failed[0] == 0 {
		return err
	}
	all, err := gather(j.comm, mine)
	switch {
	case err != nil:
		return err
	case j.Rank() != 0:
		return errReported
	case cmp.Or(all...).Usage:
		return usage.Errorf("%w", cmp.Or(all...))
	default:
		return cmp.Or(all...)
	}
}
