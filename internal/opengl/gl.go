//go:build cgo && !nogpu && (linux || windows)

package opengl

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"sync"
	"unsafe"

	"github.com/go-gl/gl/v4.6-core/gl"
)

// go-gl keeps its function pointers in package variables, so they are loaded once for the process.
var functions struct {
	sync.Once
	err error
}

// glDriver implements driver with OpenGL 4.3, and nothing newer that it has not asked about.
type glDriver struct {
	host        Host
	extensions  map[string]bool
	resetStatus func() uint32
}

func attach(host Host) (driver, error) {
	if err := host.Attach(); err != nil {
		return nil, err
	}
	d := &glDriver{host: host}
	if err := d.load(); err != nil {
		host.Detach()
		return nil, err
	}
	return d, nil
}

func (d *glDriver) load() error {
	functions.Do(func() {
		// go-gl insists on all of OpenGL 4.6. Those that a driver lacks are never called, and get
		// the address of a harmless one.
		functions.err = gl.InitWithProcAddrFunc(func(name string) unsafe.Pointer {
			if address := d.host.Address(name); address != nil {
				return address
			}
			return d.host.Address("glFlush")
		})
	})
	if functions.err != nil {
		return fmt.Errorf("the OpenGL driver lacks %w", functions.err)
	}
	// A host's context may hold the errors of the last engine that it served.
	if err := takeErrors(); errors.Is(err, ErrLost) {
		return err
	}
	version := 10*integer(gl.MAJOR_VERSION) + integer(gl.MINOR_VERSION)
	if version < 43 {
		return fmt.Errorf("%s has OpenGL %s, and compute shaders need 4.3", text(gl.RENDERER), text(gl.VERSION))
	}
	d.extensions = map[string]bool{}
	for i := range integer(gl.NUM_EXTENSIONS) {
		d.extensions[gl.GoStr(gl.GetStringi(gl.EXTENSIONS, uint32(i)))] = true
	}
	switch {
	case version >= 45 || d.extensions["GL_KHR_robustness"]:
		d.resetStatus = gl.GetGraphicsResetStatus
	case d.extensions["GL_ARB_robustness"]:
		d.resetStatus = gl.GetGraphicsResetStatusARB
	}
	return nil
}

func integer(name uint32) int {
	var values [4]int32 // GL_ATI_meminfo answers with four.
	gl.GetIntegerv(name, &values[0])
	return int(values[0])
}

func text(name uint32) string { return gl.GoStr(gl.GetString(name)) }

func (d *glDriver) describe() Info {
	// Shaders index in 32-bit bytes, and some drivers count them with a sign.
	const largestBlock = 1<<31 - 1
	var block int64
	gl.GetInteger64v(gl.MAX_SHADER_STORAGE_BLOCK_SIZE, &block)
	info := Info{Name: text(gl.RENDERER), Version: text(gl.VERSION), Limits: Limits{
		BlockBytes: int(min(uint64(block), largestBlock)),
		Blocks: min(integer(gl.MAX_COMPUTE_SHADER_STORAGE_BLOCKS), integer(gl.MAX_COMBINED_SHADER_STORAGE_BLOCKS),
			integer(gl.MAX_SHADER_STORAGE_BUFFER_BINDINGS)),
		SharedBytes: integer(gl.MAX_COMPUTE_SHARED_MEMORY_SIZE),
	}}
	info.Limits.Memory, info.totalMemory = d.memory()
	return info
}

// memory returns the device's own bytes, or zeros. NVIDIA's driver has the first extension, AMD's the second, and
// Mesa both. For Intel's integrated graphics, Mesa has neither or answers 0.
func (d *glDriver) memory() (free, total int) {
	const dedicatedNVX, freeNVX, freeATI = 0x9047, 0x9049, 0x87FB
	bytes := func(extension string, name uint32) int {
		if !d.extensions[extension] {
			return 0
		}
		kibibytes := integer(name)
		if gl.GetError() != gl.NO_ERROR { // A device is of use without a figure.
			return 0
		}
		return max(kibibytes, 0) << 10
	}
	free = cmp.Or(bytes("GL_NVX_gpu_memory_info", freeNVX), bytes("GL_ATI_meminfo", freeATI))
	total = max(free, bytes("GL_NVX_gpu_memory_info", dedicatedNVX))
	return max(free, min(total, 1)), total // A full card has a figure too.
}

func (d *glDriver) compile(source string) (linked, error) {
	sources, free := gl.Strs(source + "\x00")
	defer free()
	// This compiles and links in one call, and puts both logs in the program's.
	id := gl.CreateShaderProgramv(gl.COMPUTE_SHADER, 1, sources)
	var status, length int32
	gl.GetProgramiv(id, gl.LINK_STATUS, &status)
	if status == gl.FALSE {
		log := make([]byte, 2048)
		gl.GetProgramInfoLog(id, int32(len(log)), &length, &log[0])
		gl.DeleteProgram(id)
		return linked{}, fmt.Errorf("the driver refused a shader: %s", strings.Join(strings.Fields(string(log[:length])), " "))
	}
	var size [3]int32
	if gl.GetProgramiv(id, gl.COMPUTE_WORK_GROUP_SIZE, &size[0]); size[0] == 0 { // As after a reset.
		gl.DeleteProgram(id)
		return linked{}, errors.New("the driver does not give the size of a shader's work group")
	}
	return linked{
		id:         id,
		args:       gl.GetUniformLocation(id, gl.Str("args\x00")),
		firstGroup: gl.GetUniformLocation(id, gl.Str("firstGroup\x00")),
		groupSize:  int(size[0] * size[1] * size[2]),
	}, nil
}

func (d *glDriver) deleteProgram(program uint32) { gl.DeleteProgram(program) }

func (d *glDriver) createBuffer(size int, forReading bool) uint32 {
	var buffer uint32
	hint := uint32(gl.STATIC_COPY) // Under WSL2, a dynamic buffer lies in the host's memory.
	if forReading {
		hint = gl.STREAM_READ
	}
	gl.GenBuffers(1, &buffer)
	gl.BindBuffer(gl.COPY_WRITE_BUFFER, buffer)
	gl.BufferData(gl.COPY_WRITE_BUFFER, size, nil, hint)
	return buffer
}

func (d *glDriver) deleteBuffer(buffer uint32) { gl.DeleteBuffers(1, &buffer) }

func (d *glDriver) write(buffer uint32, offset int, data []byte) {
	gl.BindBuffer(gl.COPY_WRITE_BUFFER, buffer)
	gl.BufferSubData(gl.COPY_WRITE_BUFFER, offset, len(data), unsafe.Pointer(&data[0]))
}

func (d *glDriver) read(buffer uint32, data []byte) {
	gl.BindBuffer(gl.COPY_READ_BUFFER, buffer)
	gl.GetBufferSubData(gl.COPY_READ_BUFFER, 0, len(data), unsafe.Pointer(&data[0]))
}

func (d *glDriver) fill(buffer uint32, offset, size int, word uint32) {
	gl.BindBuffer(gl.COPY_WRITE_BUFFER, buffer)
	gl.ClearBufferSubData(gl.COPY_WRITE_BUFFER, gl.R32UI, offset, size, gl.RED_INTEGER, gl.UNSIGNED_INT, unsafe.Pointer(&word))
}

func (d *glDriver) copy(to uint32, toOffset int, from uint32, fromOffset, size int) {
	gl.BindBuffer(gl.COPY_READ_BUFFER, from)
	gl.BindBuffer(gl.COPY_WRITE_BUFFER, to)
	gl.CopyBufferSubData(gl.COPY_READ_BUFFER, gl.COPY_WRITE_BUFFER, fromOffset, toOffset, size)
}

func (d *glDriver) use(program linked, args []uint32) {
	gl.UseProgram(program.id)
	if len(args) > 0 {
		gl.Uniform1uiv(program.args, int32(len(args)), &args[0])
	}
}

func (d *glDriver) bind(index int, buffer uint32, offset, size int) {
	gl.BindBufferRange(gl.SHADER_STORAGE_BUFFER, uint32(index), buffer, offset, size)
}

func (d *glDriver) dispatch(program linked, firstGroup, columns, rows uint32) {
	gl.Uniform1ui(program.firstGroup, firstGroup)
	gl.DispatchCompute(columns, rows, 1)
}

func (d *glDriver) barrier(bits uint32) { gl.MemoryBarrier(bits) }
func (d *glDriver) flush()              { gl.Flush() }
func (d *glDriver) finish()             { gl.Finish() }
func (d *glDriver) close()              { d.host.Detach() }

func (d *glDriver) fault() error {
	if d.resetStatus != nil && d.resetStatus() != gl.NO_ERROR {
		return ErrLost
	}
	return takeErrors()
}

// takeErrors clears the context's errors, and returns the gravest. A driver may hold one flag for each of the eight
// kinds, and gives them in any order.
func takeErrors() error {
	var full, other error
	for range 8 {
		switch code := gl.GetError(); code {
		case gl.NO_ERROR:
			return cmp.Or(full, other)
		case gl.CONTEXT_LOST:
			return ErrLost
		case gl.OUT_OF_MEMORY:
			full = ErrOutOfMemory
		default:
			other = fmt.Errorf("OpenGL reports error %#x", code)
		}
	}
	return cmp.Or(full, other)
}
