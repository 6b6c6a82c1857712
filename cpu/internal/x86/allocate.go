package x86

import "slices"

const (
	nowhere = -1
	never   = 1 << 30
	// A value that is not read again within this many operations is left in memory.
	soon = 8
)

// allocator assigns registers in one pass. When it runs out, it spills the value that is needed last.
type allocator struct {
	*code
	now int
	out []instruction
	// uses lists, for each value, the operations that have yet to read it.
	uses     [][]int
	register []int
	holder   []value
	// loaded lists the values that were read from each place.
	loaded map[operand][]value
	// spilled marks the values whose home is a spill slot.
	spilled   []bool
	freeSlots []operand
	slots     int
}

// allocate takes values that stay in registers throughout. They get the highest, in rising order.
func allocate(c *code, registers int, pinned []value) (body []instruction, spills int) {
	count := len(c.homes)
	a := &allocator{
		code: c, uses: make([][]int, count), spilled: make([]bool, count), loaded: map[operand][]value{},
		register: slices.Repeat([]int{nowhere}, count), holder: slices.Repeat([]value{nowhere}, registers-len(pinned)),
	}
	for v, home := range c.homes {
		if home.inMemory {
			a.loaded[home] = append(a.loaded[home], value(v))
		}
	}
	for i, o := range c.operations {
		for _, input := range o.inputs {
			a.uses[input] = append(a.uses[input], i)
		}
	}
	for i, v := range pinned {
		a.register[v], a.homes[v], a.uses[v] = len(a.holder)+i, operand{}, append(a.uses[v], len(c.operations))
	}
	for a.now = range c.operations {
		o := &c.operations[a.now]
		for _, input := range o.inputs {
			a.uses[input] = a.uses[input][1:]
		}
		switch o.op {
		case store, storePastCache:
			a.store(o)
		case ternary:
			a.ternary(o)
		case multiplyAdd:
			a.overwriting(o)
		default:
			a.ordinary(o)
		}
	}
	return a.out, a.slots
}

// distance returns the number of operations until a value is read again, after the present one.
func (a *allocator) distance(v value) int {
	if len(a.uses[v]) == 0 {
		return never
	}
	return a.uses[v][0] - a.now
}

func (a *allocator) held(v value) bool { return a.register[v] != nowhere }

func (a *allocator) assign(v value, register int) {
	if old := a.holder[register]; old != nowhere {
		a.register[old] = nowhere
	}
	a.register[v], a.holder[register] = register, v
}

// freeRegister returns an empty register that is none of the busy ones.
func (a *allocator) freeRegister(busy ...int) int {
	best, bestScore := nowhere, -1
	for register, v := range a.holder {
		if slices.Contains(busy, register) {
			continue
		}
		if v == nowhere {
			return register
		}
		score := a.distance(v)
		if a.homes[v].inMemory {
			score *= 2 // It needs no store.
		}
		if score > bestScore {
			best, bestScore = register, score
		}
	}
	v := a.holder[best]
	if !a.homes[v].inMemory {
		if len(a.freeSlots) == 0 {
			a.freeSlots = append(a.freeSlots, workspaceSlot(a.firstSpill+a.slots))
			a.slots++
		}
		last := len(a.freeSlots) - 1
		a.homes[v], a.spilled[v], a.freeSlots = a.freeSlots[last], true, a.freeSlots[:last]
		a.out = append(a.out, instruction{op: store, to: best, last: a.homes[v]})
	}
	a.register[v], a.holder[best] = nowhere, nowhere
	return best
}

// busy returns the registers of an operation's inputs.
func (a *allocator) busy(o *operation) []int {
	var registers []int
	for _, input := range o.inputs {
		registers = append(registers, a.register[input])
	}
	return registers
}

// fetch brings a value into a register, and keeps the operation's inputs in theirs.
func (a *allocator) fetch(o *operation, v value) int {
	if !a.held(v) {
		a.assign(v, a.freeRegister(a.busy(o)...))
		a.out = append(a.out, instruction{op: move, to: a.register[v], last: a.homes[v]})
	}
	return a.register[v]
}

// operand returns a value's register, or its home if it is not worth a register.
func (a *allocator) operand(o *operation, v value) operand {
	if !a.held(v) && (a.distance(v) > soon || a.isConstant(v)) {
		return a.homes[v]
	}
	return operand{register: a.fetch(o, v)}
}

func (a *allocator) isConstant(v value) bool {
	return a.homes[v].base == workspace && a.homes[v].offset >= workspaceSlot(a.draws).offset && !a.spilled[v]
}

// release frees the registers and spill slots of the inputs that nothing reads again.
func (a *allocator) release(o *operation) {
	for _, v := range o.inputs {
		if a.distance(v) != never {
			continue
		}
		if a.held(v) {
			a.holder[a.register[v]], a.register[v] = nowhere, nowhere
		}
		if a.spilled[v] {
			a.freeSlots, a.spilled[v] = append(a.freeSlots, a.homes[v]), false
		}
	}
}

// target returns a register for an operation's result: that of an input that dies, if there is one.
func (a *allocator) target(o *operation) int {
	for _, v := range o.inputs {
		if a.held(v) && a.distance(v) == never {
			return a.register[v]
		}
	}
	return a.freeRegister()
}

func (a *allocator) finish(o *operation, in instruction) {
	a.out = append(a.out, in)
	a.release(o)
	a.assign(o.result, in.to)
}

func (a *allocator) ordinary(o *operation) {
	in, e := instruction{op: o.op, immediate: o.immediate, last: o.place}, o.op.encoding()
	switch {
	case o.op == blendBy:
		in.first, in.immediate = a.fetch(o, o.inputs[0]), uint8(a.fetch(o, o.inputs[2])<<4)
		in.last = a.operand(o, o.inputs[1])
	case e.form == binary:
		if e.commutative && !a.held(o.inputs[0]) && !a.isConstant(o.inputs[1]) {
			slices.Reverse(o.inputs)
		}
		in.first = a.fetch(o, o.inputs[0])
		in.last = a.operand(o, o.inputs[1])
		if e.commutative && !in.last.inMemory && in.last.register > in.first {
			in.first, in.last.register = in.last.register, in.first // A low register there saves a byte.
		}
	case e.form == inPlace:
		in.last = operand{register: a.fetch(o, o.inputs[0])}
	case o.inputs != nil:
		in.last = a.operand(o, o.inputs[0])
	}
	in.to = a.target(o)
	a.finish(o, in)
}

// ternary overwrites its first operand, so it puts there one that dies or must be loaded anyway.
func (a *allocator) ternary(o *operation) {
	cost := func(v value) int {
		switch {
		case a.held(v) && a.distance(v) == never:
			return 0
		case !a.held(v):
			return never - a.distance(v) + 1
		default:
			return 2*never - a.distance(v)
		}
	}
	for k := 1; k < 3; k++ {
		if cost(o.inputs[k]) < cost(o.inputs[0]) {
			o.swapOperands(0, k)
		}
	}
	if !a.held(o.inputs[1]) && (a.held(o.inputs[2]) || a.distance(o.inputs[1]) > a.distance(o.inputs[2])) {
		o.swapOperands(1, 2)
	}
	a.overwriting(o)
}

// overwriting serves an instruction whose result takes the place of the first of its three inputs.
func (a *allocator) overwriting(o *operation) {
	in := instruction{op: o.op, immediate: o.immediate, first: a.fetch(o, o.inputs[1])}
	in.last = a.operand(o, o.inputs[2])
	switch v := o.inputs[0]; {
	case a.held(v) && (a.distance(v) == never || a.homes[v].inMemory && a.distance(v) > soon):
		in.to = a.register[v]
	case a.held(v):
		in.to = a.freeRegister(a.busy(o)...)
		a.out = append(a.out, instruction{op: move, to: in.to, last: operand{register: a.register[v]}})
	default:
		in.to = a.freeRegister(a.busy(o)...)
		a.out = append(a.out, instruction{op: move, to: in.to, last: a.homes[v]})
	}
	a.finish(o, in)
}

func (a *allocator) store(o *operation) {
	// What is still needed of the place's old content must be loaded first.
	for _, old := range a.loaded[o.place] {
		if a.distance(old) != never {
			a.fetch(o, old)
			a.homes[old] = operand{}
		}
	}
	a.out = append(a.out, instruction{op: o.op, to: a.fetch(o, o.inputs[0]), last: o.place})
	a.release(o)
}
