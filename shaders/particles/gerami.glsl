// One round of Gerami's model, for one list of predators and one chunk of sites. A step has these passes:
//   CLAIM       each arrival on a plant writes the first word of its rank there, by atomicMax
//   BREAK_TIES  only if two first words were equal: the arrivals with the highest do the same with the second
//   UPDATE      the winners eat; all starve or breed, and the living are compacted into the list's other buffer
// Each pass draws the hop anew. A step begins only while no list is longer than ROOM, which is at most
// half of a buffer, so it always finds space for its offspring.

uniform uint args[11];
#include "particles/counters.glsl"
#include "particles/landscape.glsl"
#define EPOCH_STEPS args[7]
#define ROOM args[8]
#define CHUNK_FIRST args[9]
#define CHUNK_PLANES args[10]

const uint IDLE = 0u, CLAIM = 1u, BREAK_TIES = 2u, UPDATE = 3u;

// The odd steps of a batch copy a list from its first buffer to its second, and the even ones back.
struct Predator { uvec2 identity; uvec3 coords; uint energy; };
layout(std430, binding = 1) buffer First { uint firstCount; uvec2 firstList[]; };
layout(std430, binding = 2) buffer Second { uint secondCount; uvec2 secondList[]; };

// A site has two words. The first is the step at whose end it gets its plant or, with CLAIMED set, the
// first word of the best arrival's rank. The second is 0, or after a tie the second word of that rank.
layout(std430, binding = 3) buffer Chunk { uint sites[]; };
const uint CLAIMED = 0x80000000u;

uint begun = 0u;
#define FORWARDS (begun % 2u == 1u)
#define NOW (EPOCH_STEPS + begun)

Predator predator = Predator(uvec2(0u), uvec3(0u), 0u);
// The index of the first word of the site where it lands, and that site's kind.
uint site = 0u, kind = 0u;
bool breeds = false;
uvec2 rank = uvec2(0u);

// The words of a GeramiRates.
const uint BREEDING = 0u, ENERGY = 1u, REGROWTH = 2u;
#ifdef FIXED_RATES
uint rate(uint word) { return FIXED_RATES[word]; }
#else
// The rates of each kind and, if FORCED, of each step of the batch.
layout(std430, binding = 4) readonly buffer Rates { uint rates[]; };
uint rate(uint word) { return rates[((FORCED ? (begun - 1u) * KINDS : 0u) + kind) * RATE_WORDS + word]; }
#endif

// Returns this round's pass.
uint nextPass() {
    uint pass = previous(STAGE);
    begun = previous(BEGUN);
    if (pass == UPDATE && begun < STEPS && ROUNDS_LEFT >= 3u && previous(HALT) == 0u) {
        begun++;
        return CLAIM;
    }
    if (pass == CLAIM) return previous(UNFINISHED) != 0u ? BREAK_TIES : UPDATE;
    return pass == BREAK_TIES ? UPDATE : IDLE;
}

uvec2 loadPair(uint i) { return FORWARDS ? firstList[i] : secondList[i]; }

Predator load(uint i) {
    uvec2 last = loadPair(3u * i + 2u);
    return Predator(loadPair(3u * i), uvec3(loadPair(3u * i + 1u), last.x), last.y);
}

void storePair(uint i, uvec2 pair) {
    if (FORWARDS) secondList[i] = pair;
    else firstList[i] = pair;
}

void store(uint i, Predator p) {
    storePair(3u * i, p.identity);
    storePair(3u * i + 1u, p.coords.xy);
    storePair(3u * i + 2u, uvec2(p.coords.z, p.energy));
}

bool inChunk(uvec3 coords) { return coords[LAST_AXIS] - CHUNK_FIRST < CHUNK_PLANES; }
uint kindOf(uvec3 coords) { return kindAt(coords, 0u, SIDES, 1u, CHUNK_FIRST); }

// Returns where a predator lands. That may be wrong only if both sites lie in other chunks.
uvec3 landing(uvec3 from, uint direction) {
    uint axis = direction / 2u;
    bool up = direction % 2u == 0u;
    if (isClosed(axis) && from[axis] == (up ? SIDES[axis] - 1u : 0u)) return from;
    uvec3 to = from + uvec3(equal(uvec3(0u, 1u, 2u), uvec3(axis))) * (up ? uvec3(1u) : SIDES - 1u);
    to -= SIDES * uvec3(greaterThanEqual(to, SIDES));
    return (inChunk(from) || inChunk(to)) && kindOf(to) == OUTSIDE ? from : to;
}

// Returns whether this invocation has a predator, and that lands in the chunk.
bool hop() {
    if (invocationIndex() >= (FORWARDS ? firstCount : secondCount)) return false;
    predator = load(invocationIndex());
    uvec4 draws = philox(SEED, uvec4(predator.identity, stepNumber(begun)));
    uint word = draws.x;
    uvec3 coords = landing(predator.coords, scale(word, DIRECTIONS));
    bool here = inChunk(coords);
    if (here) kind = kindOf(coords);
    breeds = draws.y >> 1 < rate(BREEDING);
    rank = uvec2((draws.z & RANK_MASK) | CLAIMED, draws.w | 1u);

    predator.coords = coords;
    coords[LAST_AXIS] -= CHUNK_FIRST;
    site = 2u * (coords.x + SIDES.x * (coords.y + SIDES.y * coords.z));
    return here;
}

// Other arrivals may be writing the word.
uint plantNow() { return atomicOr(sites[site], 0u); }

void claim() {
    uint plant = plantNow();
    if ((plant < NOW || plant >= CLAIMED) && atomicMax(sites[site], rank.x) == rank.x) note(UNFINISHED, 1u);
}

bool eats() {
    if (plantNow() != rank.x) return false;
    if (previous(STAGE) == BREAK_TIES && atomicCompSwap(sites[site + 1u], rank.y, 0u) != rank.y) return false;
    return atomicCompSwap(sites[site], rank.x, NOW + rate(REGROWTH) - 1u) == rank.x;
}

// The predators that the group leaves, and where they go in the list.
shared uint groupCount, groupFirst;
// The plants that it has eaten on each kind.
shared uint groupEaten[KINDS];

void main() {
    if (gl_LocalInvocationIndex == 0u) groupCount = 0u;
    bool sumsKind = KINDS > 1u && gl_LocalInvocationIndex < KINDS;
    if (sumsKind) groupEaten[gl_LocalInvocationIndex] = 0u;
    beginTally();
    uint pass = nextPass();
    if (pass != IDLE && invocationIndex() == 0u) {
        note(BEGUN, begun);
        note(STAGE, pass);
        if (pass == CLAIM && FORWARDS) secondCount = 0u;
        if (pass == CLAIM && !FORWARDS) firstCount = 0u;
    }

    bool here = pass != IDLE && hop();
    if (here && pass == CLAIM) claim();
    if (here && pass == BREAK_TIES && sites[site] == rank.x) atomicMax(sites[site + 1u], rank.y);
    uint share = 0u, living = 0u, earlier = 0u;
    if (here && pass == UPDATE) {
        bool fed = eats();
        predator.energy = fed ? rate(ENERGY) : predator.energy - 1u;
        share = breeds ? predator.energy / 2u : 0u;
        predator.energy -= share;
        living = uint(predator.energy != 0u) + uint(share != 0u);
        earlier = atomicAdd(groupCount, living);
        tally = uvec4(1u, uint(share != 0u), uint(fed), uint(predator.energy == 0u));
        if (KINDS > 1u && fed) atomicAdd(groupEaten[kind], 1u);
    }
    reduceTally();
    if (sumsKind && groupEaten[gl_LocalInvocationIndex] != 0u) {
        atomicAdd(counters[ENTRY * ENTRY_WORDS + EATEN_ON + gl_LocalInvocationIndex], groupEaten[gl_LocalInvocationIndex]);
    }

    if (gl_LocalInvocationIndex == 0u && groupCount != 0u) {
        if (FORWARDS) groupFirst = atomicAdd(secondCount, groupCount);
        else groupFirst = atomicAdd(firstCount, groupCount);
        if (groupFirst + groupCount > ROOM) note(HALT, 1u);
    }
    memoryBarrierShared();
    barrier();
    if (living != 0u) store(groupFirst + earlier, predator);
    if (share != 0u) {
        uvec4 identity = philox(SEED, uvec4(predator.identity, stepNumber(begun) | uvec2(0u, OFFSPRING_FLAG)));
        store(groupFirst + earlier + 1u, Predator(identity.xy, predator.coords, share));
    }
}
