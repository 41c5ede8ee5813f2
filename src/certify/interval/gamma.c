/* lgamma over intervals. It is convex between its poles, so its slope, digamma, rises there. */
#include <float.h>

#include "certify/interval/curve.h"

static const crk_interval ONE = {1, 1};

/* Below its least value for x > 0, which it has at 1.4616. */
static const double LEAST = -0.12148629053585;

/* The asymptotic series errs by less than the first term that is left out, and in its direction
 * (DLMF 5.11.2 and 5.11(ii)). */
static crk_interval positive_digamma(crk_interval x) {
    enum { FAR = 24 };
    static const double divisors[] = {-252, 120, -12};
    crk_interval steps = {0, 0};
    while (x.low < FAR) {
        steps = crk_plus(steps, crk_over(ONE, x));
        x = crk_plus(x, ONE);
    }
    const crk_interval inverse = crk_over(ONE, x);
    const crk_interval square = crk_whole_power(inverse, 2);
    crk_interval series = {0, crk_quotient_up(1, 240)};
    for (size_t k = 0; k < sizeof divisors / sizeof *divisors; k++) {
        series = crk_plus(crk_over(ONE, crk_exactly(divisors[k])), crk_times(square, series));
    }
    series = crk_minus(crk_times(square, series), crk_scaled(0.5, inverse));
    return crk_minus(crk_plus(crk_curve_of(CRK_FUNCTION_log, x).value, series), steps);
}

static crk_interval digamma(double x) {
    if (x > 0) {
        return isinf(x) ? crk_between(DBL_MAX, x) : positive_digamma(crk_exactly(x));
    }
    const crk_interval pi = crk_library_value(M_PI);
    const crk_curve sine = crk_curve_of(CRK_FUNCTION_sin, crk_scaled(x - round(x), pi));
    return crk_minus(positive_digamma(crk_minus(ONE, crk_exactly(x))),
                     crk_times(pi, crk_over(sine.slope, sine.value)));
}

static crk_interval value_at(double x) {
    int sign = 0;
    return crk_library_value(lgamma_r(x, &sign));
}

crk_curve crk_curve_lgamma(crk_interval x) {
    if (x.low <= 0 && ceil(x.low) <= x.high) {
        return crk_curve_undefined();
    }
    const crk_interval left = value_at(x.low);
    crk_curve curve = {.value = crk_hull(left, value_at(x.high)),
                       .slope = crk_hull(digamma(x.low), digamma(x.high))};
    if (crk_holds(curve.slope, 0)) {
        /* It stays above its tangent at the left end. */
        const crk_interval run = crk_minus(x, crk_exactly(x.low));
        const double tangent = crk_plus(left, crk_times(digamma(x.low), run)).low;
        curve.value.low = crk_smaller(curve.value.low, x.low > 0 ? fmax(tangent, LEAST) : tangent);
    }
    return curve;
}
