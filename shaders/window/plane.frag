// A grid of cells, whose rows lie rowCells apart. Row 0 is at the bottom, unless the grid is the
// ring buffer of a space-time plot: that has row `oldest` at the top, and `filled` rows so far.
uniform ivec2 cells;
uniform int rowCells, oldest, filled;
uniform bool outlined;

ivec2 cellUnder(vec2 point) { return clamp(ivec2(point * vec2(cells)), ivec2(0), cells - 1); }

// All rows of a space-time plot have the same kinds.
int kindUnder(vec2 point) {
    ivec2 at = cellUnder(point);
    return kindAt(filled > 0 ? at.x : at.y * cells.x + at.x);
}

vec3 shaded(int cell, int kind) {
    if (kindsAlone || kind == kindCount) return kindColours[kind];
    if (!layered) return stateAt(cell) == empty ? kindColours[kind] : classes[stateAt(cell)];
    vec2 strengths = strengthsAt(cell);
    if (ramped) return onRamp(strengths.x);
    return empty >= 0 && strengths == vec2(0.0) ? kindColours[kind] : tinted(strengths);
}

// The lines of figure.KindMap.Outline.
vec3 withOutline(vec3 behind, int kind, vec2 pixel) {
    const vec2 STEPS[4] = vec2[](vec2(-1.0, 0.0), vec2(1.0, 0.0), vec2(0.0, -1.0), vec2(0.0, 1.0));
    for (int i = 0; i < 4; i++) {
        int beside = kindUnder(uv + STEPS[i] * pixel);
        if (beside != kind && max(beside, kind) < kindCount) return vec3(kind < beside ? 1.0 : 0.0);
    }
    return behind;
}

void main() {
    vec2 pixel = fwidth(uv);
    ivec2 at = cellUnder(uv);
    if (filled > 0) {
        int age = cells.y - 1 - at.y;
        if (age >= filled) discard;
        at.y = (oldest + age) % cells.y;
    }
    int kind = kindUnder(uv);
    vec3 shade = shaded(at.y * rowCells + at.x, kind);
    colour = vec4(outlined ? withOutline(shade, kind, pixel) : shade, 1.0);
}
