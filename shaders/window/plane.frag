// A grid of cells, whose rows lie rowCells apart. Row 0 is at the bottom, unless the grid is the
// ring buffer of a space-time plot: that has row `oldest` at the top, and `filled` rows so far.
uniform ivec2 cells;
uniform int rowCells, oldest, filled;

void main() {
    ivec2 at = clamp(ivec2(uv * vec2(cells)), ivec2(0), cells - 1);
    if (filled > 0) {
        int age = cells.y - 1 - at.y;
        if (age >= filled) discard;
        at.y = (oldest + age) % cells.y;
    }
    int cell = at.y * rowCells + at.x;
    colour = vec4(layered ? tinted(strengthsAt(cell)) : classes[stateAt(cell)], 1.0);
}
