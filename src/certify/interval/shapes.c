/* Formulas that are bounded as a whole. Their argument occurs more than once, so that operation by
 * operation their ranges would be too wide, and over an unbounded interval infinite. */
#include "certify/interval/shapes.h"

static const crk_interval ZERO = {0, 0};
static const crk_interval ONE = {1, 1};

static crk_interval sigmoid(crk_interval x) {
    return crk_over(ONE,
                    crk_plus(ONE, crk_curve_elementary(CRK_FUNCTION_exp, crk_negated(x)).value));
}

static crk_interval sigmoid_slope(crk_interval x) {
    return crk_scaled(0.25, crk_curve_elementary(CRK_FUNCTION_tanh, crk_scaled(0.5, x)).slope);
}

static crk_interval silu(crk_interval x) {
    return crk_times(x, sigmoid(x));
}

static crk_interval silu_slope(crk_interval x) {
    return crk_plus(sigmoid(x), crk_times(x, sigmoid_slope(x)));
}

static crk_interval gelu(crk_interval x) {
    const crk_curve step = crk_curve_elementary(CRK_FUNCTION_erfc, crk_scaled(-M_SQRT1_2, x));
    return crk_scaled(0.5, crk_times(x, step.value));
}

static crk_interval gelu_slope(crk_interval x) {
    const crk_interval w = crk_scaled(-M_SQRT1_2, x);
    const crk_curve step = crk_curve_elementary(CRK_FUNCTION_erfc, w);
    return crk_scaled(0.5, crk_plus(step.value, crk_times(w, step.slope)));
}

/* A function that tends to 0 on the left, and is monotone but for turns within `turn` and its
 * mirror image. */
typedef struct hump {
    crk_interval (*formula)(crk_interval x);
    crk_interval turn;
    double limit; /* on the right */
} hump;

static crk_interval hump_range(hump shape, crk_interval x) {
    crk_interval range = isinf(x.low) ? ZERO : shape.formula(crk_exactly(x.low));
    if (isinf(x.high)) {
        range = crk_hull(range, crk_exactly(shape.limit));
    } else if (!crk_is_point(x)) {
        range = crk_hull(range, shape.formula(crk_exactly(x.high)));
    }
    for (int side = -1; side <= 1; side += 2) {
        const crk_interval near = crk_meet(x, crk_scaled(side, shape.turn));
        range = near.low <= near.high ? crk_hull(range, shape.formula(near)) : range;
    }
    return range;
}

/* softplus(x) = max(x, 0) + log1p(exp(-|x|)) does not overflow. */
static crk_interval softplus_at(double x) {
    const crk_interval small = crk_curve_elementary(CRK_FUNCTION_exp, crk_exactly(-fabs(x))).value;
    return crk_plus(crk_exactly(crk_larger(x, 0)),
                    crk_curve_elementary(CRK_FUNCTION_log1p, small).value);
}

static crk_curve softplus(crk_interval x) {
    const double low = isinf(x.low) ? 0 : crk_larger(softplus_at(x.low).low, 0);
    const double high = isinf(x.high) ? INFINITY : softplus_at(x.high).high;
    return (crk_curve){.value = {low, high}, .slope = sigmoid(x)};
}

static crk_curve elu(crk_interval x) {
    const crk_interval left = crk_between(crk_smaller(x.low, 0), crk_smaller(x.high, 0));
    crk_curve curve = crk_curve_elementary(CRK_FUNCTION_expm1, left);
    curve.value.low = x.low > 0 ? x.low : curve.value.low;
    curve.value.high = x.high > 0 ? x.high : curve.value.high;
    return curve;
}

crk_curve crk_curve_activation(crk_activation activation, crk_interval x) {
    /* The turns solve x = -1 - exp(x), x tanh(x/2) = 2, gelu'(x) = 0 and x^2 = 2. */
    static const hump humps[] = {{silu, {1.278464542761, 1.278464542762}, INFINITY},
                                 {silu_slope, {2.399357280515, 2.399357280516}, 1},
                                 {gelu, {0.751791524693, 0.751791524694}, INFINITY},
                                 {gelu_slope, {1.414213562373, 1.414213562374}, 1}};
    const hump *pair = &humps[activation == CRK_SILU ? 0 : 2];
    switch (activation) {
    case CRK_SIGMOID:
        return (crk_curve){.value = sigmoid(x), .slope = sigmoid_slope(x)};
    case CRK_SILU:
    case CRK_GELU:
        return (crk_curve){.value = hump_range(pair[0], x), .slope = hump_range(pair[1], x)};
    case CRK_ELU:
        return elu(x);
    case CRK_SOFTPLUS:
        return softplus(x);
    default:
        return crk_curve_undefined();
    }
}

/* x^j / divisor, which away from x = 0 is also (x^n / divisor) x^(j - n). */
static crk_interval fraction(crk_interval x, int32_t j, crk_interval n, crk_interval divisor,
                             crk_interval part) {
    const crk_interval rest = crk_curve_power(x, crk_minus(crk_exactly(j), n)).value;
    return crk_meet(crk_over(crk_curve_power(x, crk_exactly(j)).value, divisor),
                    crk_holds(x, 0) ? crk_anything() : crk_times(part, rest));
}

/* With the share s = k x^n / divisor, the slope is (m - n s) x^(m-1) / divisor. Each quantity is
 * taken in two forms, of which one is sharp near 0 and the other far from it. */
crk_curve crk_curve_saturation(crk_interval x, int32_t m, crk_interval c, crk_interval k,
                               crk_interval n) {
    const crk_curve power = crk_curve_power(x, n);
    const crk_interval term = crk_times(k, power.value);
    const crk_interval divisor = crk_plus(c, term);
    if (power.flaws != 0 || crk_holds(divisor, 0)) {
        return crk_curve_undefined();
    }
    const crk_interval left =
        crk_meet(crk_over(ONE, crk_plus(ONE, crk_over(term, c))), crk_over(c, divisor));
    const crk_interval share = crk_meet(crk_minus(ONE, left), crk_over(term, divisor));
    const crk_interval part = crk_meet(crk_over(share, k), crk_over(power.value, divisor));
    crk_curve curve = {.steep = power.steep};
    if (m > 0) {
        curve.value = fraction(x, m, n, divisor, part);
        curve.slope = crk_times(crk_minus(crk_exactly(m), crk_times(n, share)),
                                fraction(x, m - 1, n, divisor, part));
        return curve;
    }
    const crk_interval growth =
        crk_meet(crk_over(power.slope, divisor), crk_times(n, crk_over(part, x)));
    curve.value = m == 0 ? crk_over(ONE, divisor) : part;
    curve.slope = crk_times(growth, m == 0 ? crk_negated(crk_times(k, curve.value)) : left);
    return curve;
}
