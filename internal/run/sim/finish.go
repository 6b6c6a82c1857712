package sim

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/output/checkpoint"
	"github.com/lotka-sim/lotka/internal/output/figure"
	"github.com/lotka-sim/lotka/internal/output/folder"
)

// updateRecord brings the record to the present step.
func (r *runner) updateRecord() {
	record := r.record
	record.Time, record.UpdatesPerSecond = r.Time(), r.rate()
	record.Updates = r.earlier.Updates + r.Engine.Updates()
	record.SteppingSeconds = r.earlier.SteppingSeconds + r.Elapsed.Seconds()
}

// finish writes the checkpoint first, as a queue may soon end the process, and the record last.
func (r *runner) finish() error {
	if err := r.awaitFiles(); err != nil {
		return err
	}
	// One transfer serves the checkpoint, the digest and the picture.
	if err := r.freeze(); err != nil {
		return err
	}
	digest, err := r.syncAndHashState()
	if err != nil {
		return err
	}
	last, err := r.Measure()
	if err != nil {
		return r.failed(err)
	}
	summary := r.summarise(last)
	if err := r.writeTables(last); err != nil {
		return err
	}
	state, err := figure.ReadState(r.Plan.Model.Rules, r.Plan.Array().One(), r.state())
	if err != nil {
		return err
	}
	// Drawing takes tens of megabytes, which need not come on top of the lattice.
	r.thaw()
	if err := r.Close(); err != nil {
		return err
	}
	if err := r.writeSeriesPlot(); err != nil {
		return err
	}
	err = folder.WriteFile(r.out.Path(folder.FinalPlot), func(w io.Writer) error {
		return state.PNG(w, r.record.OfReplica(1).Title(r.Time()))
	})
	if err != nil {
		return err
	}
	r.record.StateDigest, r.record.Summary, r.record.Status = digest, summary, folder.Finished
	if r.Step < r.Steps {
		r.record.Status = folder.Stopped
	}
	return r.out.WriteRecord(r.record)
}

// summarise averages one lattice over time. An ensemble, or a series in log t, is described by the engine's last row.
func (r *runner) summarise(last []float64) *folder.Summary {
	if r.Ensemble != nil {
		return r.Ensemble.summary(r.Time(), last)
	}
	if !r.IsSampled(r.Step) { // No extinction must be missed.
		r.averages.course.Observe(r.Time(), last)
	}
	if r.PerDecade > 0 {
		return r.averages.summaryAt(r.Time(), last)
	}
	return r.averages.summary()
}

// syncAndHashState is syncState, and finds the digest on the way unless none is wanted.
func (r *runner) syncAndHashState() (digest string, err error) {
	if r.Settings.NoDigest {
		return "", r.syncState(r.state())
	}
	hashed := r.newDigester(r.state())
	var state lattice.Source = hashed
	// Ranks that write their own parts leave the digest a pass of its own, once the checkpoint is safe.
	if ranks, ok := r.Engine.(folder.Ranks); ok {
		state = struct {
			lattice.Source
			folder.Ranks
		}{hashed, ranks}
	}
	if err := r.syncState(state); err != nil {
		return "", err
	}
	return hashed.digest()
}

// syncState makes the series safe, by way of a checkpoint if one is needed.
func (r *runner) syncState(state lattice.Source) error {
	if r.checkpointEvery() > 0 && r.savedStep != r.Step {
		file, _, err := r.checkpointFile()
		if err != nil {
			return err
		}
		return r.writeNow(state, time.Now(), file)
	}
	if _, err := r.series.Sync(); err != nil {
		return err
	}
	if _, err := r.Measure(); err != nil {
		return r.failed(err)
	}
	r.updateRecord()
	return nil
}

func (s *Simulation) tables() []lattice.Table {
	if reporter, ok := s.Engine.(lattice.Reporter); ok {
		return reporter.Tables()
	}
	return nil
}

func (s *Simulation) tableFiles() (names []string) {
	for _, table := range s.tables() {
		names = append(names, folder.TableFile(table))
	}
	if s.Ensemble != nil {
		names = append(names, folder.TableFile(lattice.Table{Name: replicasTable}))
	}
	return names
}

func (r *runner) writeTables(last []float64) (err error) {
	r.record.Tables = r.tableFiles()
	r.record.Checksums = map[string]checkpoint.Mark{folder.SeriesFile: r.series.Mark()}
	tables := r.tables()
	if r.Ensemble != nil {
		tables = append(tables, r.Ensemble.Table(r.Time(), last))
	}
	for _, table := range tables {
		if r.record.Checksums[folder.TableFile(table)], err = r.out.WriteTable(table); err != nil {
			return err
		}
	}
	return nil
}

func (r *runner) writeSeriesPlot() error { return r.seriesPlotFile().write(nil) }

// fail keeps what it can without asking the engine for its state, and says where the run can go on.
func (r *runner) fail(cause error) error {
	cause = cmp.Or(r.awaitFiles(), cause) // Those files belong to an earlier step.
	r.thaw()
	r.updateRecord()
	r.record.Status, r.record.Error, r.record.Summary = folder.Failed, cause.Error(), r.averages.summary()
	if r.record.Summary != nil {
		for _, line := range r.record.Summary.Extinctions() {
			r.hooks.Note(line) // It is often why the prey outgrew their limit.
		}
	}
	if r.PerDecade > 0 { // Its rows have no time average.
		r.record.Summary = nil
	}
	if r.plot.Rows() > 0 {
		// On a full disk these writes fail as well, for the cause that is reported.
		_, _ = r.series.Flush(), r.writeSeriesPlot()
	}
	_ = r.out.WriteRecord(r.record)

	rows, blewUp := r.out.Path(folder.SeriesFile), errors.As(cause, new(model.FaultError))
	switch {
	case blewUp && r.savedStep != neverSaved:
		return fmt.Errorf("%w; the rows so far are in %s, and the checkpoint keeps the state at t = %.10g", cause, rows, r.TimeAt(r.savedStep))
	case blewUp && r.checkpointEvery() > 0 && r.soundStep > 0:
		return fmt.Errorf("%w; the rows so far are in %s; compute the state of the last one again with: %s --time %.10g", cause, rows, r.out.ResumeCommand(), r.TimeAt(r.soundStep))
	case r.savedStep != neverSaved:
		return fmt.Errorf("%w; go on from the checkpoint at t = %.10g with: %s", cause, r.TimeAt(r.savedStep), r.out.ResumeCommand())
	case r.checkpointEvery() > 0 && !errors.As(cause, new(*StepError)):
		return fmt.Errorf("%w; start the run again with: %s", cause, r.out.ResumeCommand())
	default:
		return fmt.Errorf("%w; the rows so far are in %s", cause, rows)
	}
}
