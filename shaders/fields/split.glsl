// One pass of a step over one chunk, an invocation for each site.
//
// The host defines what pass.glsl needs, ROW (sites along x), SLICE (sites across the last axis),
// ONE_CHUNK if the chunk is its own neighbour, and PASS. Without
// PASS this looks for stalled values.

layout(local_size_x = 256) in;

#define OWN_ARGS 6
#include "fields/pass.glsl"

#define STEP ownArg(0)
// The sites of this chunk and of those below and above it, and the range of sites to do.
// There are none beyond a closed edge.
#define SITES ownArg(1)
#define SITES_BELOW ownArg(2)
#define SITES_ABOVE ownArg(3)
#define FIRST ownArg(4)
#define END ownArg(5)

// Each block holds one of a chunk's fields after another. One that is written is bound only once.
layout(std430, binding = 1) buffer Results { real results[]; };
layout(std430, binding = 2) buffer Base { real bases[]; };
layout(std430, binding = 3) readonly buffer Centre { real centre[]; };
layout(std430, binding = 4) readonly buffer Below { real below[]; };
layout(std430, binding = 5) readonly buffer Above { real above[]; };

#define load(value, block, sites, i) EACH_FIELD value.of[f] = block[uint(f) * sites + (i)]
#define store(block, i, value) EACH_FIELD block[uint(f) * SITES + (i)] = value.of[f]

Values here(uint i) {
    Values value;
    load(value, centre, SITES, i);
    return value;
}

// The two neighbours along an axis, given the site's place in the period.
void loadAlong(bool closed, uint i, uint at, uint stride, uint period, out Values lower, out Values upper) {
    uint down = at < stride ? i + period - stride : i - stride, up = at + stride >= period ? i + stride - period : i + stride;
    lower = here(down);
    upper = here(up);
    if (closed && at < stride) lower = zeros();
    if (closed && at + stride >= period) upper = zeros();
}

// The two neighbours along the last axis, which may lie in other chunks.
void loadAcrossSlices(uint i, out Values lower, out Values upper) {
#ifdef ONE_CHUNK
    loadAlong(CLOSED.z, i, i, SLICE, SITES, lower, upper);
#else
    if (i >= SLICE) lower = here(i - SLICE);
    else if (CLOSED.z && SITES_BELOW == 0u) lower = zeros();
    else load(lower, below, SITES_BELOW, SITES_BELOW - SLICE + i);
    if (i + SLICE < SITES) upper = here(i + SLICE);
    else if (CLOSED.z && SITES_ABOVE == 0u) upper = zeros();
    else load(upper, above, SITES_ABOVE, i + SLICE - SITES);
#endif
}

void loadNeighbours(uint i, out Values neighbours[2 * DIM]) {
#if DIM >= 2
    loadAlong(CLOSED.x, i, i % ROW, 1u, ROW, neighbours[0], neighbours[1]);
#endif
#if DIM == 3
    loadAlong(CLOSED.y, i, i % SLICE, ROW, SLICE, neighbours[2], neighbours[3]);
#endif
    loadAcrossSlices(i, neighbours[2 * DIM - 2], neighbours[2 * DIM - 1]);
}

void main() {
    uint i = FIRST + invocationIndex();
    if (i >= END) return;
    enterSite(i, SITES, 0);
    Values value = here(i), neighbours[2 * DIM];
#ifndef PASS
    if (!MOVES || !hasTiny(value)) return;
    loadNeighbours(i, neighbours);
    checkStalled(STEP, value, neighbours);
#else
    for (int n = 0; n < 2 * DIM; n++) neighbours[n] = value;
    if (readsNeighbours(PASS)) loadNeighbours(i, neighbours);
    if (PASS == 0 && MOVES) checkSite(STEP, value);
    Values base = value, y1 = value;
    if (PASSES == 4 && PASS > 0) load(base, bases, SITES, i);
    if (combines(PASS)) load(y1, results, SITES, i);
    Values result = takePass(PASS, base, y1, value, neighbours);
    if (combines(PASS)) store(bases, i, base);
    store(results, i, result);
#endif
}
