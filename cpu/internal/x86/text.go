package x86

import (
	"fmt"
	"strings"
)

// Assembly prints the program for Go's assembler, as `func name(*circuit.Frame)`.
func (p *Program) Assembly(name string) string {
	w := &textWriter{avx512: p.avx512}
	fmt.Fprintf(&w.text, "// func %s(f *circuit.Frame)\nTEXT ·%s(SB), NOSPLIT, $0-8\n", name, name)
	w.line("MOVQ f+0(FP), %v", frame)
	p.write(w)
	return w.text.String()
}

type textWriter struct {
	text   strings.Builder
	avx512 bool
}

func (w *textWriter) line(format string, args ...any) {
	fmt.Fprintf(&w.text, "\t"+format+"\n", args...)
}

func (w *textWriter) operand(o operand) string {
	switch {
	case o.inMemory:
		return fmt.Sprintf("%d(%v)", o.offset, o.base)
	case w.avx512:
		return fmt.Sprint("Z", o.register)
	default:
		return fmt.Sprint("Y", o.register)
	}
}

func (w *textWriter) vector(in instruction) {
	e := in.op.encoding()
	name := e.avx2
	if w.avx512 {
		name = e.avx512
	}
	if e.immediate {
		name += fmt.Sprintf(" $%d,", in.immediate)
	}
	to, last := w.operand(operand{register: in.to}), w.operand(in.last)
	switch {
	case in.op == store:
		w.line("%s %s, %s", name, to, last)
	case e.form == binary:
		w.line("%s %s, %s, %s", name, last, w.operand(operand{register: in.first}), to)
	default:
		w.line("%s %s, %s", name, last, to)
	}
}

func (w *textWriter) prefetch(line operand, first bool) {
	w.line("%s %s", map[bool]string{true: "PREFETCHT0", false: "PREFETCHT1"}[first], w.operand(line))
}

func (w *textWriter) addFrom(to gpr, from operand) {
	if from.inMemory {
		w.line("ADDQ %s, %v", w.operand(from), to)
	} else {
		w.line("ADDQ %v, %v", gpr(from.register), to)
	}
}

func (w *textWriter) load(to gpr, from operand) { w.line("MOVQ %s, %v", w.operand(from), to) }
func (w *textWriter) save(from gpr, to operand) { w.line("MOVQ %v, %s", from, w.operand(to)) }
func (w *textWriter) set(to gpr, n int)         { w.line("MOVQ $%d, %v", n, to) }
func (w *textWriter) add(to gpr, n int)         { w.line("ADDQ $%d, %v", n, to) }

func (w *textWriter) repeat(counter gpr, step int, body func()) {
	fmt.Fprintf(&w.text, "\nloop%v:\n", counter)
	body()
	w.add(counter, -step)
	w.line("JNZ loop%v", counter)
}

func (w *textWriter) jumpToNext() { w.line("JMP 1(PC)") }

func (w *textWriter) ret() {
	w.line("VZEROUPPER")
	w.line("RET")
}
