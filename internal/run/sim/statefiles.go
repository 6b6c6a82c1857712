package sim

import (
	"encoding/json"
	"io"
	"slices"
	"time"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/output/figure"
	"github.com/lotka-sim/lotka/internal/output/folder"
)

func (r *runner) snapshotDue() bool { return r.SnapshotSteps > 0 && r.Step%r.SnapshotSteps == 0 }

// checkpointDue leaves that of the last step to finish.
func (r *runner) checkpointDue() bool {
	every := r.checkpointEvery()
	return every > 0 && time.Since(r.saved) >= every && r.Step > 0 && r.Step < r.Steps
}

// writeStateFiles writes the snapshot and the checkpoint that are due, beside the steps if it can.
// A snapshot belongs to its step, and waits for the files before it. A checkpoint can be put off.
func (r *runner) writeStateFiles() error {
	collect := r.pollFiles
	if r.snapshotDue() {
		collect = r.awaitFiles
	}
	if err := collect(); err != nil || r.writing != nil {
		return err
	}
	snapshot, save, began := r.snapshotDue(), r.checkpointDue(), time.Now()
	if !snapshot && !save {
		return nil
	}
	if err := r.freeze(); err != nil {
		return err
	}
	var files []stateFile
	if snapshot {
		files = append(files, r.snapshotFile())
	}
	if save {
		file, record, err := r.checkpointFile()
		if err != nil {
			return err
		}
		if files = append(files, file); time.Since(r.plotted) >= plotEvery {
			files = append(files, r.seriesPlotFile())
		}
		files = append(files, stateFile{write: func(lattice.Source) error { return r.out.WriteRecord(record) }})
	}
	if !r.isFrozen() || !r.wallTimer.allowsBackground(snapshot, save) {
		return r.writeNow(r.state(), began, files...)
	}
	r.writeInBackground(began, files...)
	return nil
}

func (r *runner) snapshotFile() stateFile {
	t, every := r.Time(), r.record.SnapshotEvery
	return stateFile{
		write:   func(state lattice.Source) error { return r.out.WriteSnapshot(t, every, r.Plan.Array(), state) },
		written: r.wallTimer.tookSnapshot,
	}
}

// checkpointFile makes the rows safe that a checkpoint counts on. Once it is written, record is the
// run's as of this step.
func (r *runner) checkpointFile() (_ stateFile, record *folder.Record, err error) {
	header := folder.CheckpointHeader(r.Plan.Model.Rules, r.Plan.Array())
	if land := r.Plan.Model.Landscape; land != nil {
		header.Shaped, header.Map = true, land.Map
	}
	if header.Series, err = r.series.Sync(); err != nil {
		return stateFile{}, nil, err
	}
	r.updateRecord()
	if header.Run, err = json.Marshal(r.record); err != nil {
		return stateFile{}, nil, err
	}
	if header.Step, record = r.Step, new(*r.record); r.Ensemble != nil {
		header.ExtinctAt = slices.Clone(r.Ensemble.extinctAt)
	}
	var hidden func(io.Writer) error
	if keeper, ok := r.Engine.(lattice.HiddenState); ok {
		hidden = keeper.SaveHidden
	}
	// A device that was lost, or a field that blew up, must not take a good checkpoint's place. So the
	// engine is measured once it has been read: now, if the state is frozen.
	frozen := r.isFrozen()
	if frozen {
		if _, err := r.Measure(); err != nil {
			return stateFile{}, nil, r.failed(err)
		}
	}
	write := func(state lattice.Source) error {
		record.CheckpointTime = new(record.Time)
		return r.out.WriteCheckpoint(header, state, hidden, func() (err error) {
			if !frozen {
				_, err = r.Measure()
			}
			return err
		})
	}
	written := func(took time.Duration) {
		r.record.CheckpointTime = record.CheckpointTime
		r.savedStep, r.saved = header.Step, time.Now()
		r.wallTimer.saved(took)
	}
	return stateFile{write, written}, record, nil
}

func (r *runner) seriesPlotFile() stateFile {
	plots, title := r.plot.Plots(), r.record.Title(r.Time())
	r.plotted = time.Now()
	return stateFile{write: func(lattice.Source) error {
		return folder.WriteFile(r.out.Path(folder.SeriesPlot), func(w io.Writer) error { return figure.Panels(w, title, 1, plots...) })
	}}
}
