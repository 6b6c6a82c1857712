// One step of a tile in 3D, through which a plane of x and z moves along y. An invocation follows
// one line along y. Each pass trails the one before by a plane:
//
//   for each y:
//       put the plane of each pass into shared memory
//       for each pass p:
//           take it at y - 1 - p, with the neighbours along y from registers
//       store the last pass's result
//
// It moves along y because a chunk is long that way, however few slices a storage block holds.
// The host defines what tile.glsl needs.

#define HELD ivec3(INTERIOR.x + 2 * HALO.x, 1, INTERIOR.z + 2 * HALO.z)
#define PLANES PASSES
#include "fields/tile.glsl"

// What each pass reads on this line: the value at its own y, and at the one before.
Values values[PASSES], behind[PASSES];

// Takes a pass, given the value ahead of it, and moves its values on.
Values advance(int pass, int site, Place line, int y, inout Values base, Values y1, Values ahead) {
    int away = line.away + awayAlong(1, y - 1 - pass);
    Values value = values[pass], result = value;
    if (away <= PASSES - 1 - pass) {
        Values neighbours[6] = Values[6](value, value, behind[pass], ahead, value, value);
        if (away == 0 || readsNeighbours(pass)) {
            fetchAlong(0, pass, site, neighbours[0], neighbours[1]);
            fetchAlong(2, pass, site, neighbours[4], neighbours[5]);
        }
        enterSite(inRow(line, y - 1 - pass).target, SITES, 0);
        if (pass == 0 && away == 0) check(FIRST_STEP, value, neighbours);
        result = takePass(pass, base, y1, value, neighbours);
    }
    behind[pass] = value;
    values[pass] = ahead;
    return result;
}

void main() {
    int site = int(gl_LocalInvocationID.x);
    Place line = locate(site);
    for (int pass = 0; pass < PASSES; pass++) values[pass] = behind[pass] = zeros();
    // RK4's y for its third pass, and b for its fourth.
    Values third = zeros(), fourth = zeros();
    Values next = load(inRow(line, 0));
    for (int y = 0; y < HALO.y + interior().y + PASSES; y++) {
        // A load is begun a turn before it is needed.
        Values result = next;
        next = load(inRow(line, y + 1));
        for (int pass = 0; pass < PASSES; pass++) {
            if (site < HELD_SITES) hold(pass, site, values[pass]);
        }
        memoryBarrierShared();
        barrier();
        // Field by field: with whole structs copied here, Mesa 26.2 gives wrong results.
        Values first, second, y1;
        EACH_FIELD first.of[f] = values[0].of[f], second.of[f] = behind[0].of[f], y1.of[f] = behind[min(1, PASSES - 1)].of[f];
        result = advance(0, site, line, y, first, y1, result);
#if PASSES >= 2
        result = advance(1, site, line, y, second, y1, result);
#endif
#if PASSES == 4
        result = advance(2, site, line, y, third, y1, result);
        result = advance(3, site, line, y, fourth, y1, result);
        fourth = third;
        third = second;
#endif
        if (line.away == 0 && y >= HALO.y + PASSES) store(inRow(line, y - PASSES).target, result);
        memoryBarrierShared();
        barrier();
    }
}
