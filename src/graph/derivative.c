/* The rules of differentiation. Each statement makes at most one new operand for a call, because C
 * leaves the order of arguments open and the order of the nodes must not depend on the compiler. */
#include "graph/derivative.h"

#include "graph/evaluate.h"
#include "graph/ratios.h"

/* How many nested choices a factor is moved into. */
enum { CHOICE_DEPTH = 3 };

/* d * factor or d / factor. A zero stays zero even in one branch of a choice, where the factor may
 * be infinite: sqrt(max(x, 0)) has the derivative 0 at x < 0. */
static crk_expr scale(crk_builder *builder, crk_expr d, crk_op op, crk_expr factor, int depth) {
    if (d == CRK_ZERO || (factor == CRK_ZERO && op == CRK_OP_MULTIPLY)) {
        return CRK_ZERO;
    }
    const crk_node node = crk_node_of(builder, d);
    if (node.op == CRK_OP_NEGATE) {
        return crk_make_negate(builder, scale(builder, node.operands[0], op, factor, depth));
    }
    if (node.op == CRK_OP_IF && depth > 0 &&
        (node.operands[1] == CRK_ZERO || node.operands[2] == CRK_ZERO)) {
        const crk_expr yes = scale(builder, node.operands[1], op, factor, depth - 1);
        const crk_expr no = scale(builder, node.operands[2], op, factor, depth - 1);
        return crk_make_if(builder, node.operands[0], yes, no);
    }
    return op == CRK_OP_MULTIPLY ? crk_make_multiply(builder, d, factor)
                                 : crk_make_divide(builder, d, factor);
}

static crk_expr times(crk_builder *builder, crk_expr d, crk_expr factor) {
    return scale(builder, d, CRK_OP_MULTIPLY, factor, CHOICE_DEPTH);
}

static crk_expr over(crk_builder *builder, crk_expr d, crk_expr divisor) {
    return scale(builder, d, CRK_OP_DIVIDE, divisor, CHOICE_DEPTH);
}

static crk_expr square(crk_builder *builder, crk_expr a) {
    return crk_make_multiply(builder, a, a);
}

static crk_expr multiple(crk_builder *builder, double factor, crk_expr a) {
    return crk_make_multiply(builder, crk_make_constant(builder, factor), a);
}

/* A divisor of the form offset + k exp(exponent), where only the exponent depends on states. */
typedef struct exponential {
    crk_expr exponent; /* CRK_ZERO if the divisor has another form */
    crk_expr offset;
    bool negative_offset;
} exponential;

/* The operand of `node` that alone depends on states, or -1. */
static int varying_side(const crk_builder *builder, crk_node node) {
    const bool left = crk_uses_state(builder, node.operands[0]);
    return left == crk_uses_state(builder, node.operands[1]) ? -1 : (left ? 0 : 1);
}

static exponential as_exponential(const crk_builder *builder, crk_expr divisor) {
    crk_node node = crk_node_of(builder, divisor);
    if (crk_is_call(node, CRK_FUNCTION_expm1)) {
        return (exponential){node.operands[0], CRK_ONE, true};
    }
    exponential form = {CRK_ZERO, CRK_ZERO, false};
    int side = varying_side(builder, node);
    if ((node.op == CRK_OP_ADD || node.op == CRK_OP_SUBTRACT) && side >= 0) {
        form.offset = node.operands[1 - side];
        form.negative_offset = node.op == CRK_OP_SUBTRACT && side == 0;
        node = crk_node_of(builder, node.operands[side]);
        side = varying_side(builder, node);
    }
    if (node.op == CRK_OP_MULTIPLY && side >= 0) {
        node = crk_node_of(builder, node.operands[side]);
    }
    if (crk_is_call(node, CRK_FUNCTION_exp)) {
        form.exponent = node.operands[0];
    }
    return form;
}

/* For an exponential divisor, `db` is the derivative of the exponent: b'/b = (1 - offset/b) db
 * stays finite where a steep sigmoid's exp overflows. */
static crk_expr quotient_rule(crk_builder *builder, crk_expr q, crk_expr da, crk_expr db) {
    const crk_expr b = crk_node_of(builder, q).operands[1];
    const exponential form = as_exponential(builder, b);
    if (form.exponent == CRK_ZERO || db == CRK_ZERO) {
        return over(builder, crk_make_subtract(builder, da, times(builder, db, q)), b);
    }
    const crk_expr share = over(builder, form.offset, b);
    const crk_expr growth = form.negative_offset ? crk_make_add(builder, CRK_ONE, share)
                                                 : crk_make_subtract(builder, CRK_ONE, share);
    const crk_expr loss = times(builder, db, crk_make_multiply(builder, q, growth));
    return crk_make_subtract(builder, over(builder, da, b), loss);
}

static crk_expr product_rule(crk_builder *builder, crk_node node, crk_expr da, crk_expr db) {
    if (crk_is_square(node)) {
        return times(builder, da, multiple(builder, 2, node.operands[0]));
    }
    const crk_expr left = times(builder, da, node.operands[1]);
    return crk_make_add(builder, left, times(builder, db, node.operands[0]));
}

static crk_expr power_rule(crk_builder *builder, crk_expr power, crk_expr da, crk_expr db) {
    const crk_expr a = crk_node_of(builder, power).operands[0];
    const crk_expr b = crk_node_of(builder, power).operands[1];
    if (da != CRK_ZERO) {
        const crk_expr lower = crk_make_power(builder, a, crk_make_subtract(builder, b, CRK_ONE));
        da = times(builder, da, crk_make_multiply(builder, b, lower));
    }
    if (db != CRK_ZERO) {
        /* a^b log(a) tends to 0 with a^b. */
        const crk_expr logarithm = crk_make_call(builder, CRK_FUNCTION_log, a);
        const crk_expr slope = crk_make_multiply(builder, power, logarithm);
        const bool finite = crk_node_of(builder, a).value > 0;
        db = times(builder, db, finite ? slope : crk_make_if(builder, power, slope, CRK_ZERO));
    }
    return crk_make_add(builder, da, db);
}

static crk_expr binary_rule(crk_builder *builder, crk_expr x, crk_expr da, crk_expr db) {
    const crk_node node = crk_node_of(builder, x);
    const crk_expr a = node.operands[0];
    const crk_expr b = node.operands[1];
    if (crk_is_call(node, CRK_FUNCTION_pow)) {
        return power_rule(builder, x, da, db);
    }
    if (crk_is_call(node, CRK_FUNCTION_fmod)) {
        const crk_expr whole = crk_make_divide(builder, crk_make_subtract(builder, a, x), b);
        return crk_make_subtract(builder, da, times(builder, db, whole));
    }
    const crk_expr a_square = square(builder, a);
    const crk_expr radius_square = crk_make_add(builder, a_square, square(builder, b));
    const crk_expr left = times(builder, da, b);
    return over(builder, crk_make_subtract(builder, left, times(builder, db, a)), radius_square);
}

static crk_expr arcsine_rule(crk_builder *builder, crk_expr a, crk_expr da) {
    const crk_expr rest = crk_make_subtract(builder, CRK_ONE, square(builder, a));
    return over(builder, da, crk_make_call(builder, CRK_FUNCTION_sqrt, rest));
}

static crk_expr erf_rule(crk_builder *builder, crk_expr a, crk_expr da) {
    const crk_expr exponent = crk_make_negate(builder, square(builder, a));
    const crk_expr bell = crk_make_call(builder, CRK_FUNCTION_exp, exponent);
    return times(builder, da, multiple(builder, M_2_SQRTPI, bell));
}

/* sum + factor * rest, a step of Horner's rule. */
static crk_expr horner(crk_builder *builder, double sum, crk_expr factor, crk_expr rest) {
    const crk_expr product = times(builder, rest, factor);
    return crk_make_add(builder, product, crk_make_constant(builder, sum));
}

/* The even and the odd powers apart, since most ratios have only one kind. */
static crk_expr series_slope(crk_builder *builder, const crk_ratio *ratio, crk_expr u) {
    const crk_expr square = crk_make_multiply(builder, u, u);
    crk_expr halves[2] = {CRK_ZERO, CRK_ZERO};
    for (int k = ratio->terms - 1; k > 0; k--) {
        halves[k % 2] = horner(builder, k * ratio->series[k], square, halves[k % 2]);
    }
    return crk_make_add(builder, halves[1], times(builder, halves[0], u));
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

/* The slope of a ratio (ratios.h) has no closed form that is accurate everywhere. */
static crk_expr ratio_slope(crk_builder *builder, crk_expr x) {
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

/* The derivative of lgamma. Below zero it is digamma(1 - x) - pi/tan(pi x). */
static crk_expr digamma(crk_builder *builder, crk_expr x) {
    const crk_expr negative = crk_make_compare(builder, CRK_OP_LESS, x, CRK_ZERO);
    const crk_expr mirror = crk_make_subtract(builder, CRK_ONE, x);
    const crk_expr value = positive_digamma(builder, crk_make_if(builder, negative, mirror, x));
    const crk_expr pi = crk_make_constant(builder, M_PI);
    const crk_expr tangent =
        crk_make_call(builder, CRK_FUNCTION_tan, crk_make_multiply(builder, pi, x));
    const crk_expr poles = crk_make_divide(builder, pi, tangent);
    return crk_make_subtract(builder, value, crk_make_if(builder, negative, poles, CRK_ZERO));
}

static crk_expr unary_rule(crk_builder *builder, crk_expr x, crk_expr da) {
    const crk_node node = crk_node_of(builder, x);
    const crk_expr a = node.operands[0];
    switch ((crk_function)node.index) {
    case CRK_FUNCTION_exp:
        return times(builder, da, x);
    case CRK_FUNCTION_expm1:
        return times(builder, da, crk_make_add(builder, x, CRK_ONE));
    case CRK_FUNCTION_log:
        return over(builder, da, a);
    case CRK_FUNCTION_log1p:
        return over(builder, da, crk_make_add(builder, CRK_ONE, a));
    case CRK_FUNCTION_log10:
        return over(builder, da, multiple(builder, M_LN10, a));
    case CRK_FUNCTION_sin:
        return times(builder, da, crk_make_call(builder, CRK_FUNCTION_cos, a));
    case CRK_FUNCTION_cos:
        return crk_make_negate(builder,
                               times(builder, da, crk_make_call(builder, CRK_FUNCTION_sin, a)));
    case CRK_FUNCTION_tan:
        return times(builder, da, crk_make_add(builder, CRK_ONE, square(builder, x)));
    case CRK_FUNCTION_asin:
        return arcsine_rule(builder, a, da);
    case CRK_FUNCTION_acos:
        return crk_make_negate(builder, arcsine_rule(builder, a, da));
    case CRK_FUNCTION_atan:
        return over(builder, da, crk_make_add(builder, CRK_ONE, square(builder, a)));
    case CRK_FUNCTION_sinh:
        return times(builder, da, crk_make_call(builder, CRK_FUNCTION_cosh, a));
    case CRK_FUNCTION_cosh:
        return times(builder, da, crk_make_call(builder, CRK_FUNCTION_sinh, a));
    case CRK_FUNCTION_tanh:
        return times(builder, da, crk_make_subtract(builder, CRK_ONE, square(builder, x)));
    case CRK_FUNCTION_erf:
        return erf_rule(builder, a, da);
    case CRK_FUNCTION_erfc:
        return crk_make_negate(builder, erf_rule(builder, a, da));
    case CRK_FUNCTION_sqrt:
        return over(builder, da, multiple(builder, 2, x));
    case CRK_FUNCTION_fabs:
        return times(builder, da, crk_make_sign(builder, a));
    case CRK_FUNCTION_lgamma:
        return times(builder, da, digamma(builder, a));
    default:
        return crk_calls_ratio(&node) ? times(builder, da, ratio_slope(builder, x)) : CRK_ZERO;
    }
}

crk_expr crk_derivative_times(crk_builder *builder, crk_expr d, crk_expr factor) {
    return times(builder, d, factor);
}

void crk_derivative_inputs(const crk_builder *builder, crk_expr x, crk_expr inputs[2]) {
    const crk_node node = crk_node_of(builder, x);
    const bool flat = node.op == CRK_OP_LESS || node.op == CRK_OP_LESS_EQUAL ||
                      node.op == CRK_OP_EQUAL || crk_is_call(node, CRK_FUNCTION_floor) ||
                      crk_reads_series(node.op);
    const int first = node.op == CRK_OP_IF ? 1 : 0;
    for (int i = 0; i < 2; i++) {
        inputs[i] = !flat && first + i < node.arity ? node.operands[first + i] : CRK_ZERO;
    }
    if (node.op == CRK_OP_DIVIDE) {
        const crk_expr exponent = as_exponential(builder, inputs[1]).exponent;
        inputs[1] = exponent == CRK_ZERO ? inputs[1] : exponent;
    }
}

crk_expr crk_derivative(crk_builder *builder, crk_expr x, crk_expr da, crk_expr db) {
    const crk_node node = crk_node_of(builder, x);
    switch (node.op) {
    case CRK_OP_NEGATE:
        return crk_make_negate(builder, da);
    case CRK_OP_ADD:
        return crk_make_add(builder, da, db);
    case CRK_OP_SUBTRACT:
        return crk_make_subtract(builder, da, db);
    case CRK_OP_MULTIPLY:
        return product_rule(builder, node, da, db);
    case CRK_OP_DIVIDE:
        return quotient_rule(builder, x, da, db);
    case CRK_OP_IF:
        return da == db ? da : crk_make_if(builder, node.operands[0], da, db);
    case CRK_OP_CALL:
        return node.arity == 1 ? unary_rule(builder, x, da) : binary_rule(builder, x, da, db);
    default:
        return CRK_ZERO;
    }
}
