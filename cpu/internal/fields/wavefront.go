package fields

// stepTile does all stages of the present task.
func (w *worker) stepTile() {
	switch {
	case w.dim == 1:
		w.stepLine()
	case len(w.stages) == 1 || w.Averaged > 0:
		w.wavefrontThinHalo()
	default:
		w.wavefrontRK4()
	}
}

// wavefrontRK4 does each band while it prefetches the next.
func (w *worker) wavefrontRK4() {
	var front int
	var rows band // empty before the first
	for nextFront, nextRows := range w.bands {
		w.prefetch(w.site(nextRows.first, wrap(nextFront, w.src.sides[2])), w.site(max(nextRows.first, 0), nextFront-4))
		w.stagesRK4(front, rows)
		front, rows = nextFront, nextRows
	}
	w.stagesRK4(front, rows)
}

// stagesRK4 lets each stage trail the one before it by a plane. The names are those of
// stencil.Scheme: y3 takes the place of y, and b that of y1.
func (w *worker) stagesRK4(front int, b band) {
	const before = 12 // keeps the indices positive
	y := func(z int) int { return int(uint(z+before) % 6) }
	y1 := func(z int) int { return 6 + int(uint(z+before)%4) }
	y2 := func(z int) int { return 10 + int(uint(z+before)%3) }
	stage, combine, first := w.passes[stageKernel], w.passes[combineKernel], w.first[2]
	w.load(y(front), front, b)
	if z := front - 1; z >= first-3 {
		w.toScratch(stage, &w.stages[0], inputs{y(z - 1), y(z), y(z + 1), y(z), 0}, y1(z), z, b, 3)
	}
	if z := front - 2; z >= first-2 {
		w.toScratch(stage, &w.stages[1], inputs{y1(z - 1), y1(z), y1(z + 1), y(z), 0}, y2(z), z, b, 2)
	}
	if z := front - 3; z >= first-1 {
		w.toScratch(combine, &w.stages[2], inputs{y2(z - 1), y2(z), y2(z + 1), y(z), y1(z)}, y(z), z, b, 1)
	}
	if z := front - 4; z >= first {
		w.toLattice(inputs{y(z - 1), y(z), y(z + 1), y1(z), 0}, y2(z), z, b)
	}
}

// wavefrontThinHalo serves the steps with a halo of one site: Euler's, and those that end in a mean.
func (w *worker) wavefrontThinHalo() {
	y := func(z int) int { return 3 + (z+3)%3 }
	all := w.allRows()
	for front := w.first[2] - 1; front <= w.end[2]; front++ {
		w.prefetch(w.site(all.first, wrap(front+1, w.src.sides[2])), w.site(0, front))
		if w.Averaged > 0 {
			w.react(y(front), front, all)
		} else {
			w.load(y(front), front, all)
		}
		if z := front - 1; z >= w.first[2] {
			w.toLattice(inputs{y(z - 1), y(z), y(z + 1), y(z), 0}, 0, z, all)
		}
	}
}

// stepLine does a tile of a 1D lattice, which has a single plane.
func (w *worker) stepLine() {
	const out = 3
	b, next := w.allRows(), w.end[0]*w.size
	w.prefetch(next, next)
	if w.Averaged > 0 {
		w.react(out, 0, b)
		w.toLattice(inputs{centre: out}, 0, 0, b)
		return
	}
	w.toLattice(w.leadingStages(0, b), out, 0, b)
}

// react puts plane z into out, after a whole step without diffusion.
func (w *worker) react(out, z int, b band) {
	w.toScratch(w.passes[stageKernel], &w.stages[len(w.stages)-1], w.leadingStages(z, b), out, z, b, 1)
}

// leadingStages loads a plane that needs no other, does all stages but the last, and returns that one's inputs.
func (w *worker) leadingStages(z int, b band) inputs {
	const y, y1, y2 = 0, 1, 2
	w.load(y, z, b)
	if len(w.stages) == 1 {
		return inputs{centre: y, base: y}
	}
	w.toScratch(w.passes[stageKernel], &w.stages[0], inputs{centre: y, base: y}, y1, z, b, 1)
	w.toScratch(w.passes[stageKernel], &w.stages[1], inputs{centre: y1, base: y}, y2, z, b, 1)
	w.toScratch(w.passes[combineKernel], &w.stages[2], inputs{centre: y2, base: y, partial: y1}, y, z, b, 1)
	return inputs{centre: y, base: y1}
}
