// What the two fused kernels share: a work group's tile, and where its sites lie in the chunks.
//
// A tile is an interior, whose results are stored, and a halo, which other work groups compute too.
// Each pass leaves one layer less of the halo valid. An axis that the tile spans whole has no halo.
// The axes are x, y and the last, so a lattice of fewer dimensions has sides of 1 first.
//
// The host defines what pass.glsl needs, UNDERFLOW_EVERY, INVOCATIONS, ACROSS (the sides of a
// slice), INTERIOR, HALO, SOURCES, and EACH_SOURCE, which applies a macro to the bindings from 2 on.
// The includer defines HELD, the sides of what is in shared memory, and PLANES, the copies of that.

layout(local_size_x = INVOCATIONS) in;

#define OWN_ARGS (8 + SOURCES)
#include "fields/pass.glsl"

#define FIRST_STEP ownArg(0)
#define STEPS ownArg(1)
// The sites of the chunk that takes the results, and the range of its slices to do.
#define SITES ownArg(2)
#define FIRST_SLICE ownArg(3)
#define SLICES ownArg(4)
// The lattice's slices before that chunk, and all of them.
#define SLICES_BELOW ownArg(5)
#define ALL_SLICES ownArg(6)
// The sources are successive chunks. These count slices from the start of the first: where the
// halo of the range begins, and where each source ends. Past the last, the first comes again.
#define HALO_START ownArg(7)
#define sourceEnd(n) ownArg(8 + (n))

// The distance over which a step carries a value.
#define REACH (PASSES == 4 ? 4 : 1)
#define SLICE uint(ACROSS.x * ACROSS.y)
#define HELD_SITES (HELD.x * HELD.y * HELD.z)
#define NOWHERE 0x10000

// Each block holds one of a chunk's fields after another. The results are none of the sources.
layout(std430, binding = 1) writeonly buffer Results { real results[]; };
#define DECLARE(n) layout(std430, binding = n) readonly buffer Source##n { real source##n[]; };
EACH_SOURCE(DECLARE)

// Two fields go together, so that one access serves both. Any odd one follows.
#if FIELDS > 1
shared pair held[FIELDS / 2 * PLANES * HELD_SITES];
#endif
#if FIELDS % 2 == 1
shared real heldLast[PLANES * HELD_SITES];
#endif

struct Place {
    // The binding of the source, its sites, and the place in it.
    uint source, sites, offset;
    // The place in the results. In the halo it may lie before or after them.
    uint target;
    // The number of moves to the interior, or at least NOWHERE for a spare invocation and beyond a closed edge.
    int away;
};

// The first site of the interior. Along the last axis it counts from FIRST_SLICE.
ivec3 corner() {
    const uvec2 tiles = uvec2((ACROSS + INTERIOR.xy - 1) / INTERIOR.xy);
    uint group = groupIndex();
    return ivec3(group % tiles.x, group / tiles.x % tiles.y, group / (tiles.x * tiles.y)) * INTERIOR;
}

// The sides of the interior, which the last tiles along an axis do not fill.
ivec3 interior() { return min(INTERIOR, ivec3(ACROSS, SLICES) - corner()); }

// The number of moves from a coordinate in the tile to the interior.
int awayAlong(int axis, int at) {
    int coordinate = corner()[axis] + at - HALO[axis] + (axis == 2 ? int(SLICES_BELOW + FIRST_SLICE) : 0);
    if (CLOSED[axis] && (coordinate < 0 || coordinate >= ivec3(ACROSS, ALL_SLICES)[axis])) return NOWHERE;
    return max(0, max(HALO[axis] - at, at + 1 - HALO[axis] - interior()[axis]));
}

// The lattice's coordinate, along x or y, for one in the tile.
uint wrapped(int axis, int at) {
    int back = ACROSS[axis] - HALO[axis] % ACROSS[axis];
    return uint(corner()[axis] + at + back) % uint(ACROSS[axis]);
}

ivec3 coordinatesOf(int site) { return ivec3(site % HELD.x, site / HELD.x % HELD.y, site / (HELD.x * HELD.y)); }

// Finds a site that is held, as if its y were 0.
Place locate(int site) {
    ivec3 at = coordinatesOf(site);
    uint x = wrapped(0, at.x), z = uint(corner().z + at.z), slice = (HALO_START + z) % sourceEnd(SOURCES - 1);
    uint source = 0u, first = 0u, end = sourceEnd(0);
    for (int n = 1; n < SOURCES; n++) {
        if (slice >= end) source++, first = end, end = sourceEnd(n);
    }
    int away = site < HELD_SITES ? awayAlong(0, at.x) + awayAlong(2, at.z) : NOWHERE;
    return Place(2u + source, (end - first) * SLICE, (slice - first) * SLICE + x, (FIRST_SLICE + z - uint(HALO.z)) * SLICE + x, away);
}

// Moves a place to a y in the tile.
Place inRow(Place place, int y) {
    uint row = wrapped(1, y) * uint(ACROSS.x);
    return Place(place.source, place.sites, place.offset + row, place.target + row, place.away + awayAlong(1, y));
}

// Returns zeros for a site too far away to matter.
Values load(Place place) {
    Values value = zeros();
    bool matters = place.away <= REACH * int(STEPS);
#define LOAD(n) if (matters && place.source == uint(n)) EACH_FIELD value.of[f] = source##n[uint(f) * place.sites + place.offset];
    EACH_SOURCE(LOAD)
    return value;
}

void store(uint target, Values value) {
    EACH_FIELD results[uint(f) * SITES + target] = value.of[f];
}

void hold(int plane, int site, Values value) {
#if FIELDS > 1
    for (int p = 0; p < FIELDS / 2; p++) held[(p * PLANES + plane) * HELD_SITES + site] = pair(value.of[2 * p], value.of[2 * p + 1]);
#endif
#if FIELDS % 2 == 1
    heldLast[plane * HELD_SITES + site] = value.of[FIELDS - 1];
#endif
}

Values fetch(int plane, int site) {
    Values value;
#if FIELDS > 1
    for (int p = 0; p < FIELDS / 2; p++) {
        pair both = held[(p * PLANES + plane) * HELD_SITES + site];
        value.of[2 * p] = both.x, value.of[2 * p + 1] = both.y;
    }
#endif
#if FIELDS % 2 == 1
    value.of[FIELDS - 1] = heldLast[plane * HELD_SITES + site];
#endif
    return value;
}

// Fetches a site's two neighbours along an axis from a plane in shared memory.
void fetchAlong(int axis, int plane, int site, out Values lower, out Values upper) {
    int stride = ivec3(1, HELD.x, HELD.x * HELD.y)[axis], at = coordinatesOf(site)[axis], last = HELD[axis] - 1;
    bool wraps = HALO[axis] == 0;
    lower = fetch(plane, site + (wraps && at == 0 ? last : -1) * stride);
    upper = fetch(plane, site + (wraps && at == last ? -last : 1) * stride);
    if (wraps && CLOSED[axis] && at == 0) lower = zeros();
    if (wraps && CLOSED[axis] && at == last) upper = zeros();
}

// Checks the state at a site of the interior.
void check(uint stepNumber, Values y, Values neighbours[2 * DIM]) {
    if (!MOVES) return;
    checkSite(stepNumber, y);
#if LIMITS > 0
    if (stepNumber % uint(UNDERFLOW_EVERY) == 0u && hasTiny(y)) checkStalled(stepNumber, y, neighbours);
#endif
}
