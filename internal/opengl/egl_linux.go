//go:build cgo && !nogpu

package opengl

/*
#cgo LDFLAGS: -ldl
#include <stdlib.h>
#include "egl_linux.h"
*/
import "C"

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"unsafe"

	"golang.org/x/sys/unix"
)

var eglLoaded = sync.OnceValue(func() bool { return C.lotkaLoad() != 0 })

func has(extensions *C.char, names ...string) bool {
	return slices.ContainsFunc(strings.Fields(C.GoString(extensions)), func(e string) bool { return slices.Contains(names, e) })
}

func candidates() ([]candidate, []string) {
	if !eglLoaded() {
		return nil, []string{"libEGL.so.1 is not installed (Debian: libegl1, and your GPU's driver or libegl-mesa0 and libgl1-mesa-dri)"}
	}
	var handles [256]C.uintptr_t
	count := 0
	if client := C.lotkaExtensions(0); has(client, "EGL_EXT_platform_device") && has(client, "EGL_EXT_device_base", "EGL_EXT_device_enumeration") {
		count = int(C.lotkaDevices(&handles[0], C.int(len(handles))))
	}
	var found, nvidia []candidate
	var cards []cudaCard
	for i, handle := range handles[:count] {
		device := eglDevice{handle, C.lotkaDeviceString(handle, C.EGL_EXTENSIONS)}
		node, uuid := device.node(), device.uuid()
		c := candidate{
			kind:    cmp.Or(device.kind(), kindOfNode(os.DirFS("/sys"), node)),
			id:      cmp.Or(node+uuid, fmt.Sprintf("%d of %d, %s", i, count, os.Getenv(cudaVariable))),
			connect: func() (driver, error) { return attach(&eglHost{number: i, device: handle}) },
		}
		c.mayHideCard = c.kind == software && affordsSoftware()
		if has(device.extensions, "EGL_NV_device_cuda") {
			nvidia, cards = append(nvidia, c), append(cards, cudaCard{int(C.lotkaDeviceNumber(handle, C.EGL_CUDA_DEVICE_NV)), uuid})
		} else {
			found = append(found, c)
		}
	}
	visible, notes := visibleCards(cards, os.LookupEnv)
	for _, i := range slices.Backward(visible) {
		found = slices.Insert(found, 0, nvidia[i])
	}
	if _, err := os.Stat("/dev/nvidiactl"); err == nil && len(cards) == 0 {
		notes = append(notes, missingVendorFile)
	}
	if count == 0 {
		notes = append(notes, "EGL lists no device (install your GPU's driver, or Debian's libegl-mesa0 and libgl1-mesa-dri)")
	}
	return found, notes
}

// affordsSoftware reports whether to look behind Mesa's software device. That takes some hundred megabytes of address
// space for good, which under ulimit -v may be the lattice's: there it is done only with WSL2's device file in sight.
func affordsSoftware() bool {
	var limit unix.Rlimit
	_, err := os.Stat("/dev/dxg")
	return err == nil || unix.Getrlimit(unix.RLIMIT_AS, &limit) == nil && limit.Cur == unix.RLIM_INFINITY
}

// eglDevice answers what can be asked without a context. Older headers lack the names of its constants.
type eglDevice struct {
	handle     C.uintptr_t
	extensions *C.char
}

func (d eglDevice) kind() kind {
	const deviceType, integratedGPU, discreteGPU, processor = 0x3590, 0x3592, 0x3593, 0x3594
	var reported kind
	if has(d.extensions, "EGL_EXT_device_type") {
		reported = map[C.int]kind{integratedGPU: integrated, discreteGPU: card, processor: software}[C.lotkaDeviceNumber(d.handle, deviceType)]
	}
	if reported == unknown && has(d.extensions, "EGL_MESA_device_software") {
		return software
	}
	return reported
}

// node returns the device's file in /dev/dri, or "".
func (d eglDevice) node() (file string) {
	const renderNodeFile = 0x3377
	if has(d.extensions, "EGL_EXT_device_drm_render_node") {
		file = C.GoString(C.lotkaDeviceString(d.handle, renderNodeFile))
	}
	if file == "" && has(d.extensions, "EGL_EXT_device_drm") {
		file = C.GoString(C.lotkaDeviceString(d.handle, C.EGL_DRM_DEVICE_FILE_EXT))
	}
	return file
}

func (d eglDevice) uuid() string {
	var uuid [16]byte
	if !has(d.extensions, "EGL_EXT_device_persistent_id") || C.lotkaUUID(d.handle, (*C.uchar)(&uuid[0])) == 0 {
		return ""
	}
	return fmt.Sprintf("%x", uuid)
}

// eglHost is a context without a window or any other surface.
type eglHost struct {
	number                   int
	device, display, context C.uintptr_t
}

func (h *eglHost) Attach() error {
	if h.display = C.lotkaDisplay(h.device); h.display == 0 {
		return h.failure("does not start (it may lack a driver, or you may lack access to /dev/dri)")
	}
	var needsConfig C.int
	if !has(C.lotkaExtensions(h.display), "EGL_KHR_no_config_context", "EGL_MESA_configless_context") {
		needsConfig = 1
	}
	core := []C.EGLint{
		C.EGL_CONTEXT_MAJOR_VERSION_KHR, 4, C.EGL_CONTEXT_MINOR_VERSION_KHR, 3,
		C.EGL_CONTEXT_OPENGL_PROFILE_MASK_KHR, C.EGL_CONTEXT_OPENGL_CORE_PROFILE_BIT_KHR,
		C.EGL_NONE,
	}
	// Only a context that asks to be told of resets can tell a lost lattice from a finished one.
	notified := append([]C.EGLint{C.EGL_CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY_KHR, C.EGL_LOSE_CONTEXT_ON_RESET_KHR}, core...)
	robust := append([]C.EGLint{C.EGL_CONTEXT_FLAGS_KHR, C.EGL_CONTEXT_OPENGL_ROBUST_ACCESS_BIT_KHR}, notified...)
	for _, attributes := range [][]C.EGLint{robust, notified, core} {
		if h.context = C.lotkaContext(h.display, needsConfig, &attributes[0]); h.context != 0 {
			break
		}
	}
	if h.context == 0 {
		return h.failure("gives no context of OpenGL 4.3, which compute shaders need")
	}
	if C.lotkaMakeCurrent(h.display, h.context) == 0 {
		defer h.Detach()
		return h.failure("cannot work without a window")
	}
	return nil
}

func (h *eglHost) failure(what string) error {
	return fmt.Errorf("EGL device %d %s: error %#x", h.number, what, int(C.lotkaError()))
}

func (h *eglHost) Detach() { C.lotkaDestroy(h.display, h.context) }

func (h *eglHost) Address(name string) Address {
	text := C.CString(name)
	defer C.free(unsafe.Pointer(text))
	return C.lotkaAddress(text)
}
