package sim

import (
	"time"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/memory"
)

// A card takes many steps in the time that the host needs to unpack, hash and write a lattice. So files of
// the state are written from a frozen copy, beside the steps. One batch is written at a time and in
// order, so that whatever a checkpoint counts on is on disk before it.

// frozenReserve is the memory that a frozen copy leaves for pieces in transit and for plots.
const frozenReserve = 64 << 20

// stateFile is a file that describes the run at one step.
type stateFile struct {
	// write may run beside the steps, and so uses nothing that the run loop changes.
	write func(state lattice.Source) error
	// written follows a write that has succeeded, in the run loop. It may be nil.
	written func(took time.Duration)
}

// batch is the files of one step.
type batch struct {
	files []stateFile
	// took holds the time of each file that is written, and err says why the next is not.
	took []time.Duration
	err  error
	// done is closed when a write in the background has ended.
	done chan struct{}
}

func (b *batch) write(state lattice.Source, began time.Time) {
	for _, file := range b.files {
		if b.err = file.write(state); b.err != nil {
			return
		}
		b.took, began = append(b.took, time.Since(began)), time.Now()
	}
}

func (b *batch) report() error {
	for i, took := range b.took {
		if written := b.files[i].written; written != nil {
			written(took)
		}
	}
	return b.err
}

// frozenState is a copy of the state at a step, in the host's memory.
type frozenState struct {
	lattice.Source
	step  int64
	block *memory.Block
}

// writeNow writes files of the present state, and returns when they are on disk.
func (r *runner) writeNow(state lattice.Source, began time.Time, files ...stateFile) error {
	b := batch{files: files}
	b.write(state, began)
	return b.report()
}

// writeInBackground starts to write files of the frozen state. No other batch may be under way.
func (r *runner) writeInBackground(began time.Time, files ...stateFile) {
	b, state := &batch{files: files, done: make(chan struct{})}, r.frozen.Source
	r.writing = b
	go func() {
		defer close(b.done)
		b.write(state, began)
	}()
}

// awaitFiles waits for the batch in the background, if there is one, and returns its error.
func (r *runner) awaitFiles() (err error) {
	if b := r.writing; b != nil {
		<-b.done
		r.writing, err = nil, b.report()
	}
	if !r.isFrozen() {
		r.thaw()
	}
	return err
}

// pollFiles is awaitFiles, unless that would have to wait.
func (r *runner) pollFiles() error {
	if r.writing != nil {
		select {
		case <-r.writing.done:
		default:
			return nil
		}
	}
	return r.awaitFiles()
}

// isFrozen reports whether there is a copy of the present state.
func (r *runner) isFrozen() bool { return r.frozen != nil && r.frozen.step == r.Step }

// freeze copies the present state to the host, if the engine can and there is room. It follows awaitFiles.
func (r *runner) freeze() error {
	freezer, ok := r.Engine.(lattice.Freezer)
	if _, hides := r.Engine.(lattice.HiddenState); !ok || hides || r.isFrozen() {
		return nil
	}
	// Half of the memory is left to the files' cache and to other programs.
	if freezer.FrozenBytes() > (memory.Available().Bytes-frozenReserve)/2 {
		return nil
	}
	block, err := memory.Allocate(freezer.FrozenBytes())
	if err != nil {
		return nil // The engine's own Read needs no room.
	}
	r.frozen = &frozenState{step: r.Step, block: block}
	if r.frozen.Source, err = freezer.Freeze(block.Bytes); err != nil {
		r.thaw()
		return &StepError{r.Time(), err}
	}
	return nil
}

// thaw frees the frozen copy, if there is one.
func (r *runner) thaw() {
	if r.frozen != nil {
		_ = r.frozen.block.Free() // The run loses nothing if the system keeps it.
		r.frozen = nil
	}
}

// state returns the present state: its frozen copy, or else the engine.
func (r *runner) state() lattice.Source {
	if r.isFrozen() {
		return r.frozen
	}
	return r.Engine
}
