// One pass, with an invocation for each item. The host defines KIND and BRIDGE, and the pass is in the arguments.
#define COHERENT
layout(local_size_x = 64) in;

#include "sites/pass.glsl"
#include "sites/rotate.glsl"
#include "sites/visit.glsl"

void main() {
    Pass pass = Pass(KIND, own(1), own(2), own(3), own(4), own(5), own(6), uvec2(own(7), own(8)), uvec3(own(9), own(10), own(11)));
    if (KIND == VISIT) pass.onlySheet = ALL_SHEETS;
    else pass.which.y = BRIDGE;
    Band part = partOf(pass, Band(FIRST_SHEET, PAIRS, IN_PLACE));
    if (invocationIndex() >= itemsOf(pass, part)) return;
    if (KIND == VISIT) visit(pass, part, invocationIndex());
    else rotate(pass, part, invocationIndex());
}
