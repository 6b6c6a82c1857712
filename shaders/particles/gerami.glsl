// The three passes of a step in Gerami's model, for one list of predators and one chunk of sites:
//   CLAIM       each arrival on a plant writes the first word of its rank there, by atomicMax
//   BREAK_TIES  if two first words were equal, the arrivals with the highest do the same with the second
//   UPDATE      the winners eat; all starve or breed, and the living are compacted into the next list
// Each pass draws the hop anew, and only UPDATE changes a predator or takes a plant. So a step that
// CLAIM halts for lack of room can be taken again.

uniform uint args[9];
#define SEED uvec2(args[0], args[1])
#define STEP uvec2(args[2], args[3])
#define ENTRY args[4]
#define NOW args[5]
#define CAPACITY args[6]
#define CHUNK_FIRST args[7]
#define CHUNK_PLANES args[8]

struct Predator { uint identityLow, identityHigh, x, y, z, energy; };
// A list's header holds its length, and an upper bound of the length after the step.
layout(std430, binding = 1) buffer Before { uint count, bound; Predator predators[]; } before;
layout(std430, binding = 2) buffer After { uint count, bound; Predator predators[]; } after;

// plant is the step at whose end the site gets its plant or, with CLAIMED set, the first word of
// the best arrival's rank. second is 0, or after a tie the second word of that rank.
struct Site { uint plant, second; };
layout(std430, binding = 3) buffer Chunk { Site sites[]; };
const uint CLAIMED = 0x80000000u;

Predator predator;
uint site;
bool breeds;
uvec2 rank;

// Returns whether this invocation has a predator, and that lands in the chunk.
bool hop() {
    if (invocationIndex() >= before.count) return false;
    predator = before.predators[invocationIndex()];
    uvec4 draws = philox(SEED, uvec4(predator.identityLow, predator.identityHigh, STEP));
    uint word = draws.x, direction = scale(word, DIRECTIONS);
    breeds = draws.y >> 1 < BREEDING;
    rank = uvec2((draws.z & RANK_MASK) | CLAIMED, draws.w | 1u);

    uvec3 along = uvec3(equal(uvec3(0u, 1u, 2u), uvec3(direction / 2u)));
    uvec3 coords = uvec3(predator.x, predator.y, predator.z) + along * (direction % 2u == 0u ? uvec3(1u) : SIDES - 1u);
    coords -= SIDES * uvec3(greaterThanEqual(coords, SIDES));
    predator.x = coords.x;
    predator.y = coords.y;
    predator.z = coords.z;
    coords[LAST_AXIS] -= CHUNK_FIRST;
    site = coords.x + SIDES.x * (coords.y + SIDES.y * coords.z);
    return coords[LAST_AXIS] < CHUNK_PLANES;
}

// Other arrivals may be writing the word.
uint plantNow() { return atomicOr(sites[site].plant, 0u); }

shared uint groupCount, groupFirst;

// Adds up the group's amounts, and returns the sum of those before this one.
uint groupOffset(uint amount) {
    if (gl_LocalInvocationIndex == 0u) groupCount = 0u;
    memoryBarrierShared();
    barrier();
    uint earlier = atomicAdd(groupCount, amount);
    memoryBarrierShared();
    barrier();
    return earlier;
}

#if PASS == CLAIM
void main() {
    bool live = mayRun(ENTRY), here = live && hop();
    if (live && invocationIndex() == 0u) {
        after.count = 0u;
        after.bound = 0u;
    }
    if (here) {
        uint plant = plantNow();
        if ((plant < NOW || plant >= CLAIMED) && atomicMax(sites[site].plant, rank.x) == rank.x) atomicOr(counters[ENTRY].tied, 1u);
    }
    groupOffset(here ? 1u + uint(breeds) : 0u);
    if (gl_LocalInvocationIndex == 0u && groupCount != 0u && atomicAdd(before.bound, groupCount) + groupCount > CAPACITY) {
        atomicOr(counters[ENTRY].halted, 1u);
    }
}

#elif PASS == BREAK_TIES
void main() {
    if (counters[ENTRY].halted == 0u && counters[ENTRY].tied != 0u && hop() && sites[site].plant == rank.x) {
        atomicMax(sites[site].second, rank.y);
    }
}

#else
bool eats() {
    if (plantNow() != rank.x) return false;
    if (counters[ENTRY].tied != 0u && atomicCompSwap(sites[site].second, rank.y, 0u) != rank.y) return false;
    return atomicCompSwap(sites[site].plant, rank.x, NOW + REGROWTH - 1u) == rank.x;
}

void main() {
    beginTally();
    uint share = 0u, living = 0u;
    if (counters[ENTRY].halted == 0u && hop()) {
        bool fed = eats();
        predator.energy = fed ? ENERGY : predator.energy - 1u;
        share = breeds ? predator.energy / 2u : 0u;
        predator.energy -= share;
        living = uint(predator.energy != 0u) + uint(share != 0u);
        tally = uvec4(1u, uint(share != 0u), uint(fed), uint(predator.energy == 0u));
    }
    uint earlier = groupOffset(living);
    if (gl_LocalInvocationIndex == 0u && groupCount != 0u) groupFirst = atomicAdd(after.count, groupCount);
    memoryBarrierShared();
    barrier();
    if (living != 0u) after.predators[groupFirst + earlier] = predator;
    if (share != 0u) {
        uvec4 identity = philox(SEED, uvec4(predator.identityLow, predator.identityHigh, STEP.x, STEP.y | OFFSPRING_FLAG));
        after.predators[groupFirst + earlier + 1u] = Predator(identity.x, identity.y, predator.x, predator.y, predator.z, share);
    }
    reduceTally(ENTRY);
}
#endif
