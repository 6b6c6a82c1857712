package sites

import (
	"math"
	"time"
)

// roundBytes of slabs keep a worker busy for some milliseconds: long enough to time it, and to make the wait at the end cheap.
const roundBytes = 12 << 20

// balance gives faster cores more slabs. Cores may be of different kinds, or be shared with other threads for a while.
type balance struct {
	// Worker i has the slabs from borders[i] up to borders[i+1]. The first needs at least firstSlabs.
	borders    []int
	firstSlabs int
	// busy and done hold each worker's recent seconds, and the steps of single slabs that it took in them.
	busy, done []float64
}

func newBalance(borders []int, firstSlabs int) balance {
	return balance{borders, firstSlabs, make([]float64, len(borders)-1), make([]float64, len(borders)-1)}
}

// update takes the workers' times for some steps, and reports whether it has moved the borders.
func (b *balance) update(steps int64, busy []time.Duration) bool {
	const (
		// What was timed so long ago counts 1/e.
		memory = 10 * time.Millisecond
		// A slab that moves leaves its cache, so a smaller gain is not worth it.
		leastGain = 0.03
	)
	kept, total := math.Exp(-float64(busy[0])/float64(memory)), 0.0
	for i, took := range busy {
		b.busy[i] = kept*b.busy[i] + max(took, time.Microsecond).Seconds()
		b.done[i] = kept*b.done[i] + float64(steps)*float64(b.borders[i+1]-b.borders[i])
		total += b.speed(i)
	}
	first, end := b.borders[0], b.borders[len(busy)]
	borders, sum, fewest := []int{first}, 0.0, b.firstSlabs
	for i := range busy {
		sum += b.speed(i)
		ideal := first + int(math.Round(float64(end-first)*sum/total))
		borders, fewest = append(borders, min(max(ideal, borders[i]+fewest), end-(len(busy)-1-i))), 1
	}
	if b.stepTime(borders) > (1-leastGain)*b.stepTime(b.borders) {
		return false
	}
	b.borders = borders
	return true
}

func (b *balance) speed(worker int) float64 { return b.done[worker] / b.busy[worker] }

// stepTime predicts that of the slowest worker.
func (b *balance) stepTime(borders []int) (longest float64) {
	for i := range b.busy {
		longest = max(longest, float64(borders[i+1]-borders[i])/b.speed(i))
	}
	return longest
}
