// The passes of a step at one site, for the split and the fused kernels alike. The arithmetic is
// that of package stencil, in the same order.
//
//   RK4         0: y1 = y + d0(y)     1: y2 = y + d1(y1)     2: y3 = y + d2(y2), and b     3: b + d3(y3)
//   Euler       0: y + d0(y)
//   averaging   0: a whole step without diffusion            1: the mean over the neighbours
//
// The host defines BITS, DIM, STAGES, AVERAGED and PASSES, and what numbers.glsl and landscape.glsl need.

#include "fields/arithmetic.glsl"
#include "fields/numbers.glsl"
#include "fields/landscape.glsl"
#include "fields/equations.glsl"
#include "fields/limits.glsl"

bool readsNeighbours(int pass) { return AVERAGED == 0 || pass == 1; }

bool combines(int pass) { return PASSES == 4 && pass == 2; }

// In all that follows, c is `careful` of arithmetic.glsl. Neighbours come in pairs, x first.

pair sumOf(bool c, pair neighbours[2 * DIM]) {
    pair sum = add(c, flush(c, neighbours[0]), flush(c, neighbours[1]));
    for (int n = 2; n < 2 * DIM; n += 2) sum = add(c, sum, add(c, flush(c, neighbours[n]), flush(c, neighbours[n + 1])));
    return sum;
}

// Returns NEIGHBOURS * y. AMD's compiler fuses a product by a constant power of two with a sum, even a
// precise one, and it then overflows later than the cpu's.
pair timesNeighbours(bool c, pair y) {
#ifdef TAGS
    return multiply(c, pair(NEIGHBOURS), y);
#else
    pair twice = add(c, y, y);
    return DIM == 1 ? twice : DIM == 2 ? add(c, twice, twice) : multiply(c, pair(6), y);
#endif
}

// RK4's b; see stencil.Scheme.
pair combined(bool c, pair y, pair y1, pair y2, pair d2) {
    pair halfStep = subtract(c, y2, y);
    return add(c, y, multiply(c, pair(THIRD), add(c, add(c, subtract(c, y1, y), d2), add(c, halfStep, halfStep))));
}

pair stepWithoutDiffusion(bool c, pair y) {
    pair y1 = add(c, y, reaction(c, 0, y));
    if (STAGES == 1) return y1;
    pair y2 = add(c, y, reaction(c, 1, y1)), d2 = reaction(c, 2, y2);
    return add(c, combined(c, y, y1, y2, d2), reaction(c, 3, add(c, y, d2)));
}

pair compute(bool c, int pass, inout pair base, pair y1, pair value, pair neighbours[2 * DIM]) {
    value = flush(c, value);
#if AVERAGED > 0
    if (pass == 0) return stepWithoutDiffusion(c, value);
    return divide(add(c, sumOf(c, neighbours), multiply(c, pair(uint(AVERAGED) - NEIGHBOURS), value)), uint(AVERAGED));
#else
    pair y = flush(c, base), laplacian = subtract(c, sumOf(c, neighbours), timesNeighbours(c, value));
    pair change = add(c, reaction(c, pass, value), multiply(c, pair(rate(pass, 0), rate(pass, 1)), laplacian));
    if (combines(pass)) base = combined(c, y, y1, value, change);
    return add(c, y, change);
#endif
}

// Returns a pass's result, given that of the pass before as value. base is y, until the pass that
// combines turns it into b. Only that pass reads y1.
pair takePass(int pass, inout pair base, pair y1, pair value, pair neighbours[2 * DIM]) {
    pair given = base, result = compute(false, pass, base, y1, value, neighbours);
    // A large site among empty ones has a small mean, so the result counts as well.
    pair least = min(abs(value), abs(result));
    if (AVERAGED == 0) least = min(least, min(abs(given), abs(base)));
    // A NaN may go either way. It ends the run in both.
    if (min(least.x, least.y) < CLEAR) {
        base = given;
        result = compute(true, pass, base, y1, value, neighbours);
    }
    return result;
}
