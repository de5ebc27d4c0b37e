/* Sine and cosine from plain arithmetic, so that they run in lanes too. */

/* Up to here, a number of quarter turns times 28 bits of pi/2 is exact. */
#define LARGEST_ANGLE 5e7

/* The sine of an angle that is `further` quarter turns beyond x. */
INLINE Real shifted_sine(Real x, int further) {
    /* Cody and Waite's reduction to within pi/4 of zero, with pi/2 in four parts. */
    const Integer turns = to_integer(x * 0.6366197723675814 + 0.5), quadrant = turns + further;
    const Real n = to_real(turns);
    const Real r = x - n * 0x1.921fb54p+0 - n * 0x1.10b461p-30 - n * 0x1.a62633p-58 - n * 0x1.45c06e0e68948p-86;
    /* Taylor's series, in pairs of terms that need not wait for each other. */
    const Real r2 = r * r, r4 = r2 * r2, r8 = r4 * r4;
    const Real odd = r + r * r2 * ((-1 / 6. + r2 * (1 / 120.)) + r4 * (-1 / 5040. + r2 * (1 / 362880.))
        + r8 * ((-1 / 39916800. + r2 * (1 / 6227020800.)) + r4 * (-1 / 1307674368000.)));
    const Real even = 1 - (r2 * 0.5 - r4 * ((1 / 24. - r2 * (1 / 720.)) + r4 * (1 / 40320. - r2 * (1 / 3628800.))
        + r8 * ((1 / 479001600. - r2 * (1 / 87178291200.)) + r4 * (1 / 20922789888000.))));
    const Real value = pick((Mask)((quadrant & 1) == 0), odd, even);
    return pick((Mask)((quadrant & 2) == 0), value, -value);
}

INLINE Real sine(Real x) {
    const Mask large = (Mask)(magnitude(x) > LARGEST_ANGLE);
    const Real value = shifted_sine(x, 0);
    if (!any(large)) return value;
    return pick(large, call(sin, x), value);
}

INLINE Real cosine(Real x) {
    const Mask large = (Mask)(magnitude(x) > LARGEST_ANGLE);
    const Real value = shifted_sine(x, 1);
    if (!any(large)) return value;
    return pick(large, call(cos, x), value);
}
