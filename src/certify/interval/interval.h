/* Closed intervals of real numbers, rounded outward. An infinite end means that there is no bound
 * on that side: the members are always finite, so 0 times anything is 0. An exact result is not
 * widened. All of this needs the default rounding mode, with subnormal numbers. */
#ifndef CRK_CERTIFY_INTERVAL_INTERVAL_H
#define CRK_CERTIFY_INTERVAL_INTERVAL_H

#include "contrakt/base.h"

typedef struct crk_interval {
    double low;  /* never NaN or +infinity */
    double high; /* never NaN or -infinity */
} crk_interval;

static inline crk_interval crk_between(double low, double high) {
    const crk_interval a = {low, high};
    return a;
}

static inline crk_interval crk_exactly(double x) {
    return crk_between(x, x);
}

static inline crk_interval crk_anything(void) {
    return crk_between(-HUGE_VAL, HUGE_VAL);
}

static inline crk_interval crk_negated(crk_interval a) {
    return crk_between(-a.high, -a.low);
}

static inline double crk_larger(double a, double b) {
    return a > b ? a : b;
}

static inline double crk_smaller(double a, double b) {
    return a < b ? a : b;
}

static inline crk_interval crk_hull(crk_interval a, crk_interval b) {
    return crk_between(crk_smaller(a.low, b.low), crk_larger(a.high, b.high));
}

/* Of two enclosures of the same number. */
static inline crk_interval crk_meet(crk_interval a, crk_interval b) {
    return crk_between(crk_larger(a.low, b.low), crk_smaller(a.high, b.high));
}

static inline double crk_magnitude(crk_interval a) {
    return crk_larger(-a.low, a.high);
}

static inline crk_interval crk_absolute(crk_interval a) {
    return crk_between(crk_larger(0, crk_larger(a.low, -a.high)), crk_magnitude(a));
}

static inline bool crk_holds(crk_interval a, double x) {
    return a.low <= x && x <= a.high;
}

static inline bool crk_is_point(crk_interval a) {
    return a.low == a.high;
}

static inline bool crk_is_zero(crk_interval a) {
    return a.low == 0 && a.high == 0;
}

static inline bool crk_is_bounded(crk_interval a) {
    return crk_magnitude(a) < INFINITY;
}

/* Upper bounds of a + b, a b and a/b. */
double crk_sum_up(double a, double b);
double crk_product_up(double a, double b);
double crk_quotient_up(double a, double b);

crk_interval crk_plus(crk_interval a, crk_interval b);
crk_interval crk_minus(crk_interval a, crk_interval b);
crk_interval crk_times(crk_interval a, crk_interval b);
crk_interval crk_scaled(double factor, crk_interval a);

/* Anything, if b holds 0. */
crk_interval crk_over(crk_interval a, crk_interval b);

crk_interval crk_whole_power(crk_interval a, unsigned exponent);

/* Of the part of `a` that is not negative. */
crk_interval crk_root(crk_interval a);

/* The sum of weights[k] * terms[k]. */
crk_interval crk_dot(const double *weights, const crk_interval *terms, size_t count);

/* An upper bound of the sum of sizes[k] * |terms[k]|, where no size is negative. */
double crk_dot_size(const double *sizes, const crk_interval *terms, size_t count);

/* A finite member of `a`: its middle, or else the one nearest to 0. */
double crk_middle(crk_interval a);

/* An upper bound of the distance from crk_middle to the other members. */
double crk_radius(crk_interval a);

#endif
