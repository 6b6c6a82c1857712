// A work group takes a band of sheets through a script of passes, which gpu/internal/sites/script.go writes.
#define COHERENT coherent
layout(local_size_x = GROUP_SIZE) in;

#include "sites/pass.glsl"
#include "sites/rotate.glsl"
#include "sites/visit.glsl"

layout(std430, binding = 5) readonly buffer Script { uvec4 script[]; };
// Bands with halos are copies. They are loaded from one lattice and stored in another.
layout(std430, binding = 6) readonly buffer Before { Element before[]; };
layout(std430, binding = 7) writeonly buffer After { Element after[]; };

#define FIRST_PASS own(0)
#define END_PASS own(1)
#define BAND_PAIRS own(2)
// The room for the copy of a band, or 0 for bands in place.
#define COPY_SHEETS own(3)

void moveBand(Pass pass, Band part, uint index) {
    FaceItem item = locateInFace(pass, part, index);
    uint at = sheetInChunk(part, item.sheet) * SHEET_ELEMENTS + item.inSheet;
    Element elements[ITEM_ELEMENTS];
    if (pass.kind == LOAD_BAND) {
        eachElement(i) elements[i] = before[at + i * VECTOR_WORDS];
        storeItem(part, item, elements);
    } else {
        loadItem(part, item, elements);
        eachElement(i) after[at + i * VECTOR_WORDS] = elements[i];
    }
}

void main() {
    uint firstPair = groupIndex() * BAND_PAIRS;
    Band band = Band((FIRST_SHEET + 2u * firstPair) % SHEETS, min(BAND_PAIRS, PAIRS - firstPair),
                     COPY_SHEETS == 0u ? IN_PLACE : groupIndex() * COPY_SHEETS);
    for (uint number = FIRST_PASS; number < END_PASS; number++) {
        uvec4 a = script[3u * number], b = script[3u * number + 1u], c = script[3u * number + 2u];
        Pass pass = Pass(a.x, a.y, a.z, a.w, b.x, b.y, b.z, uvec2(b.w, c.x), c.yzw);
        Band part = partOf(pass, band);
        for (uint index = gl_LocalInvocationID.x; index < itemsOf(pass, part); index += gl_WorkGroupSize.x) {
            if (pass.kind == VISIT) visit(pass, part, index);
            else if (pass.kind < LOAD_BAND) rotate(pass, part, index);
            else moveBand(pass, part, index);
        }
        memoryBarrierBuffer();
        barrier();
    }
}
