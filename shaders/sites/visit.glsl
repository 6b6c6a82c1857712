// One colour's visit. An item is a word of 32 pairs of partners, whose neighbourhoods no other touches.
#include "common/random.glsl"

// The model's rule, printed from its circuit in internal/scheme/checkerboard. The engine appends it
// to the shader: for Lipowski's model it is generated_lipowski1d.glsl, 2d or 3d.
void applyRule(uint corner[1 << DIM], uvec4 stream);

void visit(Pass pass, Band part, uint index) {
    uvec2 item = locateItem(pass, index);
    uint sheet = 2u * item.x, word = item.y, colour = pass.which.y;
    uint row = word / VECTOR_WORDS / COLUMNS;
    uint column = word / VECTOR_WORDS - row * COLUMNS;

    // The lower and upper half of the neighbourhood along each axis, in blocks.
    uvec2 x = uvec2(column, COLUMNS + column);
    if ((colour & 1u) != 0u) x = uvec2(x.y, column + 1u == COLUMNS ? 0u : column + 1u);
    uvec2 y = 2u * row + (colour >> 1) + uvec2(0u, 1u);
    if (y.y == 2u * ROWS) y.y = 0u;
    y *= 2u * COLUMNS;
    uvec2 z = uvec2(sheetInMemory(part, sheet), sheetInMemory(part, sheet + 1u)) * (ROWS * COLUMNS << (DIM - 1));

    uint corner[1 << DIM];
    for (int k = 0; k < 1 << DIM; k++) {
        int inSheet = k & ((1 << (DIM - 1)) - 1);
        corner[k] = (z[k >> (DIM - 1)] + y[inSheet >> 1] + x[inSheet & 1]) * BLOCK_ELEMENTS + word % VECTOR_WORDS;
    }
#ifdef STEP_PARAMS
    paramsOfStep = FIRST_PARAM + pass.which.x / (2u << DIM) * STEP_PARAMS;
#endif
    uint carry, number = uaddCarry(FIRST_VISIT.x, pass.which.x, carry);
    applyRule(corner, newStream(KEY, uvec4(word, FIRST_SLAB + sheetInChunk(part, sheet) / 2u, number, FIRST_VISIT.y + carry)));
}
