/* The C library's functions over intervals. */
#include "certify/interval/curve.h"

#include <float.h>

/* glibc's manual lists each function's known error, and its test suite admits none above 9 units in
 * the last place. */
static const double LIBRARY_ULPS = 16;

static const crk_interval ONE = {1, 1};
static const crk_interval UNIT = {-1, 1};
static const crk_interval POSITIVE = {0, INFINITY};

crk_interval crk_library_value(double y) {
    const double error = LIBRARY_ULPS * crk_larger(DBL_EPSILON * fabs(y), DBL_MIN);
    if (isinf(y)) {
        return y > 0 ? crk_between(DBL_MAX / 2, y) : crk_between(y, -DBL_MAX / 2);
    }
    return crk_plus(crk_exactly(y), crk_between(-error, error));
}

/* At `exact` the function's value is 0 or 1, as IEC 60559 requires. */
static crk_interval at(double (*function)(double), double x, double exact) {
    return x == exact ? crk_exactly(function(x)) : crk_library_value(function(x));
}

static crk_interval monotone(double (*function)(double), crk_interval x, double exact) {
    const crk_interval first = at(function, x.low, exact);
    return crk_is_point(x) ? first : crk_hull(first, at(function, x.high, exact));
}

static crk_interval exponential(crk_interval x) {
    return crk_meet(monotone(exp, x, 0), POSITIVE);
}

static crk_interval square(crk_interval x) {
    return crk_whole_power(x, 2);
}

/* Whether x may hold (phase + k period) pi for a whole k. */
static bool meets(crk_interval x, double phase, double period) {
    const crk_interval turns =
        crk_scaled(1 / period, crk_minus(crk_over(x, crk_library_value(M_PI)), crk_exactly(phase)));
    return ceil(turns.low) <= turns.high;
}

/* sin or cos, whose crests are at `crest` pi. */
static crk_interval wave(double (*function)(double), crk_interval x, double crest) {
    if (!crk_is_bounded(x)) {
        return UNIT;
    }
    const crk_interval ends = crk_meet(monotone(function, x, 0), UNIT);
    return crk_is_point(x) ? ends
                           : crk_between(meets(x, crest + 1, 2) ? -1 : ends.low,
                                         meets(x, crest, 2) ? 1 : ends.high);
}

static crk_interval hyperbolic_cosine(crk_interval x) {
    return crk_meet(monotone(cosh, crk_absolute(x), 0), crk_between(1, INFINITY));
}

static crk_curve smooth(crk_interval value, crk_interval slope) {
    return (crk_curve){.value = value, .slope = slope};
}

crk_curve crk_curve_undefined(void) {
    return (crk_curve){crk_anything(), crk_anything(), CRK_FLAW_DOMAIN, false};
}

/* The slope is 1/run. */
static crk_curve with_run(crk_interval value, crk_interval run) {
    return (crk_curve){value, crk_over(ONE, run), 0, crk_holds(run, 0)};
}

static crk_curve logarithm(double (*function)(double), crk_interval x, double exact,
                           crk_interval run) {
    return run.low > 0 ? with_run(monotone(function, x, exact), run) : crk_curve_undefined();
}

static crk_curve arcsine(double (*function)(double), crk_interval x, double sign) {
    const crk_interval run = crk_scaled(sign, crk_root(crk_minus(ONE, square(x))));
    return crk_magnitude(x) <= 1 ? with_run(monotone(function, x, sign > 0 ? 0 : 1), run)
                                 : crk_curve_undefined();
}

static crk_curve tangent(crk_interval x) {
    if (meets(x, 0.5, 1)) {
        return crk_curve_undefined();
    }
    const crk_interval value = monotone(tan, x, 0);
    return smooth(value, crk_plus(ONE, square(value)));
}

static crk_interval bell(crk_interval x) {
    return crk_times(crk_library_value(M_2_SQRTPI), exponential(crk_negated(square(x))));
}

crk_curve crk_curve_elementary(crk_function function, crk_interval x) {
    switch (function) {
    case CRK_FUNCTION_exp:
        return smooth(exponential(x), exponential(x));
    case CRK_FUNCTION_expm1:
        return smooth(crk_meet(monotone(expm1, x, 0), crk_between(-1, INFINITY)), exponential(x));
    case CRK_FUNCTION_log:
        return logarithm(log, x, 1, x);
    case CRK_FUNCTION_log1p:
        return logarithm(log1p, x, 0, crk_plus(ONE, x));
    case CRK_FUNCTION_log10:
        return logarithm(log10, x, 1, crk_times(crk_library_value(M_LN10), x));
    case CRK_FUNCTION_sin:
        return smooth(wave(sin, x, 0.5), wave(cos, x, 0));
    case CRK_FUNCTION_cos:
        return smooth(wave(cos, x, 0), crk_negated(wave(sin, x, 0.5)));
    case CRK_FUNCTION_tan:
        return tangent(x);
    case CRK_FUNCTION_asin:
        return arcsine(asin, x, 1);
    case CRK_FUNCTION_acos:
        return arcsine(acos, x, -1);
    case CRK_FUNCTION_atan:
        return with_run(monotone(atan, x, 0), crk_plus(ONE, square(x)));
    case CRK_FUNCTION_sinh:
        return smooth(monotone(sinh, x, 0), hyperbolic_cosine(x));
    case CRK_FUNCTION_cosh:
        return smooth(hyperbolic_cosine(x), monotone(sinh, x, 0));
    case CRK_FUNCTION_tanh:
        return with_run(crk_meet(monotone(tanh, x, 0), UNIT), square(hyperbolic_cosine(x)));
    case CRK_FUNCTION_erf:
        return smooth(crk_meet(monotone(erf, x, 0), UNIT), bell(x));
    case CRK_FUNCTION_erfc:
        return smooth(crk_meet(monotone(erfc, x, 0), crk_between(0, 2)), crk_negated(bell(x)));
    case CRK_FUNCTION_sqrt:
        return x.low >= 0 ? with_run(crk_root(x), crk_scaled(2, crk_root(x)))
                          : crk_curve_undefined();
    default:
        return crk_curve_undefined();
    }
}

static crk_interval power_at(double x, double exponent) {
    const bool exact = x == 0 || x == 1 || exponent == 0;
    return exact ? crk_exactly(pow(x, exponent)) : crk_library_value(pow(x, exponent));
}

/* False where the power may not exist. For x >= 0 it is monotone in each argument. */
static bool power(crk_interval x, crk_interval exponent, crk_interval *value) {
    const double n = exponent.low;
    if (n < 0 && crk_holds(x, 0)) {
        return false;
    }
    if (crk_is_point(exponent) && n == floor(n) && fabs(n) <= INT32_MAX) {
        *value = crk_whole_power(n < 0 ? crk_over(ONE, x) : x, (unsigned)fabs(n));
        return true;
    }
    if (x.low < 0) {
        return false;
    }
    const crk_interval left = crk_hull(power_at(x.low, n), power_at(x.low, exponent.high));
    const crk_interval right = crk_hull(power_at(x.high, n), power_at(x.high, exponent.high));
    *value = crk_meet(crk_hull(left, right), POSITIVE);
    return true;
}

crk_curve crk_curve_power(crk_interval x, crk_interval exponent) {
    crk_curve curve = smooth(ONE, crk_exactly(0));
    if (!power(x, exponent, &curve.value)) {
        return crk_curve_undefined();
    }
    if (!crk_is_zero(exponent)) {
        curve.steep = !power(x, crk_minus(exponent, ONE), &curve.slope);
        curve.slope = curve.steep ? crk_anything() : crk_times(exponent, curve.slope);
    }
    return curve;
}
