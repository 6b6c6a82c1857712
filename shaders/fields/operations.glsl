// The operations of package rhs that arithmetic.glsl lacks. Only a user's own equations need them.

#define BIAS int(INFINITE_HEAD >> FRACTION_BITS + 1u)
#define NOT_A_NUMBER fromWords(0u, INFINITE_HEAD | SMALLEST_HEAD >> 1)

real powerOfTwo(real k) { return fromWords(0u, uint(int(k) + BIAS) << FRACTION_BITS); }

real exponentOf(real x) { return real(int(headOf(x) >> FRACTION_BITS) - BIAS); }

real mantissaOf(real x) { return fromWords(tailOf(x), headOf(x) & SMALLEST_HEAD - 1u | uint(BIAS) << FRACTION_BITS); }

bool isNotANumber(real x) { return magnitude(x) > INFINITE_HEAD; }

// GLSL promises a quotient or a root of doubles no more digits than one of floats. Each step of Newton's doubles those.
// A result that was right to begin with stays, and so equals the cpu's.
#define NEWTON_STEPS (BITS == 64 ? 2 : 0)

bool isRough(real residual, real value) { return abs(residual) > abs(value) * 1e-15 && magnitude(residual) < INFINITE_HEAD; }

real quotient(real a, real b) {
    precise real q = a / b;
    for (int i = 0; i < NEWTON_STEPS; i++) {
        precise real residual = a - q * b;
        if (isRough(residual, a)) q += residual / b;
    }
    return q;
}

real squareRoot(real a) {
    precise real root = sqrt(a);
    for (int i = 0; i < NEWTON_STEPS; i++) {
        precise real residual = a - root * root;
        if (root > 0 && isRough(residual, a)) root += residual / (root + root);
    }
    return a < 0 ? NOT_A_NUMBER : root;
}
