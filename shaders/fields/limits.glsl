// Notices a site that the step or the precision cannot carry, by the operations of model.Limits.
//
// The includer defines AVERAGED, DIM, limit(i) for the numbers below, and STEP, which counts from
// the start of a batch.

#define GROWTH limit(0)
#define PREDATION limit(1)
#define CROWDING limit(2)
#define CONVERSION limit(3)
#define DEATH limit(4)
#define RISE limit(5)
#define FALL pair(limit(6), limit(7))
#define DIFFUSION pair(limit(8), limit(9))
#define TINY limit(10)

// The values of model.FaultKind.
#define NOT_FINITE 1u
#define STEP_TOO_LONG 2u
#define PREY_STALLED 3u

// earliest is the complement of 8·step + kind, so that 0 is no fault. largest holds heads.
layout(std430, binding = 5) buffer Faults { uint earliest, largest[2]; };

// Reports whether no earlier fault is known.
bool noteFault(uint kind) {
    uint order = ~(8u * STEP + kind);
    return atomicMax(earliest, order) <= order;
}

bool tooFast(real u, real v) {
    precise real prey = (PREDATION * v + (CROWDING + CROWDING) * u) - GROWTH, predators = CONVERSION * u - DEATH;
    return u >= SMALLEST && (GROWTH > RISE || prey > FALL.x) || v >= SMALLEST && (predators > RISE || -predators > FALL.y);
}

void checkSite(pair y) {
    uvec2 magnitudes = heads(y) & 0x7fffffffu;
    bool finite = max(magnitudes.x, magnitudes.y) < INFINITE_HEAD;
    if (finite && !tooFast(abs(y.x), abs(y.y))) return;
    if (noteFault(finite ? STEP_TOO_LONG : NOT_FINITE)) {
        atomicMax(largest[0], magnitudes.x);
        atomicMax(largest[1], magnitudes.y);
    }
}

bool isTiny(real value) { return value >= SMALLEST && value < TINY; }

void checkStalled(pair y, pair neighbours[2 * DIM]) {
    const real scale = real(1u << 30) * real(1u << 30);
    precise pair value = y * scale, inflow = pair(0);
    for (int n = 0; n < 2 * DIM; n++) {
        pair neighbour = mix(pair(0), min(neighbours[n], pair(1)), greaterThanEqual(neighbours[n], pair(SMALLEST)));
        precise pair difference = neighbour * scale - value;
        inflow += AVERAGED == 2 * DIM ? abs(difference) : difference;
    }
    precise pair gain = pair(GROWTH - PREDATION * abs(y.y), CONVERSION * abs(y.x) - DEATH);
    precise pair fed = (DIFFUSION + DIFFUSION) * inflow, grown = gain * value;
    for (uint f = 0u; f < 2u; f++) {
        if (isTiny(y[f]) && gain[f] > 0 && (DIFFUSION[f] == 0 || inflow[f] < value[f] && fed[f] < grown[f])) noteFault(PREY_STALLED + f);
    }
}
