/* The ratios of graph/ratios.h over intervals. Where a ratio's slope is monotone the ends of an
 * interval decide, so the bounds are as close at the removable point as anywhere. */
#include "certify/interval/special.h"

#include <float.h>

#include "graph/ratios.h"

static const crk_interval ONE = {1, 1};

/* Within this of 0 the closed forms cancel, and the series is used. */
static const double NEAR = 0x1p-5;

typedef struct shape {
    /* Within this of 0 the slope is monotone, and so is the value on either side of 0. */
    double reach;
    /* For an infinite reach, all that each of the two can be. */
    crk_interval values;
    crk_interval slopes;
} shape;

static shape shape_of(crk_function function) {
    const crk_interval positive = {0, INFINITY};
    switch (function) {
    case CRK_FUNCTION_bernoulli:
        return (shape){INFINITY, positive, {-1, 0}};
    case CRK_FUNCTION_exprel:
        return (shape){INFINITY, positive, positive};
    case CRK_FUNCTION_sinhc:
        return (shape){INFINITY, {1, INFINITY}, crk_anything()};
    default:
        /* The slopes of sinc and tanhc turn at 2.08 and 0.92. */
        return (shape){function == CRK_FUNCTION_sinc ? 2 : 0.75, {-1, 1}, {-1, 1}};
    }
}

/* No coefficient exceeds 1, so the terms that are left out add up to less than 2 x^terms, and their
 * slopes to less than twice the first one's. */
static crk_curve by_series(const crk_ratio *ratio, crk_interval x) {
    const crk_interval rounding = {1 - DBL_EPSILON, 1 + DBL_EPSILON};
    crk_curve curve = {.value = {-2, 2}, .slope = {-2.0 * ratio->terms, 2.0 * ratio->terms}};
    for (int k = ratio->terms - 1; k > 0; k--) {
        const crk_interval coefficient = crk_scaled(ratio->series[k], rounding);
        curve.value = crk_plus(coefficient, crk_times(x, curve.value));
        curve.slope = crk_plus(crk_scaled(k, coefficient), crk_times(x, curve.slope));
    }
    curve.value = crk_plus(ONE, crk_times(x, curve.value));
    return curve;
}

/* For an x without 0. */
static crk_curve by_closed_form(crk_function function, crk_interval x) {
    if (function == CRK_FUNCTION_bernoulli && x.high < 0) {
        const crk_curve mirror = by_closed_form(function, crk_negated(x));
        return (crk_curve){.value = crk_minus(mirror.value, x),
                           .slope = crk_negated(crk_plus(ONE, mirror.slope))};
    }
    const crk_curve of = crk_curve_elementary(crk_ratio_of(function)->of, x);
    if (function == CRK_FUNCTION_bernoulli) {
        const crk_interval value = crk_over(x, of.value);
        const crk_interval rest = crk_minus(ONE, crk_plus(value, x));
        return (crk_curve){.value = value, .slope = crk_times(value, crk_over(rest, x))};
    }
    const crk_interval value = crk_over(of.value, x);
    return (crk_curve){.value = value, .slope = crk_over(crk_minus(of.slope, value), x)};
}

/* Only a convex ratio has an infinite reach, so its slope is least on the left. */
static crk_curve at_infinity(crk_function function, shape known, double x) {
    const bool vanishes = function == (x > 0 ? CRK_FUNCTION_bernoulli : CRK_FUNCTION_exprel);
    const double slope = x > 0 ? known.slopes.high : known.slopes.low;
    return (crk_curve){.value = vanishes ? crk_exactly(0) : crk_between(DBL_MAX, INFINITY),
                       .slope = crk_between(fmin(slope, DBL_MAX), fmax(slope, -DBL_MAX))};
}

static crk_curve at_point(crk_function function, shape known, double x) {
    if (isinf(x)) {
        return at_infinity(function, known, x);
    }
    return fabs(x) <= NEAR ? by_series(crk_ratio_of(function), crk_exactly(x))
                           : by_closed_form(function, crk_exactly(x));
}

static crk_curve joined(crk_curve a, crk_curve b) {
    return (crk_curve){.value = crk_hull(a.value, b.value), .slope = crk_hull(a.slope, b.slope)};
}

static crk_curve ratio_curve(crk_function function, crk_interval x) {
    const shape known = shape_of(function);
    crk_curve curve = {.value = {INFINITY, -INFINITY}, .slope = {INFINITY, -INFINITY}};
    const crk_interval inner = crk_meet(x, crk_between(-known.reach, known.reach));
    if (inner.low <= inner.high) {
        curve = at_point(function, known, inner.low);
        curve = crk_is_point(inner) ? curve : joined(curve, at_point(function, known, inner.high));
        curve.value = crk_holds(inner, 0) ? crk_hull(curve.value, ONE) : curve.value;
    }
    if (x.low < -known.reach) {
        const crk_interval left = {x.low, crk_smaller(x.high, -known.reach)};
        curve = joined(curve, by_closed_form(function, left));
    }
    if (x.high > known.reach) {
        const crk_interval right = {crk_larger(x.low, known.reach), x.high};
        curve = joined(curve, by_closed_form(function, right));
    }
    return (crk_curve){.value = crk_meet(curve.value, known.values),
                       .slope = crk_meet(curve.slope, known.slopes)};
}

/* lgamma over intervals. It is convex between its poles, so its slope, digamma, rises there. */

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
    return crk_minus(crk_plus(crk_curve_elementary(CRK_FUNCTION_log, x).value, series), steps);
}

static crk_interval digamma(double x) {
    if (x > 0) {
        return isinf(x) ? crk_between(DBL_MAX, x) : positive_digamma(crk_exactly(x));
    }
    const crk_interval pi = crk_library_value(M_PI);
    const crk_curve sine = crk_curve_elementary(CRK_FUNCTION_sin, crk_scaled(x - round(x), pi));
    return crk_minus(positive_digamma(crk_minus(ONE, crk_exactly(x))),
                     crk_times(pi, crk_over(sine.slope, sine.value)));
}

static crk_interval value_at(double x) {
    int sign = 0;
    return crk_library_value(lgamma_r(x, &sign));
}

static crk_curve lgamma_curve(crk_interval x) {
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

crk_curve crk_curve_of(crk_function function, crk_interval x) {
    if (function == CRK_FUNCTION_lgamma) {
        return lgamma_curve(x);
    }
    return crk_ratio_of(function) != NULL ? ratio_curve(function, x)
                                          : crk_curve_elementary(function, x);
}
