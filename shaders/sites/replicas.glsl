// Where the replicas of a small lattice lie. Each bit of a word is another replica, and each word of them
// has a lattice to itself, [block of the cell][slot / ROW_SLOTS][site of the block][slot % ROW_SLOTS][plane].
// A slot is a cell, or padding. The sites of a block lie a constant apart, which saves a register for each.
// gpu/internal/replicas/layout.go numbers the slots.
#if PLANES == 2
#define Element uvec2
const uint SITE_ELEMENTS = 1u;
#else
#define Element uint
const uint SITE_ELEMENTS = uint(PLANES);
#endif

const uint CORNERS = 1u << DIM;
const uint CELL_SITES = CORNERS * CORNERS;

uniform uint args[ARGS];
#define SLOTS args[0]
// The number of words of replicas in the buffer.
#define WORDS args[1]

// The place of a block's first site, counted in sites.
uint placeOf(uint word, uint block, uint slot) {
    return ((word * CORNERS + block) * SLOTS + slot - slot % ROW_SLOTS) * CORNERS + slot % ROW_SLOTS;
}
