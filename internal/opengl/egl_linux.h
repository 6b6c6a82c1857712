// EGL, loaded at run time. Its handles are opaque, and need not be addresses, so Go gets integers.

#define EGL_NO_X11
#define MESA_EGL_NO_X11_HEADERS
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <stdint.h>

int lotkaLoad(void);
void *lotkaAddress(const char *name);
EGLint lotkaError(void);
const char *lotkaExtensions(uintptr_t display);
int lotkaDevices(uintptr_t *devices, int room);
const char *lotkaDeviceString(uintptr_t device, EGLint name);
int lotkaDeviceNumber(uintptr_t device, EGLint name);
int lotkaUUID(uintptr_t device, unsigned char uuid[16]);
uintptr_t lotkaDisplay(uintptr_t device);
uintptr_t lotkaContext(uintptr_t display, int needsConfig, const EGLint *attributes);
int lotkaMakeCurrent(uintptr_t display, uintptr_t context);
void lotkaDestroy(uintptr_t display, uintptr_t context);
