package fields

import (
	"fmt"
	"math"
	"strings"

	"github.com/lotka-sim/lotka/internal/scheme/rhs"
	"github.com/lotka-sim/lotka/internal/scheme/stencil"
)

// passSource returns a whole kernel that includes pass.glsl. It has so many storage blocks of its own, and its grids
// have that margin.
func passSource(s *stencil.Slab, blocks, margin int, kernel string) string {
	var text strings.Builder
	define := func(name string, value any) { fmt.Fprintln(&text, "#define", name, value) }
	define("BITS", s.Numerics.Precision)
	define("DIM", len(s.Array.Shape))
	define("FIELDS", s.Fields())
	define("STAGES", len(s.Stages))
	define("AVERAGED", s.Averaged)
	define("PASSES", passCount(s.Scheme))
	define("EXACT_UNDERFLOW", map[bool]int{true: 1}[s.Program.IsHawick])
	define("MOST_STEPS", mostSteps)
	define("KINDS", s.World.Kinds())
	define("LIMITS", limitCount(s))
	define("STAGE_NUMBERS", len(s.Program.ByKind))
	var closed [3]bool
	for axis := range len(s.Array.Shape) - 1 {
		closed[axis] = s.World.Landscape.Closed()[axis]
	}
	define("CLOSED", fmt.Sprintf("bvec3(%t, %t, %t)", closed[0], closed[1], s.EndsClosed()))
	if worldBytes(s, 1) > 0 {
		define("WORLD", blocks)
		define("MAPS", fmt.Sprint(len(s.Program.Maps), "u"))
		define("MARGIN", fmt.Sprint(margin*s.SliceSites, "u"))
		blocks++
	}
	if s.Tagged() {
		define("TAGGED", "")
	}
	if hasTable(s) {
		define("TABLE", blocks)
		define("STEP_NUMBERS", fmt.Sprint(stepStride(s)/s.Array.Element.Size(), "u"))
	}
	return text.String() + kernel + changeSource(s.Program, s.Numerics.Precision)
}

// extraBlocks is the number of storage blocks that passSource adds.
func extraBlocks(s *stencil.Slab) (blocks int) {
	if worldBytes(s, 1) > 0 {
		blocks++
	}
	if hasTable(s) {
		blocks++
	}
	return blocks
}

// changeSource prints function changeOf of pass.glsl. It holds no name and no number that a user has written.
func changeSource(p *rhs.Program, precision int) string {
	// The index, or else the arguments.
	formats := [...]string{
		rhs.Field: "y.of[%d]", rhs.Laplacian: "laplacians.of[%d]", rhs.Number: "number(stage, %d)", rhs.Map: "mapValue(%du)",
		rhs.Negate: "negate(c, v%d)", rhs.Abs: "abs(v%d)", rhs.Sqrt: "squareRoot(v%d)", rhs.Floor: "floor(v%d)",
		rhs.PowerOfTwo: "powerOfTwo(v%d)", rhs.Exponent: "exponentOf(v%d)", rhs.Mantissa: "mantissaOf(v%d)",
		rhs.IsNaN: "isNotANumber(v%d)", rhs.Less: "v%d < v%d", rhs.LessOrEqual: "v%d <= v%d", rhs.Equal: "v%d == v%d",
		rhs.Add: "add(c, v%d, v%d)", rhs.Subtract: "subtract(c, v%d, v%d)", rhs.Multiply: "multiply(c, v%d, v%d)", rhs.Divide: "quotient(v%d, v%d)",
		rhs.Min: "v%d < v%d ? v%[1]d : v%d", rhs.Max: "v%d > v%d ? v%[1]d : v%d", rhs.Select: "v%d ? v%d : v%d",
	}
	var text strings.Builder
	text.WriteString("#include \"fields/operations.glsl\"\n\nValues changeOf(bool c, int stage, Values y, Values laplacians) {\n")
	for i, in := range p.Instructions {
		kind, format, operands := "precise real", formats[in.Op], []any{in.Index}
		if args := in.Args(); args != nil {
			operands = nil
			for _, arg := range args {
				operands = append(operands, arg)
			}
		}
		switch in.Op {
		case rhs.Constant:
			tail, head := wordsOf(math.Float64frombits(in.Bits), precision)
			format, operands = "fromWords(%#xu, %#xu)", []any{tail, head}
		case rhs.IsNaN, rhs.Less, rhs.LessOrEqual, rhs.Equal:
			kind = "bool"
		}
		fmt.Fprintf(&text, "    %s v%d = %s;\n", kind, i, fmt.Sprintf(format, operands...))
	}
	for field, change := range p.Changes {
		fmt.Fprintf(&text, "    y.of[%d] = v%d;\n", field, change)
	}
	return text.String() + "    return y;\n}\n"
}

// wordsOf returns the arguments of fromWords in arithmetic.glsl.
func wordsOf(value float64, precision int) (tail, head uint32) {
	if precision == 32 {
		return 0, math.Float32bits(float32(value))
	}
	return uint32(math.Float64bits(value)), uint32(math.Float64bits(value) >> 32)
}

// passWork is about the instructions of a pass, in units of Hawick's.
func passWork(s *stencil.Slab) int { return max(1, (len(s.Program.Instructions)+7*s.Fields()+10)/30) }
