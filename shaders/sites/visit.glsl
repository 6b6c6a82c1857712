// One colour's visit. An invocation handles 32 pairs of partners, whose neighbourhoods no other touches.
#include "common/random.glsl"

layout(local_size_x = 64) in;
layout(std430, binding = 0) buffer Low { Element low[]; };
layout(std430, binding = 1) buffer High { Element high[]; };

uniform uint args[32];
#define key uvec2(args[0], args[1])
#define visitNumber uvec2(args[2], args[3])
#define firstSlab args[4]
#define slabs args[5]
#define firstLowSheet args[6]
#define firstHighSheet args[7]
#define wrappingSheet args[8]
#define colour args[9]
#define groups args[10]
#define rowBlocks args[11]
#define rows args[12]
#define param(i) args[13 + i]

// The model's rule, printed from its circuit in internal/scheme/checkerboard. The engine appends it
// to this file: for Lipowski's model it is generated_lipowski1d.glsl, 2d or 3d.
void applyRule(uint corner[1 << DIM], uvec4 stream);

void main() {
    uint slab = invocationIndex() / (rows * rowBlocks * VECTOR_WORDS);
    if (slab >= slabs) return;
    uint word = invocationIndex() - slab * rows * rowBlocks * VECTOR_WORDS;
    uint row = word / VECTOR_WORDS / rowBlocks;
    uint block = word / VECTOR_WORDS - row * rowBlocks;

    // The lower and upper half of the neighbourhood along each axis, in blocks.
    uvec2 x = uvec2(block, rowBlocks + block);
    if ((colour & 1u) != 0u) x = uvec2(x.y, block + groups >= rowBlocks ? block + groups - rowBlocks : block + groups);
    uvec2 y = 2u * row + (colour >> 1) + uvec2(0u, 1u);
    if (y.y == 2u * rows) y.y = 0u;
    y *= 2u * rowBlocks;
    uvec2 z = uvec2(firstLowSheet, firstHighSheet) + 2u * slab;
    if (z.y == wrappingSheet) z.y = 0u;
    z *= rows * rowBlocks << (DIM - 1);

    uint corner[1 << DIM];
    for (int k = 0; k < 1 << DIM; k++) {
        int inSheet = k & ((1 << (DIM - 1)) - 1);
        corner[k] = (z[k >> (DIM - 1)] + y[inSheet >> 1] + x[inSheet & 1]) * BLOCK_ELEMENTS + word % VECTOR_WORDS;
    }
    applyRule(corner, newStream(key, uvec4(word, firstSlab + slab, visitNumber)));
}
