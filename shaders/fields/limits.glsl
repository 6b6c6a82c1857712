// Notices a site that the step or the precision cannot carry, by the operations of model.Limits.
//
// The host defines AVERAGED, DIM and MOST_STEPS, and the includer takes numbers.glsl and landscape.glsl first.

#define GROWTH limit(0)
#define PREDATION limit(1)
#define CROWDING limit(2)
#define CONVERSION limit(3)
#define DEATH limit(4)
#define RISE limit(5)
#define FALL pair(limit(6), limit(7))
#define DIFFUSION pair(limit(8), limit(9))
#define TINY limit(10)

// The values of model.FaultCause.
#define NOT_FINITE 1u
#define STEP_TOO_LONG 2u
#define PREY_STALLED 3u

// earliest is the complement of 8 * step + cause, so that 0 is no fault. largest holds both fields'
// heads for each step of a dispatch, since one work group may be steps ahead of another. On a
// landscape a dispatch has one step, and it holds them for each kind.
layout(std430, binding = 0) buffer Faults { uint earliest, largest[2 * MOST_STEPS]; };

// Reports whether no earlier fault is known.
bool noteFault(uint stepNumber, uint cause) {
    uint order = ~(8u * stepNumber + cause);
    return atomicMax(earliest, order) <= order;
}

// y holds magnitudes, and c is `careful` of arithmetic.glsl.
bool tooFast(bool c, pair y) {
    y = flush(c, y);
    pair byOther = multiply(c, pair(PREDATION, CONVERSION), y.yx), byOwn = multiply(c, pair(CROWDING + CROWDING), y);
    pair rates = subtract(c, pair(add(c, byOther, byOwn).x, byOther.y), pair(GROWTH, DEATH));
    return y.x >= SMALLEST && (GROWTH > RISE || rates.x > FALL.x) || y.y >= SMALLEST && (rates.y > RISE || -rates.y > FALL.y);
}

void checkSite(uint stepNumber, pair y) {
    bool finite = all(isBelow(y, INFINITE_HEAD));
    // A denormal rate that a device has kept would pass a limit of zero.
    if (finite && !(tooFast(false, abs(y)) && tooFast(true, abs(y)))) return;
    if (noteFault(stepNumber, finite ? STEP_TOO_LONG : NOT_FINITE)) {
#ifdef TAGS
        uint at = 2u * KIND;
#else
        uint at = 2u * (stepNumber % uint(MOST_STEPS));
#endif
        atomicMax(largest[at], magnitudes(y).x);
        atomicMax(largest[at + 1u], magnitudes(y).y);
    }
}

bool isTiny(real value) { return value >= SMALLEST && value < TINY; }

bool hasTiny(pair y) { return isTiny(y.x) || isTiny(y.y); }

// What this makes of a NaN does not matter: checkSite's fault at the same step comes first.
void checkStalled(uint stepNumber, pair y, pair neighbours[2 * DIM]) {
    // Products by this are exact for a tiny value, so a compiler that fuses them changes nothing.
    const real scale = real(1u << 30) * real(1u << 30);
    precise pair value = y * scale, inflow = pair(0);
    uvec2 walls = uvec2(WALLS);
    for (int n = 0; n < 2 * DIM; n++) {
        bvec2 present = greaterThanEqual(neighbours[n], pair(SMALLEST));
        uvec2 isWall = min(walls, uvec2(not(present)));
        walls -= isWall;
        pair neighbour = mix(pair(0), min(neighbours[n], pair(1)), present);
        precise pair difference = mix(neighbour * scale - value, pair(0), bvec2(isWall));
        inflow += AVERAGED == 2 * DIM ? abs(difference) : difference;
    }
    pair byOther = multiply(true, pair(PREDATION, CONVERSION), flush(true, abs(y.yx)));
    pair gain = subtract(true, pair(GROWTH, byOther.y), pair(byOther.x, DEATH));
    pair fed = multiply(true, DIFFUSION + DIFFUSION, inflow), grown = multiply(true, gain, value);
    uint cause = 0u;
    for (int f = 1; f >= 0; f--) {
        if (isTiny(y[f]) && gain[f] > 0 && (DIFFUSION[f] == 0 || inflow[f] < value[f] && fed[f] < grown[f])) cause = PREY_STALLED + uint(f);
    }
    if (cause != 0u) noteFault(stepNumber, cause);
}
