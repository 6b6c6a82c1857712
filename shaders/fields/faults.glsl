// Notes the first fault of the steps up to a sample. The host defines MOST_STEPS and KINDS.

// The values of model.FaultCause.
#define NOT_FINITE 1u
#define STEP_TOO_LONG 2u
#define PREY_STALLED 3u

// earliest is the complement of 8 * step + cause, so that 0 is no fault. details holds two words for each kind and
// each step of a dispatch, since one work group may be steps ahead of another.
layout(std430, binding = 0) buffer Faults { uint earliest, details[2 * KINDS * MOST_STEPS]; };

// Reports whether no earlier fault is known.
bool noteFault(uint stepNumber, uint cause) {
    uint order = ~(8u * stepNumber + cause);
    return atomicMax(earliest, order) <= order;
}

uint detailsOf(uint stepNumber, uint kind) { return 2u * (stepNumber % uint(MOST_STEPS) * uint(KINDS) + kind); }

#if LIMITS > 0
#include "fields/limits.glsl"
#else
// The first detail has a bit for each field that is not finite.
void checkSite(uint stepNumber, Values y) {
    uint fields = 0u;
    EACH_FIELD fields |= uint(magnitude(y.of[f]) >= INFINITE_HEAD) << f;
    if (fields != 0u && noteFault(stepNumber, NOT_FINITE)) atomicOr(details[detailsOf(stepNumber, 0u)], fields);
}
#endif
