// Rotates the face of a sheet: runs of elements, a stride apart. An item is eight elements, VECTOR_WORDS
// apart, so that an invocation has several loads under way at once.
layout(std430, binding = 2) COHERENT buffer Scratch { Half scratch[]; };
layout(std430, binding = 3) readonly buffer Wraps { uint wraps[]; };

const uint ITEM_ELEMENTS = 8u;
#define eachElement(i) for (uint i = 0u; i < ITEM_ELEMENTS; i++)

// An item's sheet in its band, and its first element in the face, in the sheet and in scratch memory.
struct FaceItem { uint sheet, inFace, inSheet, inScratch; };

FaceItem locateInFace(Pass pass, Band part, uint index) {
    uvec2 item = locateItem(pass, index);
    uint sheet = item.x + pass.lastAxis, inFace = item.y / VECTOR_WORDS * VECTOR_WORDS * ITEM_ELEMENTS + item.y % VECTOR_WORDS;
    uint runs = inFace / pass.which.x, inSheet = runs * pass.which.y + (inFace - runs * pass.which.x);
    // Each pair has its own scratch memory, with the upper sheet's face first.
    uint inScratch = sheetInMemory(part, sheet & ~1u) / 2u * SCRATCH_STRIDE + (~sheet & 1u) * ITEM_ELEMENTS * pass.period + inFace;
    return FaceItem(sheet, inFace, inSheet, inScratch);
}

void loadItem(Band part, FaceItem item, out Element elements[ITEM_ELEMENTS]) {
    uint at = sheetInMemory(part, item.sheet) * SHEET_ELEMENTS + item.inSheet;
    if (item.sheet % 2u == 0u) {
        eachElement(i) elements[i] = loaded(low[at + i * VECTOR_WORDS]);
    } else {
        eachElement(i) elements[i] = loaded(high[at + i * VECTOR_WORDS]);
    }
}

void storeItem(Band part, FaceItem item, Element elements[ITEM_ELEMENTS]) {
    uint at = sheetInMemory(part, item.sheet) * SHEET_ELEMENTS + item.inSheet;
    if (item.sheet % 2u == 0u) {
        eachElement(i) low[at + i * VECTOR_WORDS] = stored(elements[i]);
    } else {
        eachElement(i) high[at + i * VECTOR_WORDS] = stored(elements[i]);
    }
}

// For bits that stay in their words. The rotation is a mask, and the shifts to the left and right.
void rotateInWord(uvec3 rotation, inout Element elements[ITEM_ELEMENTS]) {
    eachElement(i) elements[i] = ((elements[i] << rotation.y) & rotation.x) | ((elements[i] >> rotation.z) & ~rotation.x);
}

// Bits that move between words are first copied, so that no item reads what another writes.
void copyToScratch(FaceItem item, Element elements[ITEM_ELEMENTS]) {
    eachElement(i) {
        uint at = 2u * (item.inScratch + i * VECTOR_WORDS);
        scratch[at] = firstHalf(elements[i]);
        scratch[at + 1u] = secondHalf(elements[i]);
    }
}

const uint SITES = 1u << DIM;
const uint GROUP_WORDS = PARTS * VECTOR_WORDS;

// Adds to `lanes` some bits of word `word` of all lanes, for each site of the block whose first group is at `block`.
void takeWord(inout Half lanes[SITES], uint block, uint word, uint right, uint left, uint mask) {
    if (mask == 0u || word >= GROUPS * GROUP_WORDS) return;
    uint part = word / VECTOR_WORDS % PARTS;
    uint at = 2u * (block + word / GROUP_WORDS * BLOCK_ELEMENTS + part / 2u * VECTOR_WORDS + word % VECTOR_WORDS) + part % 2u;
    for (uint site = 0u; site < SITES; site++) lanes[site] |= (scratch[at + site * GROUP_WORDS] >> right << left) & mask;
}

// The same for the 32 lanes that lie `offset` lanes further on, which may be negative.
void takeLanes(inout Half lanes[SITES], uint block, uint word, uint offset, uint mask) {
    uint first = word + uint(int(offset) >> 5), bits = offset & 31u;
    takeWord(lanes, block, first, bits, 0u, mask);
    if (bits != 0u) takeWord(lanes, block, first + 1u, 0u, 32u - bits, mask);
}

// The rotation is where its wraps begin, the offset and the wrap offset.
void rotateAcross(uvec3 rotation, FaceItem item, out Element elements[ITEM_ELEMENTS]) {
    uint group = item.inFace / BLOCK_ELEMENTS % GROUPS, inVector = item.inFace % VECTOR_WORDS;
    uint block = item.inScratch - inVector - group * BLOCK_ELEMENTS;
    Half halves[PARTS][SITES];
    for (uint part = 0u; part < PARTS; part++) {
        uint word = group * GROUP_WORDS + part * VECTOR_WORDS + inVector, wrapping = wraps[rotation.x + word];
        for (uint site = 0u; site < SITES; site++) halves[part][site] = Half(0u);
        takeLanes(halves[part], block, word, rotation.y, ~wrapping);
        takeLanes(halves[part], block, word, rotation.z, wrapping);
    }
    eachElement(i) elements[i] = Element(halves[2u * i % PARTS][2u * i / PARTS], halves[2u * i % PARTS + 1u][2u * i / PARTS]);
}

void rotate(uint kind, Pass pass, Band part, uint index) {
    FaceItem item = locateInFace(pass, part, index);
    Element elements[ITEM_ELEMENTS];
    if (kind == ROTATE_ACROSS) rotateAcross(pass.rotation, item, elements);
    else loadItem(part, item, elements);
    if (kind == ROTATE_IN_WORD) rotateInWord(pass.rotation, elements);
    if (kind == COPY_FACE) copyToScratch(item, elements);
    else storeItem(part, item, elements);
}
