// A pass does one thing to some pairs of sheets: a visit, or a part of a rotation. Its items touch no
// word that another writes. gpu/internal/sites/pass.go has the same kinds and fields.
#define VISIT 0u
#define ROTATE_IN_WORD 1u
#define COPY_FACE 2u
#define ROTATE_ACROSS 3u
#define LOAD_BAND 4u
#define STORE_BAND 5u

struct Pass {
    uint kind, sheet, haloPairs, lastAxis;
    // It does `items` of the `period` in a pair (a visit) or in a sheet (any other kind), going round from `first` on.
    uint first, items, period;
    // A visit has its number and colour here, and the others the run and stride of their face.
    uvec2 which;
    uvec3 rotation;
};

// llvmpipe's time goes to loading and storing components, whatever their size. So it gets the same bytes in wider ones.
#if !defined(WIDE_LOADS) || !defined(GL_ARB_gpu_shader_int64)
#define Stored Element
#define loaded(element) element
#define stored(element) element
#else
uvec2 loaded(uint64_t wide) { return uvec2(uint(wide), uint(wide >> 32)); }
uint64_t stored(uvec2 words) { return uint64_t(words.y) << 32 | uint64_t(words.x); }
#if PLANES == 2
#define Stored u64vec2
uvec4 loaded(u64vec2 wide) { return uvec4(loaded(wide.x), loaded(wide.y)); }
u64vec2 stored(uvec4 words) { return u64vec2(stored(words.xy), stored(words.zw)); }
#else
#define Stored uint64_t
#endif
#endif

// The lower and the upper sheets of the pairs. Both are one buffer, except for a pair that joins two chunks.
layout(std430, binding = 0) COHERENT buffer Low { Stored low[]; };
layout(std430, binding = 1) COHERENT buffer High { Stored high[]; };

uniform uint args[48];
#define KEY uvec2(args[0], args[1])
#define FIRST_VISIT uvec2(args[2], args[3])
#define GROUPS args[4]
#define ROW_BLOCKS args[5]
#define ROWS args[6]
#define SCRATCH_STRIDE args[7]
// The chunk's first slab and its number of sheets, and whether it ends the lattice.
#define FIRST_SLAB args[8]
#define SHEETS args[9]
#define IS_LAST_CHUNK (args[10] != 0u)
// The dispatch has PAIRS pairs of sheets from FIRST_SHEET on.
#define FIRST_SHEET args[11]
#define PAIRS args[12]
// Twelve arguments differ between split.glsl and fused.glsl, and the rule's parameters follow.
#define own(i) args[13 + i]
#define param(i) args[25 + i]

#define SHEET_ELEMENTS ((ROWS * ROW_BLOCKS << (DIM - 1)) * BLOCK_ELEMENTS)
const uint IN_PLACE = 0xFFFFFFFFu;

// A band is `pairs` pairs of sheets from one of the chunk's sheets on. They lie in place, or from sheet `copy` of a copy on.
struct Band { uint sheet, pairs, copy; };

// The number in the chunk of a band's sheet i.
uint sheetInChunk(Band band, uint i) {
    uint sheet = band.sheet + i;
    return sheet < SHEETS ? sheet : sheet - SHEETS;
}

uint sheetInMemory(Band band, uint i) {
    return band.copy == IN_PLACE ? sheetInChunk(band, i) : band.copy + i;
}

Band skipSheets(Band band, uint sheets, uint pairs) {
    return Band(sheetInChunk(band, sheets), pairs, band.copy == IN_PLACE ? IN_PLACE : band.copy + sheets);
}

// The part of a band that a pass works on. The last axis has its face in one pair of the lattice: the last.
Band partOf(Pass pass, Band band) {
    band = skipSheets(band, pass.sheet, band.pairs + pass.haloPairs);
    if (pass.lastAxis == 0u) return band;
    uint toLast = SHEETS - 1u - band.sheet;
    return skipSheets(band, toLast, IS_LAST_CHUNK && toLast < 2u * band.pairs ? 1u : 0u);
}

uint itemsOf(Pass pass, Band part) {
    return pass.items * part.pairs * (pass.kind == VISIT || pass.lastAxis != 0u ? 1u : 2u);
}

// Splits the number of an item into a pair or sheet, and the item within it.
uvec2 locateItem(Pass pass, uint index) {
    uint unit = index / pass.items, item = pass.first + (index - unit * pass.items);
    return uvec2(unit, item < pass.period ? item : item - pass.period);
}
