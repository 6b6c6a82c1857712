// The three passes of a step in Gerami's model, for one list of predators and one slab of sites.
// Each pass draws the hop anew, and only FEED changes a predator or takes a plant. So a step that
// CLAIM halts for lack of room can be taken again.

uniform uint args[9];
#define SEED uvec2(args[0], args[1])
#define STEP uvec2(args[2], args[3])
#define PAGE args[4]
#define NOW args[5]
#define CAPACITY args[6]
#define SLAB_FIRST args[7]
#define SLAB_LAYERS args[8]

struct Grazer { uint identityLow, identityHigh, x, y, z, energy; };
// A list's header holds its length, and an upper bound of the length after the step.
layout(std430, binding = 1) buffer Before { uint count, bound; Grazer grazers[]; } before;
layout(std430, binding = 2) buffer After { uint count, bound; Grazer grazers[]; } after;

// plant is the step at whose end the site gets its plant or, with CLAIMED set, the first word of
// the best arrival's rank. second is 0, or after a tie the second word of that rank.
struct Site { uint plant, second; };
layout(std430, binding = 3) buffer Slab { Site sites[]; };
const uint CLAIMED = 0x80000000u;

Grazer me;
uint site;
bool breeds;
uvec2 rank;

// Returns whether this invocation has a predator, and that lands in the slab.
bool hop() {
    if (invocationIndex() >= before.count) return false;
    me = before.grazers[invocationIndex()];
    uvec4 lots = philox(SEED, uvec4(me.identityLow, me.identityHigh, STEP));
    uint word = lots.x, direction = scale(word, DIRECTIONS);
    breeds = lots.y >> 1 < BREEDING;
    rank = uvec2((lots.z & RANK_MASK) | CLAIMED, lots.w | 1u);

    uvec3 along = uvec3(equal(uvec3(0u, 1u, 2u), uvec3(direction / 2u)));
    uvec3 place = uvec3(me.x, me.y, me.z) + along * (direction % 2u == 0u ? uvec3(1u) : SIDES - 1u);
    place -= SIDES * uvec3(greaterThanEqual(place, SIDES));
    me.x = place.x;
    me.y = place.y;
    me.z = place.z;
    place[LAST_AXIS] -= SLAB_FIRST;
    site = place.x + SIDES.x * (place.y + SIDES.y * place.z);
    return place[LAST_AXIS] < SLAB_LAYERS;
}

// Other arrivals may be writing the word.
uint plantNow() { return atomicOr(sites[site].plant, 0u); }

shared uint groupCount, groupFirst;

// Adds up the group's wishes, and returns the sum of those before this one.
uint queue(uint wish) {
    if (gl_LocalInvocationIndex == 0u) groupCount = 0u;
    memoryBarrierShared();
    barrier();
    uint earlier = atomicAdd(groupCount, wish);
    memoryBarrierShared();
    barrier();
    return earlier;
}

#if PASS == CLAIM
void main() {
    bool live = openPage(PAGE), here = live && hop();
    if (live && invocationIndex() == 0u) {
        after.count = 0u;
        after.bound = 0u;
    }
    if (here) {
        uint plant = plantNow();
        if ((plant < NOW || plant >= CLAIMED) && atomicMax(sites[site].plant, rank.x) == rank.x) atomicOr(pages[PAGE].tied, 1u);
    }
    queue(here ? 1u + uint(breeds) : 0u);
    if (gl_LocalInvocationIndex == 0u && groupCount != 0u && atomicAdd(before.bound, groupCount) + groupCount > CAPACITY) {
        atomicOr(pages[PAGE].halted, 1u);
    }
}

#elif PASS == UNTIE
void main() {
    if (pages[PAGE].halted == 0u && pages[PAGE].tied != 0u && hop() && sites[site].plant == rank.x) {
        atomicMax(sites[site].second, rank.y);
    }
}

#else
bool eats() {
    if (plantNow() != rank.x) return false;
    if (pages[PAGE].tied != 0u && atomicCompSwap(sites[site].second, rank.y, 0u) != rank.y) return false;
    return atomicCompSwap(sites[site].plant, rank.x, NOW + REGROWTH - 1u) == rank.x;
}

void main() {
    openTally();
    uint share = 0u, living = 0u;
    if (pages[PAGE].halted == 0u && hop()) {
        bool fed = eats();
        me.energy = fed ? ENERGY : me.energy - 1u;
        share = breeds ? me.energy / 2u : 0u;
        me.energy -= share;
        living = uint(me.energy != 0u) + uint(share != 0u);
        tally = uvec4(1u, uint(share != 0u), uint(fed), uint(me.energy == 0u));
    }
    uint earlier = queue(living);
    if (gl_LocalInvocationIndex == 0u && groupCount != 0u) groupFirst = atomicAdd(after.count, groupCount);
    memoryBarrierShared();
    barrier();
    if (living != 0u) after.grazers[groupFirst + earlier] = me;
    if (share != 0u) {
        uvec4 identity = philox(SEED, uvec4(me.identityLow, me.identityHigh, STEP.x, STEP.y | OFFSPRING_FLAG));
        after.grazers[groupFirst + earlier + 1u] = Grazer(identity.x, identity.y, me.x, me.y, me.z, share);
    }
    closeTally(PAGE);
}
#endif
