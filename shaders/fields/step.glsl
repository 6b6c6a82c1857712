// One pass of a step over one chunk, an invocation for each site. The arithmetic is
// that of package stencil, in the same order.
//
// The host defines BITS, DIM, STAGES, AVERAGED, ROW (sites along x), SLICE (sites across the last
// axis), FIRST for the pass that begins a step, and PASS, which is one of these:
#define STAGE 0   // results = base + d(centre)
#define COMBINE 1 // RK4's third stage: base turns from y into y3, and results from y1 into b
#define REACT 2   // results = centre after a whole step without diffusion
#define AVERAGE 3 // results = the mean around centre
#define STALLED 4 // no results: looks for stalled values in centre

layout(local_size_x = 256) in;

// The sites of this chunk and of those below and above it, the range of sites to do, and the step.
// Then numbers of two words each: eleven limits, and seven rates for each stage.
uniform uint args[6 + 2 * (11 + 4 * 7)];

#define STEP args[5]
#define limit(i) fromWords(args[6 + 2 * (i)], args[7 + 2 * (i)])
#define rate(stage, i) limit(11 + 7 * stage + i)

#include "fields/arithmetic.glsl"
#include "fields/limits.glsl"

// Each block holds a chunk's prey and then its predators.
layout(std430, binding = 0) readonly buffer Centre { real centre[]; };
layout(std430, binding = 1) readonly buffer Below { real below[]; };
layout(std430, binding = 2) readonly buffer Above { real above[]; };
layout(std430, binding = 3) buffer Base { real base[]; };
layout(std430, binding = 4) buffer Results { real results[]; };

#define load(block, sites, i) pair(block[i], block[sites + i])
#define here(i) load(centre, args[0], (i))
#define store(block, i, value) block[i] = value.x, block[args[0] + i] = value.y

// What a pass reads for a site. The neighbours come in pairs, x first.
struct Site { pair value, base, partial, neighbours[2 * DIM]; };

// The two neighbours along an axis that lies within a slice.
void loadInSlice(uint i, uint stride, uint period, out pair lower, out pair upper) {
    uint at = i % period;
    lower = here(at < stride ? i + period - stride : i - stride);
    upper = here(at + stride >= period ? i + stride - period : i + stride);
}

// The two neighbours along the last axis, which may lie in other chunks.
void loadAcrossSlices(uint i, out pair lower, out pair upper) {
    if (i < SLICE) lower = load(below, args[1], (args[1] - SLICE + i));
    else lower = here(i - SLICE);
    if (i + SLICE >= args[0]) upper = load(above, args[2], (i + SLICE - args[0]));
    else upper = here(i + SLICE);
}

void loadNeighbours(uint i, out pair neighbours[2 * DIM]) {
#if DIM >= 2
    loadInSlice(i, 1u, ROW, neighbours[0], neighbours[1]);
#endif
#if DIM == 3
    loadInSlice(i, ROW, SLICE, neighbours[2], neighbours[3]);
#endif
    loadAcrossSlices(i, neighbours[2 * DIM - 2], neighbours[2 * DIM - 1]);
}

// In all that follows, c is `careful` of arithmetic.glsl.

pair sumOf(bool c, pair neighbours[2 * DIM]) {
    pair sum = add(c, flush(c, neighbours[0]), flush(c, neighbours[1]));
    for (int n = 2; n < 2 * DIM; n += 2) sum = add(c, sum, add(c, flush(c, neighbours[n]), flush(c, neighbours[n + 1])));
    return sum;
}

pair reaction(bool c, int stage, pair y) {
    real growth = rate(stage, 2), predation = rate(stage, 3), crowding = rate(stage, 4);
    real conversion = rate(stage, 5), death = rate(stage, 6);
    pair gain = add(c, pair(growth, -death), multiply(c, pair(-predation, conversion), y.yx));
    gain.x = add(c, gain, -multiply(c, pair(crowding), y)).x;
    return multiply(c, gain, y);
}

// The equations' right-hand side, times the length of the stage.
pair change(bool c, pair y, pair neighbours[2 * DIM]) {
    pair laplacian = add(c, sumOf(c, neighbours), -multiply(false, pair(2 * DIM), y));
    return add(c, reaction(c, 0, y), multiply(c, pair(rate(0, 0), rate(0, 1)), laplacian));
}

// RK4's b; see stencil.Scheme.
pair combined(bool c, pair y, pair y1, pair y2, pair d2) {
    pair half2 = add(c, y2, -y);
    return add(c, y, multiply(c, pair(THIRD), add(c, add(c, add(c, y1, -y), d2), add(false, half2, half2))));
}

// Only COMBINE sets y3.
pair compute(bool c, Site site, out pair y3) {
    pair value = flush(c, site.value), y = flush(c, site.base);
#if PASS == STAGE
    return add(c, y, change(c, value, site.neighbours));
#elif PASS == COMBINE
    pair d2 = change(c, value, site.neighbours);
    y3 = add(c, y, d2);
    return combined(c, y, site.partial, value, d2);
#elif PASS == REACT && STAGES == 1
    return add(c, y, reaction(c, 0, y));
#elif PASS == REACT
    pair y1 = add(c, y, reaction(c, 0, y)), y2 = add(c, y, reaction(c, 1, y1)), d2 = reaction(c, 2, y2);
    return add(c, combined(c, y, y1, y2, d2), reaction(c, 3, add(c, y, d2)));
#else
    return divide(c, add(c, sumOf(c, site.neighbours), multiply(false, pair(AVERAGED % 2), value)), real(AVERAGED));
#endif
}

void main() {
    uint i = invocationIndex();
    if (i < args[3] || i >= args[4]) return;
    Site site;
    site.value = site.base = here(i);
#if PASS == STALLED
    if (!isTiny(site.value.x) && !isTiny(site.value.y)) return;
    loadNeighbours(i, site.neighbours);
    checkStalled(site.value, site.neighbours);
#else
#ifdef FIRST
    checkSite(site.value);
#elif PASS != AVERAGE
    site.base = load(base, args[0], i);
#endif
#if PASS != REACT
    loadNeighbours(i, site.neighbours);
#endif
#if PASS == COMBINE
    site.partial = load(results, args[0], i);
#endif
    pair y3, result = compute(false, site, y3);
    // A large site among empty ones has a small mean, so the result counts as well.
    pair least = min(min(abs(site.value), abs(site.base)), abs(result));
    if (min(least.x, least.y) < CLEAR) result = compute(true, site, y3);
#if PASS == COMBINE
    store(base, i, y3);
#endif
    store(results, i, result);
#endif
}
