package folder

import (
	"errors"
	"os"
	"strings"
	"syscall"
	"testing"

	"github.com/gofrs/flock"

	"github.com/lotka-sim/lotka/internal/core/usage"
)

func TestEveryFailureToLockIsAWarning(t *testing.T) {
	for _, failure := range []error{syscall.Errno(524), syscall.ENOLCK, syscall.ENOSYS, syscall.EINVAL, syscall.EIO, syscall.EACCES, errors.ErrUnsupported, nil} {
		f, err := MakeWith(t.TempDir(), func(*flock.Flock) (bool, error) { return failure == nil, failure })
		if err != nil {
			t.Fatalf("%v: %v", failure, err)
		}
		notes := ""
		f.WarnIfUnlocked(func(text string) { notes += text })
		if err := f.Close(); err != nil || strings.HasPrefix(notes, "warning:") != (failure != nil) {
			t.Errorf("%v: the notes are %q, and closing gives %v", failure, notes, err)
		}
	}
}

func TestAFolderInUseOrUnwritableIsRefused(t *testing.T) {
	held, err := Make(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	if _, err := held.Lock(); !usage.Is(err) || !strings.Contains(err.Error(), "in use") {
		t.Errorf("a folder in use gives %v", err)
	}
	if err := held.Discard(); err != nil {
		t.Fatal(err)
	}
	if _, err := os.Stat(string(held.Dir)); err == nil {
		t.Error("the discarded folder is still there")
	}
	if _, err := held.Lock(); !usage.Is(err) || !strings.Contains(err.Error(), "cannot write") {
		t.Errorf("a folder that takes no file gives %v", err)
	}
}
