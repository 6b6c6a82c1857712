// A pass does one thing to some pairs of sheets: a visit, or a part of a rotation. Its items touch no
// word that another writes. gpu/internal/sites/pass.go has the same kinds and fields.
#define VISIT 0u
#define ROTATE_IN_WORD 1u
#define COPY_FACE 2u
#define ROTATE_ACROSS 3u
#define LOAD_BAND 4u
#define STORE_BAND 5u

#define NO_BRIDGE 0u
#define TO_FACE 1u
#define FROM_FACE 2u

#define ALL_SHEETS 0xFFFFFFFFu

struct Pass {
    uint kind, sheet, haloPairs, onlySheet;
    // It does `items` of the `period` in a pair (a visit) or in a sheet (any other kind), going round from `first` on.
    uint first, items, period;
    // A visit has its number and colour here, and the others their axis and bridge.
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
#define COLUMNS args[4]
#define ROWS args[5]
#define SCRATCH_STRIDE args[6]
// The chunk's first slab and its number of sheets, and whether it ends the lattice.
#define FIRST_SLAB args[7]
#define SHEETS args[8]
#define IS_LAST_CHUNK (args[9] != 0u)
// The dispatch has PAIRS pairs of sheets from FIRST_SHEET on.
#define FIRST_SHEET args[10]
#define PAIRS args[11]
// Twelve arguments differ between split.glsl and fused.glsl, and the rule's parameters follow.
#define own(i) args[12 + i]
#ifdef STEP_PARAMS
// If they are many, they lie behind the masks: from FIRST_PARAM on, and STEP_PARAMS further for each step.
#define FIRST_PARAM args[24]
#define param(i) masks[paramsOfStep + i]
uint paramsOfStep = 0u;
#else
#define param(i) args[24 + i]
#endif

#define SHEET_ELEMENTS ((ROWS * COLUMNS << (DIM - 1)) * BLOCK_ELEMENTS)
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

// The part of a band that a pass works on. For only one sheet of the lattice, that is the pair
// in which it is the upper. Sheet 0 is then found beyond the end of the last chunk.
Band partOf(Pass pass, Band band) {
    band = skipSheets(band, pass.sheet, band.pairs + pass.haloPairs);
    if (pass.onlySheet == ALL_SHEETS) return band;
    // A sheet before the band comes out as very far.
    uint toSheet = (pass.onlySheet == 0u ? SHEETS : pass.onlySheet) - band.sheet;
    // A copy that ends before sheet 2 cannot bridge. Its halo is wide enough to lose the pair.
    uint toFarEnd = band.copy != IN_PLACE && pass.which.y != NO_BRIDGE ? 2u : 0u;
    return skipSheets(band, toSheet - 1u, IS_LAST_CHUNK && toSheet + toFarEnd < 2u * band.pairs ? 1u : 0u);
}

uint itemsOf(Pass pass, Band part) {
    return pass.items * part.pairs * (pass.kind == VISIT || pass.onlySheet != ALL_SHEETS ? 1u : 2u);
}

// Splits the number of an item into a pair or sheet, and the item within it.
uvec2 locateItem(Pass pass, uint index) {
    uint unit = index / pass.items, item = pass.first + (index - unit * pass.items);
    return uvec2(unit, item < pass.period ? item : item - pass.period);
}
