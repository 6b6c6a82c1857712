// The order of a block's words, which gpu/internal/sites/wordorder.go describes. An Element is two Halves,
// one for each partner.
#if PLANES == 2
#define Element uvec4
#define Half uvec2
#define firstHalf(element) element.xy
#define secondHalf(element) element.zw
const uint BLOCK_ELEMENTS = 128u;
#else
#define Element uvec2
#define Half uint
#define firstHalf(element) element.x
#define secondHalf(element) element.y
const uint BLOCK_ELEMENTS = 128u * uint(PLANES);
#endif

const uint VECTOR_WORDS = 16u;
const uint PARTS = 16u >> DIM;
// The words that hold one site of all lanes. A mask of lanes has as many.
const uint LANE_WORDS = PARTS * VECTOR_WORDS;
