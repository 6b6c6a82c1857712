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

// wavefrontRK4 lets each stage trail the one before it by a plane. The names are those of
// stencil.Scheme: y3 takes the place of y, and b that of y1.
func (w *worker) wavefrontRK4() {
	const before = 12 // keeps the indices positive
	y := func(z int) int { return (z + before) % 6 }
	y1 := func(z int) int { return 6 + (z+before)%4 }
	y2 := func(z int) int { return 10 + (z+before)%3 }
	k, first, end := &w.kernels, w.first[2], w.end[2]
	for front := first - 4; front < end+4; front++ {
		w.load(y(front), front)
		w.prefetch(&w.stages[0], 0, front+1, 0)
		w.prefetch(&w.stages[1], 1, front+1, 0)
		w.prefetch(&w.stages[2], 1, front+1, 6)
		w.prefetch(&w.stages[3], 0, front+1, 8)
		if z := front - 1; z >= first-3 {
			w.toScratch(k.stage, &w.stages[0], inputs{y(z - 1), y(z), y(z + 1), y(z), 0}, y1(z), 1)
		}
		if z := front - 2; z >= first-2 {
			w.toScratch(k.stage, &w.stages[1], inputs{y1(z - 1), y1(z), y1(z + 1), y(z), 0}, y2(z), 2)
		}
		if z := front - 3; z >= first-1 {
			w.toScratch(k.combine, &w.stages[2], inputs{y2(z - 1), y2(z), y2(z + 1), y(z), y1(z)}, y(z), 3)
		}
		if z := front - 4; z >= first {
			w.toLattice(k.stage, &w.stages[3], inputs{y(z - 1), y(z), y(z + 1), y1(z), 0}, y2(z), z)
		}
	}
}

// wavefrontThinHalo serves the steps with a halo of one site: Euler's, and those that end in a mean.
func (w *worker) wavefrontThinHalo() {
	y := func(z int) int { return 3 + (z+3)%3 }
	for front := w.first[2] - 1; front <= w.end[2]; front++ {
		k, o := w.kernels.stage, &w.stages[0]
		w.prefetch(o, 0, front+1, 0)
		if w.Averaged > 0 {
			k, o = w.kernels.average, &w.averaging
			w.prefetch(o, 1, front+1, 0)
			w.react(y(front), front)
		} else {
			w.load(y(front), front)
		}
		if z := front - 1; z >= w.first[2] {
			w.toLattice(k, o, inputs{y(z - 1), y(z), y(z + 1), y(z), 0}, 0, z)
		}
	}
}

// stepLine does a tile of a 1D lattice, which has a single plane.
func (w *worker) stepLine() {
	const out = 3
	if w.Averaged > 0 {
		w.react(out, 0)
		w.toLattice(w.kernels.average, &w.averaging, inputs{centre: out}, 0, 0)
		return
	}
	o, in := w.leadingStages(0)
	w.toLattice(w.kernels.stage, o, in, out, 0)
}

// react puts plane z into out, after a whole step without diffusion.
func (w *worker) react(out, z int) {
	o, in := w.leadingStages(z)
	w.toScratch(w.kernels.stage, o, in, out, 0)
}

// leadingStages loads a plane that needs no other, does all stages but the last, and returns that one.
func (w *worker) leadingStages(z int) (*operands, inputs) {
	const y, y1, y2 = 0, 1, 2
	w.load(y, z)
	if len(w.stages) == 1 {
		return &w.stages[0], inputs{centre: y, base: y}
	}
	w.toScratch(w.kernels.stage, &w.stages[0], inputs{centre: y, base: y}, y1, 0)
	w.toScratch(w.kernels.stage, &w.stages[1], inputs{centre: y1, base: y}, y2, 0)
	w.toScratch(w.kernels.combine, &w.stages[2], inputs{centre: y2, base: y, partial: y1}, y, 0)
	return &w.stages[3], inputs{centre: y, base: y1}
}
