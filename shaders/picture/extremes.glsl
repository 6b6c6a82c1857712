// Finds each layer's lowest and highest value inside, with those below 0 taken as 0. Such floats have
// the order of their bits.
layout(local_size_x = 64) in;
layout(std430, binding = 0) readonly buffer Picture { int picture[]; };
layout(std430, binding = 1) buffer Extremes { uint extremes[]; };
layout(std430, binding = 2) readonly buffer Kinds { uint kinds[]; }; // a byte for each cell

// The number of cells, of layers, and of invocations, and whether there are kinds.
uniform uint args[4];

bool isOutside(uint cell) { return args[3] != 0u && (kinds[cell / 4u] >> cell % 4u * 8u & 0xffu) == 0xffu; }

void main() {
    for (uint layer = 0u; layer < args[1]; layer++) {
        uint low = ~0u, high = 0u;
        for (uint cell = invocationIndex(); cell < args[0]; cell += args[2]) {
            if (isOutside(cell)) continue;
            uint bits = uint(max(picture[layer * args[0] + cell], 0));
            low = min(low, bits);
            high = max(high, bits);
        }
        atomicMin(extremes[2u * layer], low);
        atomicMax(extremes[2u * layer + 1u], high);
    }
}
