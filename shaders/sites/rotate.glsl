// Rotates the face of a sheet, and bridges its gaps. An item is eight elements, VECTOR_WORDS apart,
// so that an invocation has several loads under way at once.
layout(std430, binding = 2) COHERENT buffer Scratch { Half scratch[]; };
// Masks of lanes: the short ones of each axis, and then those that wrap in each rotation across words.
layout(std430, binding = 3) readonly buffer Masks { uint masks[]; };
// The far end of the last axis's bridge: the lattice's sheet 2 or its stand-in, or the copies of all bands.
layout(std430, binding = 4) COHERENT buffer Far { Stored far[]; };

const uint ITEM_ELEMENTS = 8u;
#define eachElement(i) for (uint i = 0u; i < ITEM_ELEMENTS; i++)

// An item's sheet in its band, and its first element in the face, in the sheet and in scratch memory.
struct FaceItem { uint sheet, inFace, inSheet, inScratch; };

FaceItem locateInFace(Pass pass, Band part, uint index) {
    uvec2 item = locateItem(pass, index);
    uint sheet = item.x + uint(pass.onlySheet != ALL_SHEETS);
    uint inFace = item.y / VECTOR_WORDS * VECTOR_WORDS * ITEM_ELEMENTS + item.y % VECTOR_WORDS, inSheet = inFace;
    // A face is consecutive blocks, except that along x in 3D it has one of each half row.
    if (DIM == 3 && pass.which.x == 0u) inSheet += inFace / BLOCK_ELEMENTS * (2u * COLUMNS - 1u) * BLOCK_ELEMENTS;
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

// The bridge joins an item of the face to the same item of the next position: its far end.
FaceItem farEnd(uint axis, FaceItem item) {
    item.inSheet += (axis == 0u ? 1u : 4u * COLUMNS) * BLOCK_ELEMENTS;
    return item;
}

uint inFar(Band part, FaceItem item) {
    return (part.copy == IN_PLACE ? 0u : (part.copy + 3u) * SHEET_ELEMENTS) + item.inSheet;
}

void loadFarEnd(uint axis, Band part, FaceItem item, out Element elements[ITEM_ELEMENTS]) {
    if (axis == uint(DIM - 1)) {
        eachElement(i) elements[i] = loaded(far[inFar(part, item) + i * VECTOR_WORDS]);
    } else {
        loadItem(part, farEnd(axis, item), elements);
    }
}

void storeFarEnd(uint axis, Band part, FaceItem item, Element elements[ITEM_ELEMENTS]) {
    if (axis == uint(DIM - 1)) {
        eachElement(i) far[inFar(part, item) + i * VECTOR_WORDS] = stored(elements[i]);
    } else {
        storeItem(part, farEnd(axis, item), elements);
    }
}

void copyShortLanes(uint axis, FaceItem item, Element from[ITEM_ELEMENTS], inout Element to[ITEM_ELEMENTS]) {
    eachElement(i) {
        uint at = axis * LANE_WORDS + 2u * i % PARTS * VECTOR_WORDS + item.inFace % VECTOR_WORDS;
        Element isShort = Element(Half(masks[at]), Half(masks[at + VECTOR_WORDS]));
        to[i] = (from[i] & isShort) | (to[i] & ~isShort);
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

// Adds to `lanes` some bits of word `word` of all lanes, for each site of the block at `block`.
void takeWord(inout Half lanes[SITES], uint block, uint word, uint right, uint left, uint mask) {
    if (mask == 0u || word >= LANE_WORDS) return;
    uint part = word / VECTOR_WORDS, at = 2u * (block + part / 2u * VECTOR_WORDS + word % VECTOR_WORDS) + part % 2u;
    for (uint site = 0u; site < SITES; site++) lanes[site] |= (scratch[at + site * LANE_WORDS] >> right << left) & mask;
}

// The same for the 32 lanes that lie `offset` lanes further on, which may be negative.
void takeLanes(inout Half lanes[SITES], uint block, uint word, uint offset, uint mask) {
    uint first = word + uint(int(offset) >> 5), bits = offset & 31u;
    takeWord(lanes, block, first, bits, 0u, mask);
    if (bits != 0u) takeWord(lanes, block, first + 1u, 0u, 32u - bits, mask);
}

// The rotation is where its wraps begin, the offset and the wrap offset.
void rotateAcross(uvec3 rotation, FaceItem item, out Element elements[ITEM_ELEMENTS]) {
    uint inVector = item.inFace % VECTOR_WORDS, block = item.inScratch - inVector;
    Half halves[PARTS][SITES];
    for (uint part = 0u; part < PARTS; part++) {
        uint word = part * VECTOR_WORDS + inVector, wrapping = masks[rotation.x + word];
        for (uint site = 0u; site < SITES; site++) halves[part][site] = Half(0u);
        takeLanes(halves[part], block, word, rotation.y, ~wrapping);
        takeLanes(halves[part], block, word, rotation.z, wrapping);
    }
    eachElement(i) elements[i] = Element(halves[2u * i % PARTS][2u * i / PARTS], halves[2u * i % PARTS + 1u][2u * i / PARTS]);
}

void rotate(Pass pass, Band part, uint index) {
    uint axis = pass.which.x, bridge = pass.which.y;
    FaceItem item = locateInFace(pass, part, index);
    Element face[ITEM_ELEMENTS], farElements[ITEM_ELEMENTS];
    if (pass.kind == ROTATE_ACROSS) rotateAcross(pass.rotation, item, face);
    else loadItem(part, item, face);
    if (bridge != NO_BRIDGE) loadFarEnd(axis, part, item, farElements);
    else eachElement(i) farElements[i] = Element(0u); // Left unset, they would hold registers through every visit.

    if (bridge == TO_FACE) copyShortLanes(axis, item, farElements, face);
    if (pass.kind == ROTATE_IN_WORD) rotateInWord(pass.rotation, face);
    if (pass.kind == COPY_FACE) copyToScratch(item, face);
    else storeItem(part, item, face);
    if (bridge == FROM_FACE) {
        copyShortLanes(axis, item, face, farElements);
        storeFarEnd(axis, part, item, farElements);
    }
}
