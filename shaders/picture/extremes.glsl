// Finds each layer's lowest and highest finite value inside. Atomics take only integers, so it compares keys:
// a float's bits with the sign flipped, or all of them if it is negative, which have the order of the floats.
layout(local_size_x = 64) in;
layout(std430, binding = 0) readonly buffer Picture { uint picture[]; };
layout(std430, binding = 1) buffer Extremes { uint extremes[]; };
layout(std430, binding = 2) readonly buffer Kinds { uint kinds[]; }; // a byte for each cell

// The number of cells, of layers, and of invocations, and whether there are kinds.
uniform uint args[4];

const uint SIGN = 0x80000000u, EXPONENT = 0x7f800000u;

bool isOutside(uint cell) { return args[3] != 0u && (kinds[cell / 4u] >> cell % 4u * 8u & 0xffu) == 0xffu; }

void main() {
    for (uint layer = 0u; layer < args[1]; layer++) {
        uint low = ~0u, high = 0u;
        for (uint cell = invocationIndex(); cell < args[0]; cell += args[2]) {
            uint bits = picture[layer * args[0] + cell];
            if (isOutside(cell) || (bits & EXPONENT) == EXPONENT) continue;
            uint key = bits < SIGN ? bits | SIGN : ~bits;
            low = min(low, key);
            high = max(high, key);
        }
        atomicMin(extremes[2u * layer], low);
        atomicMax(extremes[2u * layer + 1u], high);
    }
}
