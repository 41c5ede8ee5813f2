/* As in derivative.c, each statement makes at most one new operand for a call. */
#include "graph/digamma.h"

#include "graph/derivative.h"
#include "graph/ratios.h"

/* sum + factor * rest, a step of Horner's rule. */
static crk_expr horner(crk_builder *builder, double sum, crk_expr factor, crk_expr rest) {
    const crk_expr product = crk_derivative_times(builder, rest, factor);
    return crk_make_add(builder, product, crk_make_constant(builder, sum));
}

/* The even and the odd powers apart, since most ratios have only one kind. */
static crk_expr series_slope(crk_builder *builder, const crk_ratio *ratio, crk_expr u) {
    const crk_expr square = crk_make_multiply(builder, u, u);
    crk_expr halves[2] = {CRK_ZERO, CRK_ZERO};
    for (int k = ratio->terms - 1; k > 0; k--) {
        halves[k % 2] = horner(builder, k * ratio->series[k], square, halves[k % 2]);
    }
    return crk_make_add(builder, halves[1], crk_derivative_times(builder, halves[0], u));
}

/* u times the slope. It cancels near u = 0. */
static crk_expr closed_form(crk_builder *builder, crk_expr x, const crk_ratio *ratio, crk_expr u) {
    if (crk_node_of(builder, x).index == CRK_FUNCTION_bernoulli) {
        const crk_expr mirrored = crk_make_add(builder, x, u);
        return crk_make_multiply(builder, x, crk_make_subtract(builder, CRK_ONE, mirrored));
    }
    const crk_expr above = crk_make_call(builder, ratio->of, u);
    return crk_make_subtract(builder, crk_derivative(builder, above, CRK_ONE, CRK_ZERO), x);
}

crk_expr crk_ratio_slope(crk_builder *builder, crk_expr x) {
    const crk_node node = crk_node_of(builder, x);
    const crk_ratio *ratio = crk_ratio_of((crk_function)node.index);
    const crk_expr u = node.operands[0];
    const crk_expr size = crk_make_call(builder, CRK_FUNCTION_fabs, u);
    const crk_expr near =
        crk_make_compare(builder, CRK_OP_LESS, size, crk_make_constant(builder, CRK_RATIO_RADIUS));
    const crk_expr series = series_slope(builder, ratio, u);
    return crk_make_if(builder, near, series,
                       crk_make_divide(builder, closed_form(builder, x, ratio, u), u));
}

/* The recurrence carries a positive x to where the asymptotic series has 13 digits (Abramowitz and
 * Stegun, 6.3.5 and 6.3.18). */
static crk_expr positive_digamma(crk_builder *builder, crk_expr x) {
    enum { SHIFT = 8 };
    static const double series[] = {1.0 / 12,   -1.0 / 120, 1.0 / 252,
                                    -1.0 / 240, 1.0 / 132,  -691.0 / 32760};
    const crk_expr far = crk_make_add(builder, x, crk_make_constant(builder, SHIFT));
    const crk_expr inverse = crk_make_divide(builder, CRK_ONE, far);
    const crk_expr square = crk_make_multiply(builder, inverse, inverse);
    crk_expr sum = CRK_ZERO;
    for (size_t k = sizeof series / sizeof *series; k-- > 0;) {
        sum = horner(builder, series[k], square, sum);
    }
    sum = crk_make_multiply(builder, inverse, horner(builder, 0.5, inverse, sum));
    for (int k = SHIFT - 1; k >= 0; k--) {
        const crk_expr step = crk_make_add(builder, x, crk_make_constant(builder, k));
        sum = crk_make_add(builder, sum, crk_make_divide(builder, CRK_ONE, step));
    }
    return crk_make_subtract(builder, crk_make_call(builder, CRK_FUNCTION_log, far), sum);
}

/* Below zero it is digamma(1 - x) - pi/tan(pi x). */
crk_expr crk_make_digamma(crk_builder *builder, crk_expr x) {
    const crk_expr negative = crk_make_compare(builder, CRK_OP_LESS, x, CRK_ZERO);
    const crk_expr mirror = crk_make_subtract(builder, CRK_ONE, x);
    const crk_expr value = positive_digamma(builder, crk_make_if(builder, negative, mirror, x));
    const crk_expr pi = crk_make_constant(builder, M_PI);
    const crk_expr tangent =
        crk_make_call(builder, CRK_FUNCTION_tan, crk_make_multiply(builder, pi, x));
    const crk_expr poles = crk_make_divide(builder, pi, tangent);
    return crk_make_subtract(builder, value, crk_make_if(builder, negative, poles, CRK_ZERO));
}
