package checkerboard

import (
	"iter"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/model"
)

// Rates that change in time reach the circuit as its parameters: each step has the mean of every rate over its own
// span of time. Where the rates of a reaction model outgrow its attempts, a step is divided into parts. An engine
// takes each of those as a step.

// partNumbers is the distance between the numbers of a step's parts. A run that gets this far only meets
// random numbers again that it has used 10¹² steps before.
const partNumbers = 1 << 40

// Batch is steps that an engine takes in one go.
type Batch struct {
	// First is the number that the first step has in the Philox counter, and Step the one that it has in the run.
	First, Step, Steps int64
	// Unfinished marks a part of a step that is not its last.
	Unfinished bool
	// Params holds those of one step after another. It is nil if those of the Scheme hold for all.
	Params []uint32
}

// ParamsOf returns those of the batch's step i.
func (b Batch) ParamsOf(i int64) []uint32 {
	each := int64(len(b.Params)) / b.Steps
	return b.Params[i*each:][:each]
}

// forcing gives a rule's parameters through time.
type forcing struct {
	stepsPerUnit float64
	// params appends those for a moment that is one of so many parts of a step.
	params func(to []uint32, m model.Moment, parts int) []uint32
	// parts returns how many a step needs. It is nil if that is always one.
	parts func(model.Moment) int
}

// Batches cuts the steps from first up to end into batches of at most so many. A batch's Params last until the next.
func (s *Scheme) Batches(first, end, most int64) iter.Seq[Batch] {
	return func(yield func(Batch) bool) {
		var params []uint32
		for step := first; step < end; {
			batch := Batch{First: step, Step: step, Steps: min(end-step, most)}
			if s.Forced {
				parts, limit := s.partsOf(step), min(batch.Steps, s.mostSteps())
				for part := range parts - 1 {
					params = s.paramsOf(params[:0], step, part, parts)
					if !yield(Batch{First: step + int64(part+1)*partNumbers, Step: step, Steps: 1, Unfinished: true, Params: params}) {
						return
					}
				}
				// The last part begins a batch, which goes on up to the next step that is divided.
				params = s.paramsOf(params[:0], step, parts-1, parts)
				for batch.Steps = 1; batch.Steps < limit && s.partsOf(step+batch.Steps) == 1; batch.Steps++ {
					params = s.paramsOf(params, step+batch.Steps, 0, 1)
				}
				batch.Params = params
			}
			if step += batch.Steps; !yield(batch) {
				return
			}
		}
	}
}

// mostSteps returns the most steps whose parameters a batch holds.
func (s *Scheme) mostSteps() int64 {
	const most, mostWords = 128, 1 << 14
	if !s.Forced {
		return 1
	}
	return int64(max(1, min(most, mostWords/len(s.Params))))
}

func (f *forcing) partsOf(step int64) int {
	if f.parts == nil {
		return 1
	}
	return f.parts(model.DuringStep(0, step, f.stepsPerUnit))
}

func (f *forcing) paramsOf(to []uint32, step int64, part, parts int) []uint32 {
	return f.params(to, model.DuringStep(0, step, f.stepsPerUnit).Part(part, parts), parts)
}

// HasManyParams reports whether a GPU keeps the parameters in a buffer, as they are too many for a dispatch's
// arguments or change within one.
func (s *Scheme) HasManyParams() bool { return s.Forced || len(s.Params) > mostDigits+2 }

// ParamTable returns the first content of that buffer, which has room for any batch. It is nil if there is none.
func (s *Scheme) ParamTable() []uint32 {
	if !s.HasManyParams() {
		return nil
	}
	return slices.Repeat(s.Params, int(s.mostSteps()))
}

// ParamStride returns the distance in that buffer from the parameters of one step to those of the next.
func (s *Scheme) ParamStride() int {
	if s.Forced {
		return len(s.Params)
	}
	return 0
}
