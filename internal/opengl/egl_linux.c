//go:build cgo && !nogpu

#include <dlfcn.h>
#include <stddef.h>

#include "egl_linux.h"

static PFNEGLGETPROCADDRESSPROC find;
static PFNEGLQUERYSTRINGPROC queryString;
static PFNEGLGETERRORPROC getError;
static PFNEGLINITIALIZEPROC initialize;
static PFNEGLBINDAPIPROC bindAPI;
static PFNEGLCHOOSECONFIGPROC chooseConfig;
static PFNEGLCREATECONTEXTPROC createContext;
static PFNEGLDESTROYCONTEXTPROC destroyContext;
static PFNEGLMAKECURRENTPROC makeCurrent;
static PFNEGLRELEASETHREADPROC releaseThread;

static void *library(void) { return dlopen("libEGL.so.1", RTLD_NOW | RTLD_LOCAL); }

// go-gl refers to this one function of libEGL. With a definition here the linker needs nothing from
// that library, so the program also starts on machines without it.
__attribute__((visibility("hidden")))
__eglMustCastToProperFunctionPointerType eglGetProcAddress(const char *name) {
    void *egl = library();
    return egl ? ((PFNEGLGETPROCADDRESSPROC)dlsym(egl, "eglGetProcAddress"))(name) : NULL;
}

int lotkaLoad(void) {
    void *egl = library();
    return egl && (find = dlsym(egl, "eglGetProcAddress")) && (queryString = dlsym(egl, "eglQueryString")) &&
           (getError = dlsym(egl, "eglGetError")) && (initialize = dlsym(egl, "eglInitialize")) &&
           (bindAPI = dlsym(egl, "eglBindAPI")) && (chooseConfig = dlsym(egl, "eglChooseConfig")) &&
           (createContext = dlsym(egl, "eglCreateContext")) && (destroyContext = dlsym(egl, "eglDestroyContext")) &&
           (makeCurrent = dlsym(egl, "eglMakeCurrent")) && (releaseThread = dlsym(egl, "eglReleaseThread"));
}

void *lotkaAddress(const char *name) { return (void *)find(name); }

EGLint lotkaError(void) { return getError(); }

const char *lotkaExtensions(uintptr_t display) { return queryString((EGLDisplay)display, EGL_EXTENSIONS); }

// A driver may name an extension whose functions an older libEGL does not pass on, so each address is checked.

int lotkaDevices(uintptr_t *devices, int room) {
    PFNEGLQUERYDEVICESEXTPROC query = (PFNEGLQUERYDEVICESEXTPROC)find("eglQueryDevicesEXT");
    EGLint count = 0;
    return query && query(room, (EGLDeviceEXT *)devices, &count) ? count : 0;
}

const char *lotkaDeviceString(uintptr_t device, EGLint name) {
    PFNEGLQUERYDEVICESTRINGEXTPROC query = (PFNEGLQUERYDEVICESTRINGEXTPROC)find("eglQueryDeviceStringEXT");
    return query ? query((EGLDeviceEXT)device, name) : NULL;
}

int lotkaDeviceNumber(uintptr_t device, EGLint name) {
    PFNEGLQUERYDEVICEATTRIBEXTPROC query = (PFNEGLQUERYDEVICEATTRIBEXTPROC)find("eglQueryDeviceAttribEXT");
    EGLAttrib number = -1;
    return query && query((EGLDeviceEXT)device, name, &number) ? (int)number : -1;
}

int lotkaUUID(uintptr_t device, unsigned char uuid[16]) {
    enum { deviceUUID = 0x335C }; // Older headers lack EGL_EXT_device_persistent_id.
    typedef EGLBoolean (*Query)(EGLDeviceEXT, EGLint, EGLint, void *, EGLint *);
    Query query = (Query)find("eglQueryDeviceBinaryEXT");
    EGLint size = 0;
    return query && query((EGLDeviceEXT)device, deviceUUID, 16, uuid, &size) && size == 16;
}

uintptr_t lotkaDisplay(uintptr_t device) {
    PFNEGLGETPLATFORMDISPLAYEXTPROC get = (PFNEGLGETPLATFORMDISPLAYEXTPROC)find("eglGetPlatformDisplayEXT");
    EGLDisplay display = get ? get(EGL_PLATFORM_DEVICE_EXT, (void *)device, NULL) : EGL_NO_DISPLAY;
    return display != EGL_NO_DISPLAY && initialize(display, NULL, NULL) ? (uintptr_t)display : 0;
}

uintptr_t lotkaContext(uintptr_t display, int needsConfig, const EGLint *attributes) {
    const EGLint wanted[] = {EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT, EGL_SURFACE_TYPE, 0, EGL_NONE};
    EGLConfig config = (EGLConfig)0;
    EGLint count = 0;
    if (!bindAPI(EGL_OPENGL_API)) return 0;
    if (needsConfig && (!chooseConfig((EGLDisplay)display, wanted, &config, 1, &count) || count == 0)) return 0;
    return (uintptr_t)createContext((EGLDisplay)display, config, EGL_NO_CONTEXT, attributes);
}

int lotkaMakeCurrent(uintptr_t display, uintptr_t context) {
    return makeCurrent((EGLDisplay)display, EGL_NO_SURFACE, EGL_NO_SURFACE, (EGLContext)context);
}

// The display stays initialized: EGL gives all contexts of a device the same one, without a count.
void lotkaDestroy(uintptr_t display, uintptr_t context) {
    lotkaMakeCurrent(display, 0);
    destroyContext((EGLDisplay)display, (EGLContext)context);
    releaseThread();
}
