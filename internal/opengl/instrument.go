package opengl

// Instrument lets a test stand between an engine and the driver. Either function may be nil.
type Instrument struct {
	// Rewrite changes each shader, after Expand.
	Rewrite func(source string) (string, error)
	// Dispatch is called in place of each dispatch, and run carries one out.
	Dispatch func(c *Context, call Call, run func(Call))
}

// Call is a dispatch of Groups work groups, numbered from First on.
type Call struct {
	Program       *Program
	First, Groups int
	Args          []uint32
	Ranges        []Range
}
