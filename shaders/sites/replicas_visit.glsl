// A work group takes some words of replicas through many visits, or a share of their items through one.
layout(local_size_x = GROUP_SIZE) in;

#define ARGS (7 + PARAMS)
#include "common/random.glsl"
#include "sites/replicas.glsl"

layout(std430, binding = 0) coherent buffer Lattices { Element sites[]; };
// For each word, its Philox key and its place in its bundle.
layout(std430, binding = 1) readonly buffer Words { uvec4 words[]; };
// The first two parts of each item's Philox counter.
layout(std430, binding = 2) readonly buffer Items { uvec2 counters[]; };
// [part][a bit for each axis][item]: the slot one cell further along those axes.
layout(std430, binding = 3) readonly buffer Slots { uint slots[]; };

#define ITEMS args[2]
// A work group has so many items, which are those of whole words unless it takes one visit.
#define GROUP_ITEMS args[3]
#define FIRST_VISIT uvec2(args[4], args[5])
#define VISITS args[6]
#ifdef STEP_PARAMS
// Many parameters lie in a buffer, STEP_PARAMS further for each step. The dispatch begins so many visits into it.
layout(std430, binding = 4) readonly buffer Params { uint params[]; };
#define EARLIER_VISITS args[7]
#define param(i) params[paramsOfStep + (i)]
uint paramsOfStep = 0u;
#else
#define param(i) args[7 + (i)]
#endif
#define loaded(element) element
#define stored(element) element

const uint PARTS = 16u >> DIM;

// The model's rule, printed from its circuit in internal/scheme/checkerboard. The engine appends it.
void applyRule(uint corner[PARTS * CORNERS], uvec4 stream);

void visit(uint index, uvec2 number) {
    uint word = index / ITEMS, item = index - word * ITEMS;
    // A Gray code, and then its mirror image.
    uint colour = number.x % (2u * CORNERS);
    colour = min(colour, 2u * CORNERS - 1u - colour);
    colour ^= colour >> 1;

    // Under colour 1 the lower blocks are the cell's second, and the upper ones the next cell's first.
    uint corner[PARTS * CORNERS];
    for (uint i = 0u; i < PARTS * CORNERS; i++) {
        uint k = i % CORNERS, slot = slots[(i - k + (colour & k)) * ITEMS + item];
        corner[i] = placeOf(word, colour ^ k, slot) * SITE_ELEMENTS;
    }
    uvec4 own = words[word];
    applyRule(corner, newStream(own.xy, uvec4(counters[item] + uvec2(own.z, 0u), number)));
}

void main() {
    uint first = groupIndex() * GROUP_ITEMS, end = min(first + GROUP_ITEMS, WORDS * ITEMS);
    for (uint done = 0u; done < VISITS; done++) {
#ifdef STEP_PARAMS
        paramsOfStep = (EARLIER_VISITS + done) / (2u * CORNERS) * STEP_PARAMS;
#endif
        uint carry, low = uaddCarry(FIRST_VISIT.x, done, carry);
        for (uint index = first + gl_LocalInvocationID.x; index < end; index += gl_WorkGroupSize.x) {
            visit(index, uvec2(low, FIRST_VISIT.y + carry));
        }
        memoryBarrierBuffer();
        barrier();
    }
}
