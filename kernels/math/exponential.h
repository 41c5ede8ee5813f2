/* exp, expm1 and tanh. A call to a math library costs more than a small model or layer, and makes
 * the caller save every register. exp is good to 2 units in the last place, and the others to 4. */

#if MANY_EXPONENTIALS
#define EXP_FUNCTION SUBROUTINE
#else
#define EXP_FUNCTION FUNCTION
#endif

/* Chebyshev fits of (e^r - 1 - r) / r^2 for |r| up to log(2) / 2. */
#if SINGLE
TABLE scalar EXP_SERIES[] = {0.500000001F,   0.166666667F,   0.0416664642F,
                             0.00833331084F, 0.00139337307F, 0.000198910805F};
#else
TABLE scalar EXP_SERIES[] = {0.5000000000000001,     0.16666666666666669,    0.041666666666623824,
                             0.008333333333330039,   0.0013888888917367081,  0.00019841269863171557,
                             2.4801521057868204e-05, 2.7557268276905696e-06, 2.7620201591031547e-07,
                             2.5100472505694996e-08};
#endif

/* e^x is 2 * half * (1 + rest). `half` is a power of 2, which is finite wherever e^x is. */
typedef struct Exponential {
    real half;
    real rest;
} Exponential;

FUNCTION Exponential split_exponential(real x) {
    enum {
        FRACTION_BITS = BY_PRECISION(23, 52),
        BIAS = BY_PRECISION(127, 1023),
        TERMS = sizeof EXP_SERIES / sizeof *EXP_SERIES
    };
    /* Adding this rounds to an integer, and leaves the exponent of `half` in the lowest bits. */
    const real shift = splat(1.5 * (1LL << FRACTION_BITS) + BIAS - 1);
    const real shifted = mad(x, splat(1.4426950408889634), shift);
    const real twos = shifted - shift;
    /* log 2 in two parts, the first so short that its product is exact. */
    const real r =
        minus_mad(twos, splat(1.4286068203094173e-6), minus_mad(twos, splat(0.693145751953125), x));
    const real square = r * r;
    /* Two short chains finish sooner than one. */
    real even = splat(EXP_SERIES[TERMS - 2]);
    real odd = splat(EXP_SERIES[TERMS - 1]);
    UNROLL
    for (int k = TERMS - 4; k >= 0; k -= 2) {
        even = mad(even, square, splat(EXP_SERIES[k]));
        odd = mad(odd, square, splat(EXP_SERIES[k + 1]));
    }
    const Exponential parts = {from_bits(bits_of(shifted) << FRACTION_BITS),
                               mad(mad(odd, r, even), square, r)};
    return parts;
}

/* Keeps NaN. */
FUNCTION real clamp(real x, scalar low, scalar high) {
    return smaller(splat(high), larger(splat(low), x));
}

/* At these ends `half` is 0, and the product overflows. */
FUNCTION Exponential split_any_exponential(real x) {
    return split_exponential(clamp(x, BY_PRECISION(-87.3F, -708.4), BY_PRECISION(88.8F, 709.9)));
}

FUNCTION real join_exponential(Exponential e) {
    return e.half * mad(e.rest, splat(2), splat(2));
}

/* For an x at which twice `half` is finite. */
FUNCTION real join_less_one(Exponential e) {
    const real scale = e.half + e.half;
    return mad(scale, e.rest, scale - ONE);
}

EXP_FUNCTION real own_exp(real x) {
    return join_exponential(split_any_exponential(x));
}

EXP_FUNCTION real own_expm1(real x) {
    const Exponential e = split_any_exponential(x);
    return select(x < splat(80), join_less_one(e), join_exponential(e));
}

/* A minimax fit of tanh(x) / x on [0, 9], good to 2e-8. It is cheaper than an exponential. By 10
 * it has passed 1, so that tanh ends at exactly 1. */
FUNCTION real rational_tanh(real unbounded) {
    const real x = clamp(unbounded, -10, 10);
    const real s = x * x;
    real above = mad(splat(1.3419825e-08F), s, splat(2.0661264e-05F));
    real below = mad(splat(7.8047304e-07F), s, splat(0.00032910384F));
    above = mad(mad(mad(above, s, splat(0.0034989961F)), s, splat(0.1338398F)), s, ONE);
    below = mad(mad(mad(below, s, splat(0.025890207F)), s, splat(0.467173F)), s, ONE);
    return clamp(x * above / below, -1, 1);
}

EXP_FUNCTION real own_tanh(real x) {
    if (SINGLE) {
        return rational_tanh(x);
    }
    const real rise = join_less_one(split_exponential(clamp(x + x, -40, 40)));
    return rise / (rise + splat(2));
}
