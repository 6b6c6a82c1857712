package fields

func (w *window) march() {
	switch {
	case w.dim == 1:
		w.stepLine()
	case len(w.stages) == 1 || w.Averaged > 0:
		w.marchOneDeep()
	default:
		w.marchRK4()
	}
}

// marchRK4 lets each stage trail the one before it by a plane. The names are those of
// stencil.Scheme: y3 takes the place of y, and b that of y1.
func (w *window) marchRK4() {
	const before = 12 // keeps the indices positive
	y := func(z int) int { return (z + before) % 6 }
	y1 := func(z int) int { return 6 + (z+before)%4 }
	y2 := func(z int) int { return 10 + (z+before)%3 }
	k, first, end := &w.kernels, w.first[2], w.end[2]
	for front := first - 4; front < end+4; front++ {
		w.load(y(front), front)
		w.fetch(&w.stages[0], 0, front+1, 0)
		w.fetch(&w.stages[1], 1, front+1, 0)
		w.fetch(&w.stages[2], 1, front+1, 6)
		w.fetch(&w.stages[3], 0, front+1, 8)
		if z := front - 1; z >= first-3 {
			w.inner(k.stage, &w.stages[0], reads{y(z - 1), y(z), y(z + 1), y(z), 0}, y1(z), 1)
		}
		if z := front - 2; z >= first-2 {
			w.inner(k.stage, &w.stages[1], reads{y1(z - 1), y1(z), y1(z + 1), y(z), 0}, y2(z), 2)
		}
		if z := front - 3; z >= first-1 {
			w.inner(k.blend, &w.stages[2], reads{y2(z - 1), y2(z), y2(z + 1), y(z), y1(z)}, y(z), 3)
		}
		if z := front - 4; z >= first {
			w.last(k.stage, &w.stages[3], reads{y(z - 1), y(z), y(z + 1), y1(z), 0}, y2(z), z)
		}
	}
}

// marchOneDeep serves the steps that look at the neighbours once: Euler's, and those that end in a mean.
func (w *window) marchOneDeep() {
	y := func(z int) int { return 3 + (z+3)%3 }
	for front := w.first[2] - 1; front <= w.end[2]; front++ {
		k, o := w.kernels.stage, &w.stages[0]
		w.fetch(o, 0, front+1, 0)
		if w.Averaged > 0 {
			k, o = w.kernels.average, &w.mean
			w.fetch(o, 1, front+1, 0)
			w.react(y(front), front)
		} else {
			w.load(y(front), front)
		}
		if z := front - 1; z >= w.first[2] {
			w.last(k, o, reads{y(z - 1), y(z), y(z + 1), y(z), 0}, 0, z)
		}
	}
}

// stepLine does a tile of a 1D lattice, which has a single plane.
func (w *window) stepLine() {
	const out = 3
	if w.Averaged > 0 {
		w.react(out, 0)
		w.last(w.kernels.average, &w.mean, reads{centre: out}, 0, 0)
		return
	}
	o, r := w.leadingStages(0)
	w.last(w.kernels.stage, o, r, out, 0)
}

// react puts plane z into out, after a whole step without diffusion.
func (w *window) react(out, z int) {
	o, r := w.leadingStages(z)
	w.inner(w.kernels.stage, o, r, out, 0)
}

// leadingStages loads a plane that needs no other, does all stages but the last, and returns that one.
func (w *window) leadingStages(z int) (*operands, reads) {
	const y, y1, y2 = 0, 1, 2
	w.load(y, z)
	if len(w.stages) == 1 {
		return &w.stages[0], reads{centre: y, base: y}
	}
	w.inner(w.kernels.stage, &w.stages[0], reads{centre: y, base: y}, y1, 0)
	w.inner(w.kernels.stage, &w.stages[1], reads{centre: y1, base: y}, y2, 0)
	w.inner(w.kernels.blend, &w.stages[2], reads{centre: y2, base: y, blend: y1}, y, 0)
	return &w.stages[3], reads{centre: y, base: y1}
}
