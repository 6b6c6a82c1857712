// Package circuit describes branch-free kernels on 32-bit words. Its circuits are bit-sliced, which
// physicists call multi-spin coding: each lane (bit position) of a word belongs to another site, so
// one logic gate works on 32 sites at once, and a choice is a mask instead of a branch.
//
//	if eaten { prey = false }   for one site, becomes
//	prey = prey &^ eaten        for 32, or b.And(prey, eaten.Not())
//
// A rule is written once against a Builder, and then printed as Go or GLSL, compiled by package x86,
// or interpreted.
package circuit

// Op is what a gate does. A, B and C stand for its inputs and N for its number.
type Op uint8

// The gates. Shifts by 32 or more give 0.
const (
	Const  Op = iota // N
	Param            // parameter N, the same in every word
	Draw             // word N of this word's random stream
	Load             // the word at Place; N tells a second load of it from the first
	Store            // A goes to Place
	Not              // ^A
	And              // A & B
	AndNot           // A &^ B
	Or               // A | B
	Xor              // A ^ B
	Mux              // A&B | C&^A
	Add              // A + B
	Sub              // A - B
	Shl              // A << N
	Shr              // A >> N
	Sign             // all ones if A's top bit is set, else 0
	ShlBy            // A << B
	ShrBy            // A >> B
)

// Arity returns the number of inputs.
func (o Op) Arity() int {
	switch o {
	case Const, Param, Draw, Load:
		return 0
	case Store, Not, Shl, Shr, Sign:
		return 1
	case Mux:
		return 3
	default:
		return 2
	}
}

// IsLogic reports whether each bit of the result depends only on the same bit of the inputs.
func (o Op) IsLogic() bool { return o >= Not && o <= Mux }

// Apply computes a gate that has inputs and a result.
func (o Op) Apply(a, b, c, n uint32) uint32 {
	switch o {
	case Not:
		return ^a
	case And:
		return a & b
	case AndNot:
		return a &^ b
	case Or:
		return a | b
	case Xor:
		return a ^ b
	case Mux:
		return a&b | c&^a
	case Add:
		return a + b
	case Sub:
		return a - b
	case Shl:
		return a << n
	case Shr:
		return a >> n
	case Sign:
		return -(a >> 31)
	case ShlBy:
		return a << b
	default:
		return a >> b
	}
}

// Place is a vector in memory: the Slot-th from one of a frame's pointers.
type Place struct{ Pointer, Slot int }

// Gate is one operation. Its inputs are the indices of earlier gates.
type Gate struct {
	Op    Op
	In    [3]int
	N     uint32
	Place Place
}

// Inputs returns the inputs that the gate uses.
func (g Gate) Inputs() []int { return g.In[:g.Op.Arity()] }

// Circuit is a list of gates in the order in which they run. All loads of a place come before its store.
type Circuit struct {
	Gates []Gate
	// Pointers, Params and Draws count what the gates may refer to.
	Pointers, Params, Draws int
	// Prefetches is the number of vectors that each run fetches from main memory for later ones.
	Prefetches int
	// Overlaps says that places may overlap by any number of bytes. Each gate must then be done with
	// the whole vector before a later store begins. Such a circuit has no draws.
	Overlaps bool
}
