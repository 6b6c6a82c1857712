// The right-hand side of the equations but for diffusion, times the length of a stage. Every kernel
// takes it from here. y is (prey, predators), and c is `careful` of arithmetic.glsl.
pair reaction(bool c, int stage, pair y) {
    real growth = rate(stage, 2), predation = rate(stage, 3), crowding = rate(stage, 4);
    real conversion = rate(stage, 5), death = rate(stage, 6);
    pair losses = negate(c, pair(predation, death));
    pair gain = add(c, pair(growth, losses.y), multiply(c, pair(losses.x, conversion), y.yx));
    return multiply(c, subtract(c, gain, multiply(c, pair(crowding, 0), y)), y);
}
