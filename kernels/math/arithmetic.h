/* Arithmetic that the integrator and the generated model share. */

/* Loops over the states and the LU schedule are unrolled only while that is faster and compiles
 * quickly. The prelude has the limits. */
#if STATES <= MOST_UNROLLED_STATES
#define UNROLL_STATES UNROLL
#define LU_FUNCTION FUNCTION
#else
#define UNROLL_STATES UNROLL_TWICE
#define LU_FUNCTION SUBROUTINE
#endif
#if IMPLICIT || SPLIT || SLOPES > 7
#define UNROLL_SLOPES KEEP_LOOP
#else
#define UNROLL_SLOPES UNROLL
#endif
#define CONDITIONS (EVENTS + SURFACES)
#if CONDITIONS <= 4
#define UNROLL_CONDITIONS UNROLL
#else
#define UNROLL_CONDITIONS KEEP_LOOP
#endif
#if BUMPS <= 8
#define UNROLL_BUMPS UNROLL
#else
#define UNROLL_BUMPS KEEP_LOOP
#endif
#if WATCHED <= 4
#define UNROLL_FEATURES UNROLL
#else
#define UNROLL_FEATURES KEEP_LOOP
#endif
#define SMALL_FACTOR (LU_LISTED && LU_ENTRIES + LU_PRODUCTS + STATES <= MOST_UNROLLED_FACTOR)
#if SMALL_FACTOR
#define UNROLL_FACTOR UNROLL
#else
#define UNROLL_FACTOR KEEP_LOOP
#endif
#define SMALL_SOLVE (LU_LISTED && LU_ENTRIES + 2 * STATES <= MOST_UNROLLED_SOLVE)
#if SMALL_SOLVE
#define UNROLL_SOLVE UNROLL
#else
#define UNROLL_SOLVE KEEP_LOOP
#endif

#if LU_ENTRIES + 2 * STATES <= 60
#define SOLVE_FUNCTION FUNCTION
#else
#define SOLVE_FUNCTION SUBROUTINE
#endif
#if PARAMETERS <= 32
#define INPUT_FUNCTION FUNCTION
#else
#define INPUT_FUNCTION SUBROUTINE
#endif

#define ZERO splat(0)
#define ONE splat(1)
#define EPSILON BY_PRECISION(1.1920929e-7F, 2.220446049250313e-16)
#define TIME_EPSILON 2.220446049250313e-16
#define TINY BY_PRECISION(1e-36F, 1e-300)
#define LEAST_ATOL BY_PRECISION((float)CRK_LEAST_ATOL_SINGLE, CRK_LEAST_ATOL_DOUBLE)

/* The length of an array that may have no use. */
#define ROOM(count) ((count) > 0 ? (count) : 1)

/* `any`, for work that few steps have. */
#define SELDOM(chosen) __builtin_expect(any(chosen), 0)

FUNCTION mask is_nan(real a) {
    return unless(everywhere(true), a <= splat(INFINITE));
}

FUNCTION mask is_finite(real a) {
    return magnitude(a) < splat(INFINITE);
}

/* The sum of weights[j] * terms[j]. The weights are constants, so their zeros and ones cost
 * nothing. */
FUNCTION real weighted_sum(int count, const scalar *weights, const real *terms) {
    real sum = ZERO;
    bool empty = true;
    UNROLL
    for (int j = 0; j < count; j++) {
        if (weights[j] != 0) {
            sum = empty ? splat(weights[j]) * terms[j] : mad(splat(weights[j]), terms[j], sum);
            empty = false;
        }
    }
    return sum;
}

FUNCTION real combine(const scalar *weights, const real *stages) {
    return weighted_sum(STAGES, weights, stages);
}

/* A maximum of magnitudes that does not drop NaN: the sum carries it, and infinity too. */
typedef struct Maximum {
    real largest;
    real sum;
} Maximum;

FUNCTION Maximum maximum_start(void) {
    const Maximum none = {ZERO, ZERO};
    return none;
}

FUNCTION void maximum_add(Maximum *maximum, real value) {
    maximum->largest = larger(maximum->largest, value);
    maximum->sum += value;
}

FUNCTION real maximum_value(const Maximum *maximum) {
    return mad(maximum->sum, ZERO, maximum->largest);
}

/* a^(-1/n) to within 4%, for a >= 0. A float's bits are a piecewise linear logarithm of it. */
FUNCTION real rough_inverse_root(real a, int n) {
    enum { SHIFT = 12 };
    return splat(0.965) *
           from_bits(bits_of(ONE) - ((bits_of(a) - bits_of(ONE)) >> SHIFT) * ((1 << SHIFT) / n));
}

/* The model's comparisons give 1 or 0, and pass NaN on. */
#define DEFINE_LOGIC(type, suffix, as_mask)                                                        \
    FUNCTION type decide##suffix(mask yes, mask no, type if_yes, type if_no) {                     \
        return select##suffix(yes, if_yes,                                                         \
                              select##suffix(no, if_no, splat##suffix(NOT_A_NUMBER)));             \
    }                                                                                              \
    FUNCTION type truth##suffix(mask yes, mask no) {                                               \
        return decide##suffix(yes, no, splat##suffix(1), splat##suffix(0));                        \
    }                                                                                              \
    FUNCTION mask differ##suffix(type a, type b) {                                                 \
        return as_mask(a < b) | as_mask(a > b);                                                    \
    }                                                                                              \
    FUNCTION type less##suffix(type a, type b) {                                                   \
        return truth##suffix(as_mask(a < b), as_mask(a >= b));                                     \
    }                                                                                              \
    FUNCTION type less_equal##suffix(type a, type b) {                                             \
        return truth##suffix(as_mask(a <= b), as_mask(a > b));                                     \
    }                                                                                              \
    FUNCTION type equal##suffix(type a, type b) {                                                  \
        return truth##suffix(as_mask(a == b), differ##suffix(a, b));                               \
    }                                                                                              \
    FUNCTION type branch##suffix(type test, type yes, type no) {                                   \
        const type zero = splat##suffix(0);                                                        \
        return decide##suffix(differ##suffix(test, zero), as_mask(test == zero), yes, no);         \
    }

DEFINE_LOGIC(real, , (mask))
DEFINE_LOGIC(wide, _wide, narrow_mask)

FUNCTION real if_less(real a, real b, real yes, real no) {
    return decide(a < b, a >= b, yes, no);
}

FUNCTION real if_less_equal(real a, real b, real yes, real no) {
    return decide(a <= b, a > b, yes, no);
}

FUNCTION wide magnitude_wide(wide a) {
    return select_wide(narrow_mask(a < splat_wide(0)), -a, a);
}

/* fmod of formulas of the time t. No double may be a multiple of 0.1, yet an event waits for the
 * remainder to be 0. So it is 0 where only the spacing of the times keeps it from that. */
FUNCTION wide remainder_at(wide t, wide a, wide b) {
    const wide rest = CALL2_WIDE(fmod, a, b);
    if (EVENTS == 0) {
        return rest;
    }
    const wide most = splat_wide(1e6) * magnitude_wide(b);
    const wide clock = select_wide(narrow_mask(magnitude_wide(t) < most), magnitude_wide(t), most);
    const wide spacing = splat_wide(TIME_EPSILON) * (magnitude_wide(a) + clock);
    return select_wide(narrow_mask(magnitude_wide(rest) <= spacing), splat_wide(0), rest);
}

/* An infinite slope, as of sqrt at 0, would ruin Q. Any finite value serves. */
FUNCTION real finite_or_zero(real a) {
    return select(is_finite(a), a, ZERO);
}

/* A parameter or an initial value of one member. */
FUNCTION double input_of(const crk_input *column, long long member) {
    const long long place = member * column->stride;
    return column->single ? ((const float *)column->values)[place]
                          : ((const double *)column->values)[place];
}

/* The same for each lane's member. */
INPUT_FUNCTION wide read_input(const crk_input *inputs, wide_integer member, int input) {
    const crk_input column = inputs[input];
    if (column.stride == 0) {
        return splat_wide(input_of(&column, 0));
    }
    wide value = splat_wide(0);
    for (int lane = 0; lane < LANES; lane++) {
        LANE(value, lane) = input_of(&column, LANE(member, lane));
    }
    return value;
}
