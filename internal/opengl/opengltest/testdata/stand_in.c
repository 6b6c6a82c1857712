// A libEGL that passes the machine's software renderer off as other devices. BuildStandIn says how to set it up.

#define _GNU_SOURCE
#define EGL_NO_X11
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <dlfcn.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { mostDevices = 8 };

static struct device {
    char name[100], fault[20], extensions[200];
    int kibibytes, type, cuda, from, idle, contexts;
} devices[mostDevices];
static int deviceCount;

static __thread struct device *current;
static __thread int failing;
static __thread unsigned pendingError;

static void *real(const char *name) {
    void *egl = dlopen(REAL_EGL, RTLD_NOW | RTLD_LOCAL), *address = dlsym(egl, name);
    return address ? address : ((void *(*)(const char *))dlsym(egl, "eglGetProcAddress"))(name);
}
#define REAL(function) ((__typeof__(&function))real(#function))

static void note(const char *format, ...) {
    FILE *log = getenv("STAND_IN_LOG") ? fopen(getenv("STAND_IN_LOG"), "a") : NULL;
    if (!log) return;
    va_list args;
    va_start(args, format);
    vfprintf(log, format, args);
    va_end(args);
    fclose(log);
}

static void readOption(struct device *d, const char *option) {
    sscanf(option, "kibibytes=%d", &d->kibibytes);
    sscanf(option, "fault=%19s", d->fault);
    sscanf(option, "from=%d", &d->from);
    if (!strcmp(option, "idle")) d->idle = INT_MAX;
    sscanf(option, "idle=%d", &d->idle);
    if (sscanf(option, "cuda=%d", &d->cuda) == 1) strcat(d->extensions, " EGL_NV_device_cuda");
    if (sscanf(option, "type=%i", &d->type) == 1) strcat(d->extensions, " EGL_EXT_device_type");
    if (!strcmp(option, "software")) strcat(d->extensions, " EGL_MESA_device_software");
}

__attribute__((constructor)) static void readDevices(void) {
    const char *rank = getenv("PMI_RANK") ?: getenv("OMPI_COMM_WORLD_RANK") ?: "";
    char variable[40];
    snprintf(variable, sizeof variable, "STAND_IN_%s", rank);
    char *list = strdup(getenv(variable) ?: getenv("STAND_IN") ?: "");
    for (char *entry; deviceCount < mostDevices && (entry = strsep(&list, ";")) && *entry;) {
        struct device *d = &devices[deviceCount++];
        snprintf(d->name, sizeof d->name, "%s", strsep(&entry, ","));
        for (char *option; (option = strsep(&entry, ","));) readOption(d, option);
    }
}

static int fails(const char *fault) { return failing && !strcmp(current->fault, fault); }

// EGL

static EGLBoolean queryDevices(EGLint room, EGLDeviceEXT *found, EGLint *count) {
    for (*count = 0; *count < room && *count < deviceCount; ++*count) found[*count] = &devices[*count];
    return EGL_TRUE;
}

static const char *queryDeviceString(struct device *d, EGLint name) { return name == EGL_EXTENSIONS ? d->extensions : NULL; }

static EGLBoolean queryDeviceAttrib(struct device *d, EGLint name, EGLAttrib *value) {
    *value = name == EGL_CUDA_DEVICE_NV ? d->cuda : d->type;
    return EGL_TRUE;
}

static EGLDisplay getPlatformDisplay(EGLenum platform, struct device *d, const EGLint *attributes) {
    current = d;
    failing = ++d->contexts >= d->from;
    pendingError = 0;
    note("context on %s\n", d->name);
    EGLDeviceEXT found[64];
    EGLint count = 0;
    ((PFNEGLQUERYDEVICESEXTPROC)real("eglQueryDevicesEXT"))(64, found, &count);
    for (int i = 0; i < count; i++)
        if (strstr(((PFNEGLQUERYDEVICESTRINGEXTPROC)real("eglQueryDeviceStringEXT"))(found[i], EGL_EXTENSIONS), "EGL_MESA_device_software"))
            return ((PFNEGLGETPLATFORMDISPLAYEXTPROC)real("eglGetPlatformDisplayEXT"))(platform, found[i], attributes);
    return EGL_NO_DISPLAY;
}

EGLContext eglCreateContext(EGLDisplay display, EGLConfig config, EGLContext shared, const EGLint *attributes) {
    return fails("context") ? EGL_NO_CONTEXT : REAL(eglCreateContext)(display, config, shared, attributes);
}

const char *eglQueryString(EGLDisplay display, EGLint name) { return REAL(eglQueryString)(display, name); }
EGLint eglGetError(void) { return REAL(eglGetError)(); }
EGLBoolean eglInitialize(EGLDisplay display, EGLint *major, EGLint *minor) { return REAL(eglInitialize)(display, major, minor); }
EGLBoolean eglBindAPI(EGLenum api) { return REAL(eglBindAPI)(api); }
EGLBoolean eglDestroyContext(EGLDisplay display, EGLContext context) { return REAL(eglDestroyContext)(display, context); }
EGLBoolean eglReleaseThread(void) { return REAL(eglReleaseThread)(); }
EGLBoolean eglMakeCurrent(EGLDisplay display, EGLSurface draw, EGLSurface read, EGLContext context) {
    return REAL(eglMakeCurrent)(display, draw, read, context);
}
EGLBoolean eglChooseConfig(EGLDisplay display, const EGLint *wanted, EGLConfig *found, EGLint room, EGLint *count) {
    return REAL(eglChooseConfig)(display, wanted, found, room, count);
}

// OpenGL

enum { RENDERER = 0x1F01, NUM_EXTENSIONS = 0x821D, DEDICATED_NVX = 0x9047, FREE_NVX = 0x9049 };
enum { INVALID_OPERATION = 0x502, OUT_OF_MEMORY = 0x505, CONTEXT_LOST = 0x507 };

// These call the real function of their own name, whose address is looked up once.
#define PASS(function, ...) ({ static __typeof__(&function) next; if (!next) next = REAL(function); next(__VA_ARGS__); })

static const char *glGetString(unsigned name) { return name == RENDERER ? current->name : PASS(glGetString, name); }

static const char *glGetStringi(unsigned name, unsigned index) { return "GL_NVX_gpu_memory_info"; }

static void glGetIntegerv(unsigned name, int *value) {
    if (name == NUM_EXTENSIONS) *value = current->kibibytes > 0;
    else if (name == DEDICATED_NVX || name == FREE_NVX) *value = current->kibibytes;
    else PASS(glGetIntegerv, name, value);
}

static unsigned glGetError(void) {
    unsigned error = pendingError ?: PASS(glGetError);
    pendingError = 0;
    return error;
}

static unsigned glCreateShaderProgramv(unsigned stage, int count, const char **sources) {
    const char *bad = "#version 430\n#error not on this card\n";
    return PASS(glCreateShaderProgramv, stage, count, fails("shader") ? &bad : sources);
}

static void glBufferData(unsigned target, long size, const void *data, unsigned hint) {
    note("buffer with hint %#x\n", hint);
    if (fails("memory")) pendingError = OUT_OF_MEMORY;
    else PASS(glBufferData, target, size, data, hint);
}

static void glBufferSubData(unsigned target, long offset, long size, const void *data) {
    if (fails("upload") && size >= 1 << 16) pendingError = CONTEXT_LOST;
    else PASS(glBufferSubData, target, offset, size, data);
}

static void glDispatchCompute(unsigned x, unsigned y, unsigned z) {
    if (fails("dispatch")) pendingError = INVALID_OPERATION;
    else if (fails("reset")) pendingError = CONTEXT_LOST;
    else if (current->contexts > current->idle) PASS(glDispatchCompute, x, y, z);
}

__eglMustCastToProperFunctionPointerType eglGetProcAddress(const char *name) {
#define OWN(function) {#function, function}
    static const struct { const char *name; void *address; } own[] = {
        {"eglQueryDevicesEXT", queryDevices}, {"eglQueryDeviceStringEXT", queryDeviceString},
        {"eglQueryDeviceAttribEXT", queryDeviceAttrib}, {"eglGetPlatformDisplayEXT", getPlatformDisplay},
        OWN(glGetString), OWN(glGetStringi), OWN(glGetIntegerv), OWN(glGetError), OWN(glCreateShaderProgramv),
        OWN(glBufferData), OWN(glBufferSubData), OWN(glDispatchCompute),
    };
    for (unsigned i = 0; i < sizeof own / sizeof *own; i++)
        if (!strcmp(name, own[i].name)) return own[i].address;
    return real(name);
}
