// The closed edges, and the kinds of the sites. CLOSED has a bit for each axis.
bool isClosed(uint axis) { return CLOSED != 0u && ((CLOSED >> axis) & 1u) != 0u; }

#ifdef HAS_KINDS
// A byte for each site of the chunk, and of the plane on either side of it.
layout(std430, binding = 5) readonly buffer Kinds { uint kindWords[]; };

// The lattice is a grid of sites or tiles, each with so many slots. The chunk begins at firstPlane.
uint kindAt(uvec3 at, uint slot, uvec3 grid, uint slots, uint firstPlane) {
    at[LAST_AXIS] = (at[LAST_AXIS] + 1u + grid[LAST_AXIS] - firstPlane) % grid[LAST_AXIS];
    uint index = (at.x + grid.x * (at.y + grid.y * at.z)) * slots + slot;
    return (kindWords[index / 4u] >> (8u * (index % 4u))) & 0xFFu;
}
#else
uint kindAt(uvec3 at, uint slot, uvec3 grid, uint slots, uint firstPlane) { return 0u; }
#endif
