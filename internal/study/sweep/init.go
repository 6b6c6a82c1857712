package sweep

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"
	"os"

	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/folder"
	"github.com/lotka-sim/lotka/internal/output/npy"
	"github.com/lotka-sim/lotka/internal/run/sim"
)

// InitDigest returns the SHA-256 of the file with the initial state, or of a run's last state. It is "" if the path is empty.
func InitDigest(path string) (string, error) {
	if path == "" {
		return "", nil
	}
	hash := sha256.New()
	if (sim.Settings{Init: path}).InitIsRun() {
		err := writeLastState(hash, path)
		return hex.EncodeToString(hash.Sum(nil)), err
	}
	file, err := openPlain(path)
	if err == nil {
		_, err = io.Copy(hash, file)
		err = errors.Join(err, file.Close())
	}
	if err != nil {
		return "", usage.Errorf("%w; give --init a file that can be read until the sweep ends", err)
	}
	return hex.EncodeToString(hash.Sum(nil)), nil
}

func writeLastState(w io.Writer, path string) (err error) {
	state, err := folder.Dir(path).LastState()
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, state.Close()) }()
	if state.Array.Replicas > 1 {
		return usage.Errorf("%s holds %d replicas, but a sweep starts all runs from one lattice: take one with 'lotka export --replica K'", path, state.Array.Replicas)
	}
	return npy.Write(w, state.Array, state)
}

// checkingInit returns a worker whose results all come from the recorded initial state. Each run reads the file anew.
func (r record) checkingInit(worker Worker) Worker {
	if r.InitDigest == "" {
		return worker
	}
	return func(ctx context.Context, task Task) (Result, error) {
		const attempts = 3
		for range attempts {
			before, _ := os.Stat(task.Init) // If it has gone, the digest says so.
			result, failure := worker(ctx, task)
			digest, err := InitDigest(task.Init)
			if err != nil {
				return Result{}, err
			}
			if digest != r.InitDigest {
				break
			}
			// A file that was written meanwhile may have held another state when the run read it.
			if after, err := os.Stat(task.Init); err == nil && os.SameFile(before, after) && before.ModTime().Equal(after.ModTime()) {
				return result, failure
			}
		}
		return Result{}, usage.Errorf("%s has changed since the sweep began: restore it and repeat the command, or choose another --out", task.Init)
	}
}
