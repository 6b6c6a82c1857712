// What a kernel knows of its site on a landscape: a stencil.Tag. Only the split kernels have one.
//
// For a landscape the host defines TAGS, the binding of a chunk's tags.

#ifdef TAGS
layout(std430, binding = TAGS) readonly buffer Tags { uint tags[]; };

uint tag;

// Reports whether the site is inside.
bool loadTag(uint i) {
    tag = tags[i / 4u] >> 8u * (i % 4u);
    return (tag & 0x80u) != 0u;
}

#define KIND (tag & 15u)
#define NEIGHBOURS (tag >> 4 & 7u)
#else
#define NEIGHBOURS uint(2 * DIM)
#endif

#define WALLS (uint(2 * DIM) - NEIGHBOURS)
