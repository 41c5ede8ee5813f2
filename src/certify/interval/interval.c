/* Each operation rounds to nearest and finds the sign of its error exactly, so the rounding mode is
 * never changed. */
#include "certify/interval/interval.h"

#include <float.h>
#include <string.h>

/* Below this the error of a product may not be a double. */
static const double TINY = 0x1p-960;

/* nextafter towards infinity, at a fraction of its cost. */
static double next_up(double x) {
    if (x == 0 || x == INFINITY) {
        return x == 0 ? DBL_TRUE_MIN : x;
    }
    int64_t bits = 0;
    memcpy(&bits, &x, sizeof bits);
    bits += x > 0 ? 1 : -1;
    memcpy(&x, &bits, sizeof bits);
    return x;
}

/* A result that underflows keeps its sign. */
static double tiny_up(double x, bool negative) {
    return negative && x == 0 ? 0 : next_up(x);
}

/* Knuth's two-sum. After an overflow the error is NaN, and -infinity steps up to -DBL_MAX. */
double crk_sum_up(double a, double b) {
    const double sum = a + b;
    const double part = sum - a;
    const double error = (a - (sum - part)) + (b - part);
    if (error <= 0) {
        return sum;
    }
    if (isinf(a) || isinf(b)) {
        return isnan(sum) ? INFINITY : sum;
    }
    return next_up(sum);
}

double crk_product_up(double a, double b) {
    if (a == 0 || b == 0) {
        return 0;
    }
    const double product = a * b;
    if (fabs(product) < TINY) {
        return tiny_up(product, (a < 0) != (b < 0));
    }
    return fma(a, b, -product) > 0 ? next_up(product) : product;
}

double crk_quotient_up(double a, double b) {
    if (a == 0 || isinf(b)) {
        return 0;
    }
    const double quotient = a / b;
    if (fabs(quotient) < TINY || fabs(a) < TINY) {
        return tiny_up(quotient, (a < 0) != (b < 0));
    }
    const double rest = fma(-quotient, b, a);
    return (b > 0 ? rest > 0 : rest < 0) ? next_up(quotient) : quotient;
}

static double product_down(double a, double b) {
    return -crk_product_up(-a, b);
}

crk_interval crk_plus(crk_interval a, crk_interval b) {
    return crk_between(-crk_sum_up(-a.low, -b.low), crk_sum_up(a.high, b.high));
}

crk_interval crk_minus(crk_interval a, crk_interval b) {
    return crk_plus(a, crk_negated(b));
}

crk_interval crk_scaled(double factor, crk_interval a) {
    if (fabs(factor) == 1) {
        return factor > 0 ? a : crk_negated(a);
    }
    return crk_between(product_down(factor, factor > 0 ? a.low : a.high),
                       crk_product_up(factor, factor > 0 ? a.high : a.low));
}

crk_interval crk_times(crk_interval a, crk_interval b) {
    if (crk_is_point(a) || crk_is_point(b)) {
        return crk_is_point(a) ? crk_scaled(a.low, b) : crk_scaled(b.low, a);
    }
    if (a.high <= 0) {
        return crk_negated(crk_times(crk_negated(a), b));
    }
    if (a.low >= 0) {
        return crk_between(product_down(b.low < 0 ? a.high : a.low, b.low),
                           crk_product_up(b.high < 0 ? a.low : a.high, b.high));
    }
    return crk_hull(crk_scaled(a.low, b), crk_scaled(a.high, b));
}

crk_interval crk_over(crk_interval a, crk_interval b) {
    if (crk_holds(b, 0)) {
        return crk_anything();
    }
    if (b.high < 0) {
        return crk_over(crk_negated(a), crk_negated(b));
    }
    return crk_between(-crk_quotient_up(-a.low, a.low < 0 ? b.low : b.high),
                       crk_quotient_up(a.high, a.high < 0 ? b.high : b.low));
}

/* For a base that is not negative. */
static crk_interval raised(crk_interval base, unsigned exponent) {
    crk_interval power = crk_exactly(1);
    for (; exponent > 0; exponent /= 2) {
        power = exponent % 2 == 1 ? crk_times(power, base) : power;
        base = exponent > 1 ? crk_times(base, base) : base;
    }
    return power;
}

crk_interval crk_whole_power(crk_interval a, unsigned exponent) {
    if (exponent % 2 == 0 || a.low >= 0) {
        return raised(crk_absolute(a), exponent);
    }
    if (a.high <= 0) {
        return crk_negated(raised(crk_negated(a), exponent));
    }
    return crk_between(-raised(crk_between(0, -a.low), exponent).high,
                       raised(crk_between(0, a.high), exponent).high);
}

crk_interval crk_root(crk_interval a) {
    const double low = sqrt(crk_larger(a.low, 0));
    const double high = sqrt(crk_larger(a.high, 0));
    return crk_between(low > 0 && crk_product_up(low, low) > a.low ? -next_up(-low) : low,
                       product_down(high, high) < a.high ? next_up(high) : high);
}

/* In any order, n products and their sum err by at most n u / (1 - n u) times the sum of the terms'
 * sizes, with u = DBL_EPSILON / 2 (Higham, Accuracy and Stability of Numerical Algorithms, 3.1).
 * Twice that also covers the rounding of `size`, and DBL_MIN covers underflow. */
static double dot_up(double sum, double size, size_t count) {
    const double error = (double)(count + 2) * DBL_EPSILON * size + DBL_MIN;
    return size < INFINITY ? crk_sum_up(sum, error) : INFINITY;
}

crk_interval crk_dot(const double *weights, const crk_interval *terms, size_t count) {
    crk_interval sum = {0, 0};
    crk_interval size = {0, 0};
    size_t used = 0;
    size_t last = 0;
    for (size_t k = 0; k < count; k++) {
        const double weight = weights[k];
        if (weight != 0 && !crk_is_zero(terms[k])) {
            const double low = crk_smaller(weight * terms[k].low, weight * terms[k].high);
            const double high = crk_larger(weight * terms[k].low, weight * terms[k].high);
            sum = crk_between(sum.low + low, sum.high + high);
            size = crk_between(size.low + fabs(low), size.high + fabs(high));
            used++;
            last = k;
        }
    }
    if (used <= 1) {
        return used == 0 ? sum : crk_scaled(weights[last], terms[last]);
    }
    return crk_between(-dot_up(-sum.low, size.low, used), dot_up(sum.high, size.high, used));
}

double crk_dot_size(const double *sizes, const crk_interval *terms, size_t count) {
    double sum = 0;
    for (size_t k = 0; k < count; k++) {
        sum += sizes[k] * crk_magnitude(terms[k]);
    }
    return dot_up(sum, sum, count);
}

double crk_middle(crk_interval a) {
    const double aim = crk_is_bounded(a) ? a.low / 2 + a.high / 2 : 0;
    return crk_smaller(crk_larger(aim, a.low), a.high);
}

double crk_radius(crk_interval a) {
    return crk_magnitude(crk_minus(a, crk_exactly(crk_middle(a))));
}
