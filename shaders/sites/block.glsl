// The order of a block's words, which gpu/internal/sites/wordorder.go describes. An Element is two Halves,
// one for each partner.
#if PLANES == 2
#define Element uvec4
#define Half uvec2
const uint BLOCK_ELEMENTS = 128u;
#else
#define Element uvec2
#define Half uint
const uint BLOCK_ELEMENTS = 128u * uint(PLANES);
#endif

const uint VECTOR_WORDS = 16u;
const uint PARTS = 16u >> DIM;

// Where element `index` of a face lies. The face is runs of `run` elements, `stride` apart.
uint inFace(uint index, uint first, uint run, uint stride) {
    uint runs = index / run;
    return first + runs * stride + (index - runs * run);
}

