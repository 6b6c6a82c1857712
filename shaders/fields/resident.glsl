// Whole steps of a tile that stays on the chip, for 1D, 2D and small lattices:
//
//   load the tile, a few sites for each invocation
//   for each step and pass:
//       put the values into shared memory
//       take the pass, where the interior still depends on it
//   store the interior
//
// The host defines what tile.glsl needs.

#define HELD (INTERIOR + 2 * HALO)
#define PLANES 1
#include "fields/tile.glsl"

#define OWN_SITES ((HELD_SITES + INVOCATIONS - 1) / INVOCATIONS)
#define siteOf(s) (int(gl_LocalInvocationID.x) + s * INVOCATIONS)

Place placeOf(int site) { return inRow(locate(site), coordinatesOf(site).y); }

Values advance(uint stepNumber, int pass, int site, bool inInterior, inout Values base, inout Values y1, Values value) {
    Values neighbours[2 * DIM];
    for (int n = 0; n < 2 * DIM; n++) neighbours[n] = value;
    if (inInterior || readsNeighbours(pass)) {
        for (int n = 0; n < DIM; n++) fetchAlong(n == DIM - 1 ? 2 : n, 0, site, neighbours[2 * n], neighbours[2 * n + 1]);
    }
    if (pass == 0 && inInterior) check(stepNumber, value, neighbours);
    if (pass == 0) base = value;
    if (pass == 1) y1 = value;
    return takePass(pass, base, y1, value, neighbours);
}

void main() {
    Values values[OWN_SITES], bases[OWN_SITES], y1[OWN_SITES];
    int away[OWN_SITES];
    for (int s = 0; s < OWN_SITES; s++) {
        Place place = placeOf(siteOf(s));
        values[s] = bases[s] = y1[s] = load(place);
        away[s] = place.away;
    }
    for (int turn = 0; turn < PASSES * int(STEPS); turn++) {
        int done = turn / PASSES, pass = turn % PASSES;
        for (int s = 0; s < OWN_SITES; s++) {
            if (siteOf(s) < HELD_SITES) hold(0, siteOf(s), values[s]);
        }
        memoryBarrierShared();
        barrier();
        int reachLeft = (int(STEPS) - 1 - done) * REACH + PASSES - 1 - pass;
        for (int s = 0; s < OWN_SITES; s++) {
            if (away[s] > reachLeft) continue;
            enterSite(placeOf(siteOf(s)).target, SITES, done);
            values[s] = advance(FIRST_STEP + uint(done), pass, siteOf(s), away[s] == 0, bases[s], y1[s], values[s]);
        }
        memoryBarrierShared();
        barrier();
    }
    for (int s = 0; s < OWN_SITES; s++) {
        if (away[s] == 0) store(placeOf(siteOf(s)).target, values[s]);
    }
}
