package opengl

import (
	"math"
	"strings"

	"github.com/lotka-sim/lotka/shaders"
)

const (
	versionLine = "#version 430"

	// maxGroups is the number of work groups on an axis that every device allows.
	maxGroups = 65535
)

// Costs are in instructions. Watchdogs reset a GPU whose submission takes 2 s. The budget of one is
// about 0.1 s on the slowest integrated graphics, and a few milliseconds on a large card.
const (
	submissionBudget = 1 << 35
	commandCost      = submissionBudget / 512
	byteCost         = 32
	defaultCost      = 4096
)

// Program is a compiled compute shader.
type Program struct {
	// Cost is about the most instructions that one invocation runs. It sets how work is cut into
	// submissions. Raise it for a shader with long loops; the default is 4096.
	Cost int
	linked
}

// Expand returns a compute shader as the driver sees it: "#version 430", the prelude that defines
// groupIndex and invocationIndex, and source with its #include lines resolved by package shaders.
// An #extension on the first line stays before the prelude. A source that begins with its own version line is taken to be whole.
func Expand(source string) (string, error) {
	if !strings.HasPrefix(source, versionLine) {
		extension := ""
		if strings.HasPrefix(source, "#extension") {
			extension, source, _ = strings.Cut(source, "\n")
		}
		source = versionLine + "\n" + extension + "\n#include \"common/prelude.glsl\"\n" + source
	}
	return shaders.Expand(source)
}

// Compile builds a compute shader with a one-dimensional work group, after Expand. It takes its
// arguments as `uniform uint args[N];` and its ranges as `layout(std430, binding = i) buffer`.
func (c *Context) Compile(source string) (*Program, error) {
	if c.err != nil {
		return nil, c.err
	}
	source, err := Expand(source)
	if err != nil {
		return nil, err
	}
	given := source
	if c.instrument.Rewrite != nil {
		if given, err = c.instrument.Rewrite(source); err != nil {
			return nil, err
		}
	}
	made, err := c.driver.compile(given)
	if err != nil {
		if fault := c.check(); fault != nil {
			return nil, fault
		}
		return nil, err
	}
	program := &Program{Cost: defaultCost, linked: made}
	c.programs = append(c.programs, program)
	return program, dump(source)
}

// Words returns the low 32 bits of each number, as arguments of a shader.
func Words(numbers ...int) []uint32 {
	args := make([]uint32, len(numbers))
	for i, number := range numbers {
		args[i] = uint32(number)
	}
	return args
}

// Groups returns the number of work groups that cover so many invocations.
func (p *Program) Groups(invocations int) int { return (invocations + p.groupSize - 1) / p.groupSize }

// Dispatch runs exactly that many work groups, from 0 to 2^32 - 1, with ranges[i] at binding i. The
// shader finds its own by groupIndex(), never by gl_WorkGroupID or gl_GlobalInvocationID, since
// large dispatches are folded and cut.
func (c *Context) Dispatch(p *Program, groups int, args []uint32, ranges ...Range) {
	if call := (Call{p, 0, groups, args, ranges}); c.instrument.Dispatch != nil && groups > 0 {
		c.instrument.Dispatch(c, call, c.run)
	} else {
		c.run(call)
	}
	c.together = false
}

// Together lets the next dispatch run at the same time as the one just before it. Neither may touch
// a word that the other writes.
func (c *Context) Together() { c.together = true }

func (c *Context) run(call Call) {
	p, groups, ranges := call.Program, call.Groups, call.Ranges
	if groups < 0 || groups > math.MaxUint32 {
		c.failf("a dispatch of %d work groups", groups)
	}
	if groups == 0 || !c.bindable(ranges) {
		return
	}
	if !c.together {
		c.barrier(barrierStorage)
	}
	c.driver.use(p.linked, call.Args)
	for i, r := range ranges {
		c.driver.bind(i, r.Buffer.id, r.Offset, r.Size)
	}
	groupCost := max(p.Cost, 1) * p.groupSize
	for first := 0; first < groups; {
		count := min(groups-first, max(submissionBudget/groupCost, 1), maxGroups*maxGroups)
		columns := min(count, maxGroups)
		rows := count / columns
		if !c.dry {
			c.driver.dispatch(p.linked, uint32(call.First+first), uint32(columns), uint32(rows))
		}
		c.work.Dispatches++
		c.addCost(commandCost + float64(columns*rows)*float64(groupCost))
		first += columns * rows
	}
	c.work.Groups += int64(groups)
	c.pendingBarriers = barrierAll
}

func (c *Context) bindable(ranges []Range) bool {
	if len(ranges) > c.Limits.Blocks {
		c.failf("%d storage blocks in a shader: the device has %d", len(ranges), c.Limits.Blocks)
	}
	for i, r := range ranges {
		if c.valid(r) && (r.Offset%Alignment != 0 || r.Size == 0 || r.Size > c.Limits.BlockBytes) {
			c.failf("binding %d has %d bytes at %d: it needs 1 to %d bytes at a multiple of %d",
				i, r.Size, r.Offset, c.Limits.BlockBytes, Alignment)
		}
	}
	return c.err == nil
}

// addCost counts a command, and ends the submission once it holds enough work.
func (c *Context) addCost(instructions float64) {
	if c.queued += instructions; c.queued >= submissionBudget {
		c.Flush()
	}
}

// Flush starts the GPU on the commands so far, without waiting for it.
func (c *Context) Flush() {
	if c.err == nil {
		c.driver.flush()
		c.queued = 0
	}
}
