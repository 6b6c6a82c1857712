// The passes of a step at one site, for the split and the fused kernels alike. The arithmetic is
// that of package stencil, in the same order.
//
//   RK4         0: y1 = y + d0(y)     1: y2 = y + d1(y1)     2: y3 = y + d2(y2), and b     3: b + d3(y3)
//   Euler       0: y + d0(y)
//   averaging   0: a whole step without diffusion            1: the mean over the neighbours
//
// The host defines BITS, DIM, FIELDS, STAGES, AVERAGED, PASSES, EXACT_UNDERFLOW, CLOSED (for x, y and the last axis),
// and what the included files need.

#include "fields/arithmetic.glsl"

// All the fields at a site.
struct Values { real of[FIELDS]; };

#define EACH_FIELD for (int f = 0; f < FIELDS; f++)

Values zeros() {
    Values y;
    EACH_FIELD y.of[f] = 0;
    return y;
}

#include "fields/numbers.glsl"
#include "fields/landscape.glsl"
#include "fields/faults.glsl"

// The right-hand side times the length of a stage. The host prints it from an rhs.Program, at the end of the shader.
Values changeOf(bool c, int stage, Values y, Values laplacians);

bool readsNeighbours(int pass) { return AVERAGED == 0 || pass == 1; }

bool combines(int pass) { return PASSES == 4 && pass == 2; }

// In all that follows, c is `careful` of arithmetic.glsl. Neighbours come in pairs, x first.

real sumOf(bool c, int f, Values neighbours[2 * DIM]) {
    real sum = add(c, flush(c, neighbours[0].of[f]), flush(c, neighbours[1].of[f]));
    for (int n = 2; n < 2 * DIM; n += 2) sum = add(c, sum, add(c, flush(c, neighbours[n].of[f]), flush(c, neighbours[n + 1].of[f])));
    return sum;
}

// Returns NEIGHBOURS * y. AMD's compiler fuses a product by a constant power of two with a sum, even a
// precise one, and it then overflows later than the cpu's.
real timesNeighbours(bool c, real y) {
#ifdef TAGGED
    return multiply(c, real(NEIGHBOURS), y);
#else
    real twice = add(c, y, y);
    return DIM == 1 ? twice : DIM == 2 ? add(c, twice, twice) : multiply(c, real(6), y);
#endif
}

Values flushAll(bool c, Values y) {
    EACH_FIELD y.of[f] = flush(c, y.of[f]);
    return y;
}

Values addAll(bool c, Values a, Values b) {
    EACH_FIELD a.of[f] = add(c, a.of[f], b.of[f]);
    return a;
}

// RK4's b; see stencil.Scheme.
Values combined(bool c, Values y, Values y1, Values y2, Values d2) {
    EACH_FIELD {
        real halfStep = subtract(c, y2.of[f], y.of[f]), sum = add(c, subtract(c, y1.of[f], y.of[f]), d2.of[f]);
        y.of[f] = add(c, y.of[f], multiply(c, THIRD, add(c, sum, add(c, halfStep, halfStep))));
    }
    return y;
}

#if AVERAGED > 0
Values compute(bool c, int pass, inout Values base, Values y1, Values value, Values neighbours[2 * DIM]) {
    Values y = flushAll(c, value);
    if (pass == 1) {
        EACH_FIELD y.of[f] = divide(add(c, sumOf(c, f, neighbours), multiply(c, real(uint(AVERAGED) - NEIGHBOURS), y.of[f])), uint(AVERAGED));
        return y;
    }
    // There is no Laplacian, so any values stand for it.
    y1 = addAll(c, y, changeOf(c, 0, y, y));
#if STAGES == 1
    return y1;
#else
    Values y2 = addAll(c, y, changeOf(c, 1, y1, y)), d2 = changeOf(c, 2, y2, y);
    return addAll(c, combined(c, y, y1, y2, d2), changeOf(c, 3, addAll(c, y, d2), y));
#endif
}
#else
Values compute(bool c, int pass, inout Values base, Values y1, Values value, Values neighbours[2 * DIM]) {
    Values y = flushAll(c, base), laplacians;
    value = flushAll(c, value);
    EACH_FIELD laplacians.of[f] = subtract(c, sumOf(c, f, neighbours), timesNeighbours(c, value.of[f]));
    Values change = changeOf(c, pass, value, laplacians);
    if (combines(pass)) base = combined(c, y, y1, value, change);
    return addAll(c, y, change);
}
#endif

// Returns a pass's result, given that of the pass before as value. base is y, until the pass that
// combines turns it into b. Only that pass reads y1.
Values takePass(int pass, inout Values base, Values y1, Values value, Values neighbours[2 * DIM]) {
    if (!MOVES) return addAll(true, flushAll(true, value), zeros());
    Values given = base, result = compute(false, pass, base, y1, value, neighbours);
#if EXACT_UNDERFLOW
    real least = CLEAR;
    EACH_FIELD {
        // A large site among empty ones has a small mean, so the result counts as well.
        least = min(least, min(abs(value.of[f]), abs(result.of[f])));
        if (AVERAGED == 0) least = min(least, min(abs(given.of[f]), abs(base.of[f])));
    }
    // A NaN may go either way. It ends the run in both.
    if (least < CLEAR) {
        base = given;
        result = compute(true, pass, base, y1, value, neighbours);
    }
#endif
    return result;
}
