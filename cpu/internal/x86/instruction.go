package x86

// opcode is a vector instruction.
type opcode uint8

const (
	move opcode = iota
	store
	broadcast
	and
	andNot // ^first & second
	or
	xor
	ternary // any function of three words; the result replaces the first
	add
	subtract
	multiply // the even words, into 64 bits
	shiftLeft
	shiftRight
	shiftSigned
	rotateLeft
	shiftLeftBy
	shiftRightBy
	shuffle
	blend

	// Those that follow exist only as machine code.
	storePastCache
	permute // the words of last, by the indices in first
	align   // first above last, shifted down by so many words
	blendBy // last where the third input has its sign set, and else first; AVX2 only
	widen   // bytes to elements, with their signs
	shiftUp // whole elements
	shiftDown
	floor
	sqrt
	compare
	fromMask // AVX-512's result of a comparison, as a vector
	addFloat
	subtractFloat
	multiplyFloat
	divideFloat
	minFloat
	maxFloat
	multiplyAdd // adds the product of two further inputs to the first, whose place the result takes
)

func (o opcode) isStore() bool { return o == store || o == storePastCache }

// form says which operands an instruction has beside its register `to`.
type form uint8

const (
	unary   form = iota // last, in a register or memory
	binary              // first in a register, and last
	inPlace             // last in a register; the encoding's register field extends the opcode
)

// encoding holds an instruction's names and its fields in the Intel manual, volume 2.
type encoding struct {
	avx2, avx512           string
	form                   form
	prefix, opcodeMap      byte
	code, extension        byte
	immediate, commutative bool
}

const (
	prefix66, prefixF3      = 1, 2
	map0F, map0F38, map0F3A = 1, 2, 3
)

func (o opcode) encoding() encoding {
	e := [...]encoding{
		move:         {"VMOVDQU", "VMOVDQU32", unary, prefixF3, map0F, 0x6F, 0, false, false},
		store:        {"VMOVDQU", "VMOVDQU32", unary, prefixF3, map0F, 0x7F, 0, false, false},
		broadcast:    {"VPBROADCASTD", "VPBROADCASTD", unary, prefix66, map0F38, 0x58, 0, false, false},
		and:          {"VPAND", "VPANDD", binary, prefix66, map0F, 0xDB, 0, false, true},
		andNot:       {"VPANDN", "VPANDND", binary, prefix66, map0F, 0xDF, 0, false, false},
		or:           {"VPOR", "VPORD", binary, prefix66, map0F, 0xEB, 0, false, true},
		xor:          {"VPXOR", "VPXORD", binary, prefix66, map0F, 0xEF, 0, false, true},
		ternary:      {"", "VPTERNLOGD", binary, prefix66, map0F3A, 0x25, 0, true, false},
		add:          {"VPADDD", "VPADDD", binary, prefix66, map0F, 0xFE, 0, false, true},
		subtract:     {"VPSUBD", "VPSUBD", binary, prefix66, map0F, 0xFA, 0, false, false},
		multiply:     {"VPMULUDQ", "VPMULUDQ", binary, prefix66, map0F, 0xF4, 0, false, true},
		shiftLeft:    {"VPSLLD", "VPSLLD", inPlace, prefix66, map0F, 0x72, 6, true, false},
		shiftRight:   {"VPSRLD", "VPSRLD", inPlace, prefix66, map0F, 0x72, 2, true, false},
		shiftSigned:  {"VPSRAD", "VPSRAD", inPlace, prefix66, map0F, 0x72, 4, true, false},
		rotateLeft:   {"", "VPROLD", inPlace, prefix66, map0F, 0x72, 1, true, false},
		shiftLeftBy:  {"VPSLLVD", "VPSLLVD", binary, prefix66, map0F38, 0x47, 0, false, false},
		shiftRightBy: {"VPSRLVD", "VPSRLVD", binary, prefix66, map0F38, 0x45, 0, false, false},
		shuffle:      {"VPSHUFD", "VPSHUFD", unary, prefix66, map0F, 0x70, 0, true, false},
		blend:        {"VPBLENDD", "", binary, prefix66, map0F3A, 0x02, 0, true, false},

		storePastCache: {"", "", unary, 0, map0F, 0x2B, 0, false, false},
		permute:        {"", "", binary, prefix66, map0F38, 0x16, 0, false, false},
		align:          {"", "", binary, prefix66, map0F3A, 0x03, 0, true, false},
		blendBy:        {"", "", binary, prefix66, map0F3A, 0x4A, 0, true, false},
		widen:          {"", "", unary, prefix66, map0F38, 0x21, 0, false, false},
		shiftUp:        {"", "", inPlace, prefix66, map0F, 0x72, 6, true, false},
		shiftDown:      {"", "", inPlace, prefix66, map0F, 0x72, 2, true, false},
		floor:          {"", "", unary, prefix66, map0F3A, 0x08, 0, true, false},
		sqrt:           {"", "", unary, 0, map0F, 0x51, 0, false, false},
		compare:        {"", "", binary, 0, map0F, 0xC2, 0, true, false},
		fromMask:       {"", "", unary, prefixF3, map0F38, 0x38, 0, false, false},
		addFloat:       {"", "", binary, 0, map0F, 0x58, 0, false, true},
		subtractFloat:  {"", "", binary, 0, map0F, 0x5C, 0, false, false},
		multiplyFloat:  {"", "", binary, 0, map0F, 0x59, 0, false, true},
		divideFloat:    {"", "", binary, 0, map0F, 0x5E, 0, false, false},
		minFloat:       {"", "", binary, 0, map0F, 0x5D, 0, false, false},
		maxFloat:       {"", "", binary, 0, map0F, 0x5F, 0, false, false},
		multiplyAdd:    {"", "", binary, prefix66, map0F38, 0xB8, 0, false, false},
	}
	return e[o]
}

// forDoubles returns an encoding for elements of 64 bits, and whether its W bit is set. VEX ignores that bit in all of
// these but multiplyAdd.
func (o opcode) forDoubles() (e encoding, wide bool) {
	switch e = o.encoding(); {
	case o >= widen && o <= floor:
		e.code++
	case o > floor && e.prefix == 0:
		e.prefix = prefix66
	}
	return e, o >= widen
}

// gpr is a general-purpose register, by its number in the encoding.
type gpr uint8

// The roles of the general registers. SP and BP are left alone, and Go restores its R14 after assembly.
const (
	run       gpr = 1
	workspace gpr = 6
	frame     gpr = 7
	runsLeft  gpr = 12
	// halvesLeft counts AVX2's two passes over a run, in units of a vector's bytes.
	halvesLeft gpr = 14
	address    gpr = 15
	// position is a stencil's, which has no runs.
	position gpr = 12
)

func pointerRegister(pointer int) gpr { return [...]gpr{0, 2, 3, 8, 9, 10, 11, 13}[pointer] }

func (g gpr) String() string {
	return [...]string{"AX", "CX", "DX", "BX", "SP", "BP", "SI", "DI", "R8", "R9", "R10", "R11", "R12", "R13", "R14", "R15"}[g]
}

// operand is a vector register, or memory.
type operand struct {
	inMemory bool
	register int
	base     gpr
	offset   int
	// indexed adds the register position to the address.
	indexed bool
}

func memoryAt(base gpr, offset int) operand {
	return operand{inMemory: true, base: base, offset: offset}
}

// instruction has its registers assigned. A store writes `to` into last.
type instruction struct {
	op        opcode
	to, first int
	last      operand
	immediate uint8
}
