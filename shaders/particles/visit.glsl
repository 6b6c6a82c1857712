// One round of a visit in Washenberger's model: an invocation runs a tile by Gillespie's method.
// A tile that is not done after BUDGET turns puts its visit aside for the next round.

uniform uint args[19];
#define SEED uvec2(args[0], args[1])
#define STEP uvec2(args[2], args[3])
#define PAGE args[4]
#define VISIT args[5]
#define TIME args[6]
#define RESUMED (args[7] != 0u)
#define ROUND args[8]
#define ROUNDS args[9]
#define FIRST uvec3(args[10], args[11], args[12])
#define ACTIVE uvec3(args[13], args[14], args[15])
#define SLAB_FIRST args[16]
#define SLAB_TILES args[17]
#define BELOW_FIRST args[18]

// A tile's record: the prey and predators of each slot, the sums of its rows, and a visit put aside.
const uint ROWS = 128u, ASIDE = 136u;
layout(std430, binding = 1) readonly buffer Odds { uint spared[MAX_TRIALS + 1u]; uint logs[]; };
layout(std430, binding = 2) buffer Own { uint own[]; };
layout(std430, binding = 3) buffer Above { uint above[]; };
layout(std430, binding = 4) buffer Below { uint below[]; };

// A place is a slab (0 own, 1 above, 2 below) and the index of a word in it.
uint load(uvec2 place) {
    if (SPLIT && place.x == 1u) return above[place.y];
    if (SPLIT && place.x == 2u) return below[place.y];
    return own[place.y];
}

void add(uvec2 place, uint change) {
    if (SPLIT && place.x == 1u) above[place.y] += change;
    else if (SPLIT && place.x == 2u) below[place.y] += change;
    else own[place.y] += change;
}

// The tiles on both sides of a neighbour share the sums of its rows, though none of its sites.
void addShared(uvec2 place, uint change) {
    if (SPLIT && place.x == 1u) atomicAdd(above[place.y], change);
    else if (SPLIT && place.x == 2u) atomicAdd(below[place.y], change);
    else atomicAdd(own[place.y], change);
}

uvec3 at;
uint record;
uvec4 stream;
uint left, spare = 0u;
// The running sums of the tile's rows, 0 to 3 and 4 to 7.
uvec4 early, late;
// A predator's meal: where it is, and the prey that it has yet to try.
uvec2 meal = uvec2(0u);
uint untried = 0u;

uint indexOf(uvec3 tile) { return tile.x + TILES.x * (tile.y + TILES.y * tile.z); }
uint widthOf(uint axis, uint stretch) { return WIDTH[axis] + uint(stretch < WIDE[axis]); }
uvec4 loadFour(uint i) { return uvec4(own[i], own[i + 1u], own[i + 2u], own[i + 3u]); }
void storeFour(uint i, uvec4 v) { own[i] = v.x; own[i + 1u] = v.y; own[i + 2u] = v.z; own[i + 3u] = v.w; }
uvec4 running(uvec4 v) { return v + uvec4(0u, v.xyz) + uvec4(0u, 0u, v.xy) + uvec4(0u, 0u, 0u, v.x); }

uint exponential(uint word) {
    word |= 1u;
    uint zeros = uint(31 - findMSB(word));
    word <<= zeros;
    uint piece = (word >> 21) % LOG_STEPS, along = (word >> 7) & 0x3FFFu;
    return (zeros + 1u) * LN2 - logs[piece] - ((logs[piece + 1u] - logs[piece]) * along >> 14);
}

void changeRow(uint row, uint change) {
    early += change * uvec4(greaterThanEqual(uvec4(0u, 1u, 2u, 3u), uvec4(row)));
    late += change * uvec4(greaterThanEqual(uvec4(4u, 5u, 6u, 7u), uvec4(row)));
}

// Takes particle number k off its site, and returns its cell: 2·slot + species.
uint lift(uint k) {
    uvec4 pastEarly = uvec4(lessThanEqual(early, uvec4(k))), pastLate = uvec4(lessThanEqual(late, uvec4(k)));
    uvec4 passed = pastEarly + pastLate, before = max(early * pastEarly, late * pastLate);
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

// Moves slot to the next site in a direction, and returns the place of that site's tile.
uvec2 neighbour(inout uint slot, uint direction) {
    uint axis = direction / 2u, shift = axis * BITS, mask = (1u << BITS) - 1u;
    bool up = direction % 2u == 0u;
    uint position = ((slot >> shift) & mask) + (up ? 1u : ~0u);
    uvec2 place = uvec2(0u, record);
    if (position >= widthOf(axis, at[axis])) {
        uint stretch = up ? at[axis] + 1u : at[axis] - 1u;
        if (stretch >= TILES[axis]) stretch = up ? 0u : TILES[axis] - 1u;
        position = up ? 0u : widthOf(axis, stretch) - 1u;
        uint tile = indexOf(at + (stretch - at[axis]) * uvec3(equal(uvec3(0u, 1u, 2u), uvec3(axis))));
        if (tile - SLAB_FIRST < SLAB_TILES) place = uvec2(0u, tile - SLAB_FIRST);
        else if (up) place = uvec2(1u, tile % LAYER_TILES);
        else place = uvec2(2u, tile - BELOW_FIRST);
        place.y *= RECORD;
    }
    slot = (slot & ~(mask << shift)) | (position << shift);
    return place;
}

void bite(uint word) {
    uint draw = word >> 1, trials = min(untried, MAX_TRIALS), eaten = 1u;
    if (draw < spared[trials]) {
        untried = ONE_MEAL ? 0u : untried - trials;
        return;
    }
    if (ONE_MEAL) {
        untried = 0u;
    } else if (spared[1] == 0u) {
        eaten = untried;
        untried = 0u;
    } else {
        uint escaped = 0u;
        for (uint stride = (MAX_TRIALS + 1u) / 2u; stride > 0u; stride /= 2u) {
            if (draw < spared[escaped + stride]) escaped += stride;
        }
        untried -= escaped + 1u;
    }
    add(meal, 0u - eaten);
    add(meal + uvec2(0u, 1u), eaten);
    tally[EATEN] += eaten;
}

// Makes a move, up to its first bite. Returns false if the time is over.
bool move() {
    uint n = late.w;
    if (n == 0u) return false;
    uint time = exponential(nextWord(stream)) + spare, wait = time / n;
    if (wait >= left) return false;
    left -= wait;
    spare = time - wait * n;

    uint word = nextWord(stream);
    uint cell = lift(scale(word, n)), slot = cell / 2u, species = cell % 2u;
    word = nextWord(stream);
    uvec2 tile = neighbour(slot, scale(word, DIRECTIONS));
    uint fated = uint(word >> 1 < FATE[species]), born = fated & ~species, died = fated & species;
    uint gain = 1u + born - died;
    meal = tile + uvec2(0u, 2u * slot);
    add(meal + uvec2(0u, species), gain);
    if (tile == uvec2(0u, record)) changeRow(slot / 8u, gain);
    else addShared(tile + uvec2(0u, ROWS + slot / 8u), gain);
    tally += uvec4(1u, born, 0u, died);
    if (species == 1u) untried = load(meal);
    return true;
}

bool takeUp() {
    uvec4 aside = loadFour(record + ASIDE);
    left = aside.x;
    spare = aside.y;
    meal = uvec2(aside.z % 4u, aside.w);
    untried = aside.z / 4u;
    stream = loadFour(record + ASIDE + 4u);
    own[record + ASIDE] = 0u;
    return left != 0u;
}

void putAside() {
    storeFour(record + ASIDE, uvec4(left, spare, 4u * untried + meal.x, meal.y));
    storeFour(record + ASIDE + 4u, stream);
    atomicMax(pages[PAGE].rounds, ROUND + 1u);
    if (ROUND + 1u == ROUNDS) atomicOr(pages[PAGE].halted, 1u);
}

void visit(uint i) {
    uint line = i / ACTIVE.x, plane = line / ACTIVE.y;
    at = FIRST + 2u * uvec3(i - line * ACTIVE.x, line - plane * ACTIVE.y, plane);
    record = (indexOf(at) - SLAB_FIRST) * RECORD;
    if (RESUMED && !takeUp()) return;
    early = running(loadFour(record + ROWS));
    late = running(loadFour(record + ROWS + 4u)) + early.w;
    if (!RESUMED) {
        if (late.w > MAX_CROWD) {
            atomicOr(pages[PAGE].crowded, 1u);
            atomicOr(pages[PAGE].halted, 1u);
            return;
        }
        stream = newStream(SEED, uvec4(indexOf(at), VISIT, STEP));
        left = TIME;
    }

    uint turns = 0u;
    for (; turns < BUDGET; turns++) {
        if (untried == 0u && !move()) break;
        uint word = nextWord(stream);
        if (untried != 0u) bite(word);
    }
    if (turns == BUDGET) putAside();
    if (turns != 0u) {
        storeFour(record + ROWS, early - uvec4(0u, early.xyz));
        storeFour(record + ROWS + 4u, late - uvec4(early.w, late.xyz));
    }
}

void main() {
    openTally();
    if (openPage(PAGE) && invocationIndex() < ACTIVE.x * ACTIVE.y * ACTIVE.z) visit(invocationIndex());
    closeTally(PAGE);
}
