package opengl

import (
	"errors"
	"fmt"
	"strings"
	"testing"
)

// recorder stands in for the strict drivers and the faults that a software renderer cannot show.
type recorder struct {
	driver
	calls   []string
	failure error
}

func (r *recorder) note(call string)                        { r.calls = append(r.calls, call) }
func (r *recorder) barrier(bits uint32)                     { r.note(fmt.Sprintf("barrier(%x)", bits)) }
func (r *recorder) dispatch(linked, uint32, uint32, uint32) { r.note("dispatch") }
func (r *recorder) copy(uint32, int, uint32, int, int)      { r.note("copy") }
func (r *recorder) write(uint32, int, []byte)               { r.note("write") }
func (r *recorder) read(uint32, []byte)                     { r.note("read") }
func (r *recorder) flush()                                  { r.note("flush") }
func (r *recorder) fault() error                            { return r.failure }
func (*recorder) createBuffer(int, bool) uint32             { return 1 }
func (*recorder) fill(uint32, int, int, uint32)             {}
func (*recorder) use(linked, []uint32)                      {}
func (*recorder) bind(int, uint32, int, int)                {}
func (*recorder) deleteBuffer(uint32)                       {}
func (*recorder) close()                                    {}

func openRecorder(t *testing.T) (*Device, *recorder, *Program) {
	t.Helper()
	r := &recorder{}
	device, err := Info{Limits: Limits{BlockBytes: 512, Blocks: 8}, connect: func() (driver, error) { return r, nil }}.Open()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = device.Close() })
	return device, r, &Program{Cost: 1, linked: linked{groupSize: 1}}
}

func TestBarriersAndFlushesComeWhereDriversNeedThem(t *testing.T) {
	device, r, program := openRecorder(t)
	err := device.Do(func(c *Context) error {
		buffer := c.NewBuffer(256)
		c.Dispatch(program, 1, nil, buffer.All())
		c.Dispatch(program, 1, nil, buffer.All())
		c.Upload(buffer, 0, []byte{1})
		program.Cost = submissionBudget
		c.Dispatch(program, 2, nil, buffer.All())
		return c.Download(make([]byte, 4), buffer, 0)
	})
	const want = "dispatch barrier(2000) dispatch barrier(200) write barrier(2000) dispatch flush dispatch flush barrier(200) copy read"
	if got := strings.Join(r.calls, " "); err != nil || got != want {
		t.Errorf("got %s and %v,\nwant %s", got, err, want)
	}
}

func TestIndependentWorkDoesNotWait(t *testing.T) {
	device, r, program := openRecorder(t)
	err := device.Do(func(c *Context) error {
		buffer, readback := c.NewBuffer(256), c.NewReadback(4)
		c.Dispatch(program, 1, nil, buffer.All())
		c.Together()
		c.Dispatch(program, 2, nil, buffer.All())
		readback.Start(buffer.Range(0, 4))
		c.Dispatch(program, 3, nil, buffer.All())
		return readback.Wait(make([]byte, 4))
	})
	const want = "dispatch dispatch barrier(200) copy flush barrier(2000) dispatch read"
	if got := strings.Join(r.calls, " "); err != nil || got != want || device.Work() != (Work{Dispatches: 3, Groups: 6, Reads: 1}) {
		t.Errorf("got %s, %+v and %v,\nwant %s", got, device.Work(), err, want)
	}
}

func TestAFaultFailsEveryLaterCall(t *testing.T) {
	for _, fault := range []error{ErrLost, ErrOutOfMemory} {
		device, r, _ := openRecorder(t)
		var read error
		first := device.Do(func(c *Context) error {
			buffer := c.NewBuffer(256)
			r.failure = fault
			read = c.Download(make([]byte, 4), buffer, 0)
			r.failure = nil // OpenGL reports a fault only once.
			return nil
		})
		for _, err := range []error{read, first, device.Do(func(*Context) error { return nil })} {
			if !errors.Is(err, fault) {
				t.Errorf("got %v, want %v", err, fault)
			}
		}
	}
}

func TestRangesThatACardWouldMisreadAreRefused(t *testing.T) {
	for _, c := range []struct{ offset, size int }{{16, 256}, {0, 768}, {768, 512}, {0, 0}} {
		device, r, program := openRecorder(t)
		err := device.Do(func(context *Context) error {
			context.Dispatch(program, 1, nil, context.NewBuffer(1024).Range(c.offset, c.size))
			return nil
		})
		if err == nil || len(r.calls) > 0 {
			t.Errorf("%+v: got %v after %v", c, err, r.calls)
		}
	}
}
