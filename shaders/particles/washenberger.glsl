// One round of a visit in Washenberger's model, for one chunk: an invocation runs a tile by Gillespie's
// method. A tile that is not done after MAX_ITERATIONS suspends its visit until the next round.

uniform uint args[11];
#include "particles/counters.glsl"
#include "particles/landscape.glsl"
#define ROOM args[7]
// The chunk's planes of tiles, and the first plane of the chunk below.
#define FIRST_PLANE args[8]
#define END_PLANE args[9]
#define BELOW_PLANE args[10]
#define CHUNK_FIRST (FIRST_PLANE * PLANE_TILES)
#define CHUNK_TILES ((END_PLANE - FIRST_PLANE) * PLANE_TILES)

// The model's own words of an entry.
const uint BUSY = 4u;         // a tile has used more than half of its iterations
const uint EARLIER_BUSY = 5u; // the busy rounds of the step before this round
const uint EARLIER_GAIN = 6u; // the particles that the batch has gained before this round, as an int

// The rates are a WashenbergerRates for each kind and, if FORCED, for each step of the batch.
layout(std430, binding = 1) readonly buffer Params { uint logs[LOG_STEPS + 1u]; uint rates[]; };

// A tile's record: the prey and predators of each slot, the sums of its rows from ROWS on, and a
// suspended visit from SUSPENDED on.
layout(std430, binding = 2) buffer Own { uint own[]; };
layout(std430, binding = 3) buffer Above { uint above[]; };
layout(std430, binding = 4) buffer Below { uint below[]; };

// An address is a chunk (0 own, 1 above, 2 below) and the index of a word in it.
uint load(uvec2 address) {
    if (SPLIT && address.x == 1u) return above[address.y];
    if (SPLIT && address.x == 2u) return below[address.y];
    return own[address.y];
}

void add(uvec2 address, uint change) {
    if (SPLIT && address.x == 1u) above[address.y] += change;
    else if (SPLIT && address.x == 2u) below[address.y] += change;
    else own[address.y] += change;
}

// The tiles on both sides of a neighbour share the sums of its rows, though none of its sites.
void addShared(uvec2 address, uint change) {
    if (SPLIT && address.x == 1u) atomicAdd(above[address.y], change);
    else if (SPLIT && address.x == 2u) atomicAdd(below[address.y], change);
    else atomicAdd(own[address.y], change);
}

uvec3 at = uvec3(0u);
uint record = 0u;
uvec4 stream = uvec4(0u);
uint timeLeft = 0u, remainder = 0u;
// The prefix sums of the tile's rows, 0 to 3 and 4 to 7.
uvec4 lowSums = uvec4(0u), highSums = uvec4(0u);
// The prey on the site where a predator has landed, and how many of them it has yet to try.
uvec2 preyAddress = uvec2(0u);
uint untried = 0u;
// The kind of the site where a particle has landed, and the number of the step within the batch.
uint kind = 0u, batchStep = 0u;

uint rate(uint word) { return rates[((FORCED ? batchStep * KINDS : 0u) + kind) * RATE_WORDS + word]; }
uint allEscape(uint prey) { return rate(prey); }
// Rates that never vary cost no load.
uint birthOrDeath(uint species) { return VARIED ? rate(MAX_TRIALS + 1u + species) : BIRTH_OR_DEATH[species]; }
bool oneMeal() { return KINDS > 1u ? rate(MAX_TRIALS + 3u) != 0u : ONE_MEAL; }

uint indexOf(uvec3 tile) { return tile.x + TILES.x * (tile.y + TILES.y * tile.z); }
uint widthOf(uint axis, uint tileCoord) { return WIDTH[axis] + uint(tileCoord < WIDE[axis]); }
uvec4 loadFour(uint i) { return uvec4(own[i], own[i + 1u], own[i + 2u], own[i + 3u]); }
void storeFour(uint i, uvec4 v) { own[i] = v.x; own[i + 1u] = v.y; own[i + 2u] = v.z; own[i + 3u] = v.w; }
uvec4 prefixSums(uvec4 v) { return v + uvec4(0u, v.xyz) + uvec4(0u, 0u, v.xy) + uvec4(0u, 0u, 0u, v.x); }

uint exponential(uint word) {
    word |= 1u;
    uint zeros = uint(31 - findMSB(word));
    word <<= zeros;
    uint piece = (word >> 21) % LOG_STEPS, along = (word >> 7) & 0x3FFFu;
    return (zeros + 1u) * LN2 - logs[piece] - ((logs[piece + 1u] - logs[piece]) * along >> 14);
}

void changeRow(uint row, uint change) {
    lowSums += change * uvec4(greaterThanEqual(uvec4(0u, 1u, 2u, 3u), uvec4(row)));
    highSums += change * uvec4(greaterThanEqual(uvec4(4u, 5u, 6u, 7u), uvec4(row)));
}

// Takes particle number k off its site, and returns its cell: 2 * slot + species.
uint removeParticle(uint k) {
    uvec4 pastLow = uvec4(lessThanEqual(lowSums, uvec4(k))), pastHigh = uvec4(lessThanEqual(highSums, uvec4(k)));
    uvec4 passed = pastLow + pastHigh, before = max(lowSums * pastLow, highSums * pastHigh);
    uint row = passed.x + passed.y + passed.z + passed.w;
    k -= max(max(before.x, before.y), max(before.z, before.w));
    uint cell = 16u * row, count = own[record + cell];
    for (int i = 0; i < 15 && k >= count; i++) {
        k -= count;
        count = own[record + ++cell];
    }
    own[record + cell] = count - 1u;
    changeRow(row, ~0u);
    return cell;
}

uint kindOf(uvec3 tile, uint slot) { return kindAt(tile, slot, TILES, TILE_SLOTS, FIRST_PLANE); }

// Moves slot to the next site in a direction, unless a wall is there. Sets kind, and returns the address of the site's tile.
uvec2 hop(inout uint slot, uint direction) {
    uint axis = direction / 2u, shift = axis * BITS, mask = (1u << BITS) - 1u;
    bool up = direction % 2u == 0u;
    uint position = ((slot >> shift) & mask) + (up ? 1u : ~0u);
    uvec2 address = uvec2(0u, record);
    uvec3 to = at;
    bool wall = false;
    if (position >= widthOf(axis, at[axis])) {
        uint tileCoord = up ? at[axis] + 1u : at[axis] - 1u;
        wall = tileCoord >= TILES[axis] && isClosed(axis);
        if (tileCoord >= TILES[axis]) tileCoord = up ? 0u : TILES[axis] - 1u;
        position = up ? 0u : widthOf(axis, tileCoord) - 1u;
        to += (tileCoord - at[axis]) * uvec3(equal(uvec3(0u, 1u, 2u), uvec3(axis)));
        uint tile = indexOf(to);
        if (tile - CHUNK_FIRST < CHUNK_TILES) address = uvec2(0u, tile - CHUNK_FIRST);
        else if (up) address = uvec2(1u, tile % PLANE_TILES);
        else address = uvec2(2u, tile - BELOW_PLANE * PLANE_TILES);
        address.y *= RECORD;
    }
    uint next = (slot & ~(mask << shift)) | (position << shift);
    kind = kindOf(to, next);
    if (wall || kind == OUTSIDE) {
        kind = kindOf(at, slot);
        return uvec2(0u, record);
    }
    slot = next;
    return address;
}

// WashenbergerRates.EatNext, in internal/scheme/particles.
void eatNext(uint word) {
    uint draw = word >> 1, trials = min(untried, MAX_TRIALS), eaten = 1u;
    if (draw < allEscape(trials)) {
        untried = oneMeal() ? 0u : untried - trials;
        return;
    }
    if (oneMeal()) {
        untried = 0u;
    } else if (allEscape(1u) == 0u) {
        eaten = untried;
        untried = 0u;
    } else {
        uint escaped = 0u;
        for (uint stride = (MAX_TRIALS + 1u) / 2u; stride > 0u; stride /= 2u) {
            if (draw < allEscape(escaped + stride)) escaped += stride;
        }
        untried -= escaped + 1u;
    }
    add(preyAddress, 0u - eaten);
    add(preyAddress + uvec2(0u, 1u), eaten);
    tally[EATEN] += eaten;
}

// Makes a move, up to the predation. Returns false if the time is over.
bool move() {
    uint n = highSums.w;
    if (n == 0u) return false;
    uint time = exponential(nextWord(stream)) + remainder, wait = time / n;
    if (wait >= timeLeft) return false;
    timeLeft -= wait;
    remainder = time - wait * n;

    uint word = nextWord(stream);
    uint cell = removeParticle(scale(word, n)), slot = cell / 2u, species = cell % 2u;
    word = nextWord(stream);
    uvec2 tile = hop(slot, scale(word, DIRECTIONS));
    uint reacts = uint(word >> 1 < birthOrDeath(species)), born = reacts & ~species, died = reacts & species;
    uint gain = 1u + born - died;
    preyAddress = tile + uvec2(0u, 2u * slot);
    add(preyAddress + uvec2(0u, species), gain);
    if (tile == uvec2(0u, record)) changeRow(slot / 8u, gain);
    else addShared(tile + uvec2(0u, ROWS + slot / 8u), gain);
    tally += uvec4(1u, born, 0u, died);
    if (species == 1u) untried = load(preyAddress);
    return true;
}

// A suspended visit keeps its kind above its time, which is at most 2^27.
const uint KIND_SHIFT = 28u;

bool resume() {
    uvec4 saved = loadFour(record + SUSPENDED);
    timeLeft = KINDS > 1u ? saved.x % (1u << KIND_SHIFT) : saved.x;
    kind = KINDS > 1u ? saved.x >> KIND_SHIFT : 0u;
    remainder = saved.y;
    preyAddress = uvec2(saved.z % 4u, saved.w);
    untried = saved.z / 4u;
    stream = loadFour(record + SUSPENDED + 4u);
    own[record + SUSPENDED] = 0u;
    return timeLeft != 0u;
}

void suspend() {
    storeFour(record + SUSPENDED, uvec4(timeLeft | (kind << KIND_SHIFT), remainder, 4u * untried + preyAddress.x, preyAddress.y));
    storeFour(record + SUSPENDED + 4u, stream);
    note(UNFINISHED, 1u);
}

// Finds the invocation's tile among those of a colour in the chunk. Returns false if it has none.
bool findTile(uint colour) {
    uvec3 first = uvec3(0u), end = TILES;
    first[LAST_AXIS] = FIRST_PLANE;
    end[LAST_AXIS] = END_PLANE;
    first += (first ^ (uvec3(colour) >> uvec3(0u, 1u, 2u))) & 1u;
    // Both parities have as many tiles along an axis that is whole, unless it has only one.
    uvec3 count = (TILES + 1u) / 2u;
    uint line = invocationIndex() / count.x, plane = line / count.y;
    uvec3 place = uvec3(invocationIndex() - line * count.x, line - plane * count.y, plane);
    at = first + 2u * place;
    record = (indexOf(at) - CHUNK_FIRST) * RECORD;
    return all(lessThan(at, end));
}

// Visit v of a step is that of Tiling.Visit, in internal/scheme/particles.
void visit(uint v, uvec2 number, bool resumed) {
    if (!findTile(min(v, VISITS - 1u - v)) || (resumed && !resume())) return;
    lowSums = prefixSums(loadFour(record + ROWS));
    highSums = prefixSums(loadFour(record + ROWS + 4u)) + lowSums.w;
    if (!resumed) {
        if (highSums.w > MAX_CROWD) {
            note(HALT, 1u);
            return;
        }
        stream = newStream(SEED, uvec4(indexOf(at), v, number));
        timeLeft = v == VISITS / 2u ? 2u * DT : DT;
    }

    uint iterations = 0u;
    for (; iterations < MAX_ITERATIONS; iterations++) {
        if (untried == 0u && !move()) break;
        uint word = nextWord(stream);
        if (untried != 0u) eatNext(word);
    }
    if (iterations > MAX_ITERATIONS / 2u) note(BUSY, 1u);
    if (iterations == MAX_ITERATIONS) suspend();
    if (iterations != 0u) {
        storeFour(record + ROWS, lowSums - uvec4(0u, lowSums.xyz));
        storeFour(record + ROWS + 4u, highSums - uvec4(lowSums.w, highSums.xyz));
    }
}

// Goes on with the last round's visit, or with the next. A further step begins only if the rounds that
// are left would do for twice the work of the last, and the population is still within its limit.
void takeRound() {
    uint begun = previous(BEGUN), stage = previous(STAGE), busy = previous(EARLIER_BUSY) + previous(BUSY);
    uint gain = previous(EARLIER_GAIN) + previous(TALLY + 2u * BORN) - previous(TALLY + 2u * DIED);
    bool resumed = previous(UNFINISHED) != 0u;
    if (stage == 0u || previous(HALT) != 0u) return;
    if (!resumed) stage++;
    if (stage > VISITS) {
        if (begun == STEPS || ROUNDS_LEFT < VISITS + 2u * busy || int(gain) > int(ROOM)) return;
        begun++;
        stage = 1u;
        busy = 0u;
    }
    if (invocationIndex() == 0u) {
        note(BEGUN, begun);
        note(STAGE, stage);
        note(EARLIER_BUSY, busy);
        note(EARLIER_GAIN, gain);
    }
    batchStep = begun - 1u;
    visit(stage - 1u, stepNumber(begun), resumed);
}

void main() {
    beginTally();
    takeRound();
    reduceTally();
}
