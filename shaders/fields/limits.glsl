// Notices a site of Hawick's model that the step or the precision cannot carry, by the operations of model.Limits.

#define GROWTH limit(0)
#define PREDATION limit(1)
#define CROWDING limit(2)
#define CONVERSION limit(3)
#define DEATH limit(4)
#define RISE limit(5)
#define FALL(field) limit(6 + (field))
#define DIFFUSION(field) limit(8 + (field))
#define TINY limit(10)

// u and v are magnitudes, and c is `careful` of arithmetic.glsl.
bool tooFast(bool c, real u, real v) {
    u = flush(c, u), v = flush(c, v);
    real prey = subtract(c, add(c, multiply(c, PREDATION, v), multiply(c, CROWDING + CROWDING, u)), GROWTH);
    real predators = subtract(c, multiply(c, CONVERSION, u), DEATH);
    return u >= SMALLEST && (GROWTH > RISE || prey > FALL(0)) || v >= SMALLEST && (predators > RISE || -predators > FALL(1));
}

// The details are the largest heads of both fields.
void checkSite(uint stepNumber, Values y) {
    real u = abs(y.of[0]), v = abs(y.of[1]);
    bool finite = max(magnitude(y.of[0]), magnitude(y.of[1])) < INFINITE_HEAD;
    // A denormal rate that a device has kept would pass a limit of zero.
    if (finite && !(tooFast(false, u, v) && tooFast(true, u, v))) return;
    if (noteFault(stepNumber, finite ? STEP_TOO_LONG : NOT_FINITE)) {
        EACH_FIELD atomicMax(details[detailsOf(stepNumber, KIND) + uint(f)], magnitude(y.of[f]));
    }
}

bool isTiny(real value) { return value >= SMALLEST && value < TINY; }

bool hasTiny(Values y) { return isTiny(y.of[0]) || isTiny(y.of[1]); }

bool isStalled(int f, Values y, Values neighbours[2 * DIM]) {
    // Products by this are exact for a tiny value, so a compiler that fuses them changes nothing.
    const real scale = real(1u << 30) * real(1u << 30);
    precise real value = y.of[f] * scale, inflow = 0;
    uint walls = WALLS;
    for (int n = 0; n < 2 * DIM; n++) {
        bool present = neighbours[n].of[f] >= SMALLEST, isWall = !present && walls > 0u;
        walls -= uint(isWall);
        precise real difference = isWall ? real(0) : (present ? min(neighbours[n].of[f], real(1)) : real(0)) * scale - value;
        inflow += AVERAGED == 2 * DIM ? abs(difference) : difference;
    }
    real byOther = multiply(true, f == 0 ? PREDATION : CONVERSION, flush(true, abs(y.of[1 - f])));
    real gain = subtract(true, f == 0 ? GROWTH : byOther, f == 0 ? byOther : DEATH);
    real fed = multiply(true, DIFFUSION(f) + DIFFUSION(f), inflow), grown = multiply(true, gain, value);
    return isTiny(y.of[f]) && gain > 0 && (DIFFUSION(f) == 0 || inflow < value && fed < grown);
}

// What this makes of a NaN does not matter: checkSite's fault at the same step comes first.
void checkStalled(uint stepNumber, Values y, Values neighbours[2 * DIM]) {
    bool prey = isStalled(0, y, neighbours), predators = isStalled(1, y, neighbours);
    if (prey || predators) noteFault(stepNumber, PREY_STALLED + uint(!prey));
}
