#include "graph/roots.h"

#include "graph/ratios.h"

#include <float.h>

enum { MOST_LEVELS = 3 };

/* Beyond this, a pole near the root would pass for the root. */
static const double LARGEST_DOUBT = 1e-9;

/* scale * exp(exponent) */
typedef struct exponential {
    crk_expr scale;
    crk_expr exponent;
    crk_expr fails; /* as in crk_root */
} exponential;

/* A base that moves may come to 0, where the power has a slope but its logarithm has none. */
static bool has_fixed_base(const crk_builder *builder, crk_node node) {
    const crk_node base = crk_node_of(builder, node.operands[0]);
    return crk_is_call(node, CRK_FUNCTION_pow) &&
           (base.uses & (CRK_USES_STATE | CRK_USES_TIME)) == 0;
}

static exponential of_power(crk_builder *builder, crk_expr base, crk_expr power) {
    const crk_expr logarithm = crk_make_call(builder, CRK_FUNCTION_log, base);
    const crk_expr exponent = crk_make_multiply(builder, logarithm, power);
    return (exponential){CRK_ONE, exponent,
                         crk_make_compare(builder, CRK_OP_LESS_EQUAL, base, CRK_ZERO)};
}

static exponential combined(crk_builder *builder, crk_op op, exponential a, exponential b) {
    const bool divides = op == CRK_OP_DIVIDE;
    a.scale = (divides ? crk_make_divide : crk_make_multiply)(builder, a.scale, b.scale);
    a.exponent = (divides ? crk_make_subtract : crk_make_add)(builder, a.exponent, b.exponent);
    a.fails = crk_make_add(builder, a.fails, b.fails);
    return a;
}

static exponential exponential_of(crk_builder *builder, crk_expr x, int levels) {
    const crk_node node = crk_node_of(builder, x);
    if (crk_is_call(node, CRK_FUNCTION_exp)) {
        return (exponential){CRK_ONE, node.operands[0], CRK_ZERO};
    }
    if (has_fixed_base(builder, node)) {
        return of_power(builder, node.operands[0], node.operands[1]);
    }
    if (levels > 0 && (node.op == CRK_OP_MULTIPLY || node.op == CRK_OP_DIVIDE)) {
        const exponential a = exponential_of(builder, node.operands[0], levels - 1);
        const exponential b = exponential_of(builder, node.operands[1], levels - 1);
        if (a.exponent != CRK_ZERO || b.exponent != CRK_ZERO) {
            return combined(builder, node.op, a, b);
        }
    }
    return (exponential){x, CRK_ZERO, CRK_ZERO};
}

/* The graph folds exp(4) to a number, so scales that are numbers go back into the exponents. Gives
 * the relative error of what that adds to their difference. */
static double absorb_scales(crk_builder *builder, exponential terms[2]) {
    double logarithms[2];
    for (int k = 0; k < 2; k++) {
        logarithms[k] = log(crk_node_of(builder, terms[k].scale).value);
    }
    if (!isfinite(logarithms[0]) || !isfinite(logarithms[1])) {
        return 0;
    }
    for (int k = 0; k < 2; k++) {
        const crk_expr offset = crk_make_constant(builder, logarithms[k]);
        terms[k].exponent = crk_make_add(builder, terms[k].exponent, offset);
        terms[k].scale = CRK_ONE;
    }
    const double error = 2 * DBL_EPSILON * (1 + fabs(logarithms[0]) + fabs(logarithms[1]));
    return fmin(error / fabs(logarithms[0] - logarithms[1]), LARGEST_DOUBT);
}

static bool is_negative_of(const crk_builder *builder, crk_expr a, crk_expr b) {
    const crk_node node = crk_node_of(builder, a);
    return node.op == CRK_OP_NEGATE && node.operands[0] == b;
}

static crk_root root_of_difference(crk_builder *builder, crk_node node, crk_root otherwise) {
    exponential terms[2];
    for (int k = 0; k < 2; k++) {
        terms[k] = exponential_of(builder, node.operands[k], MOST_LEVELS);
    }
    if (terms[0].exponent == terms[1].exponent) {
        return otherwise;
    }
    const double doubt = terms[0].scale != terms[1].scale ? absorb_scales(builder, terms) : 0;
    if (terms[0].scale != terms[1].scale) {
        return otherwise;
    }
    const crk_expr a = terms[0].exponent;
    const crk_expr b = terms[1].exponent;
    const crk_expr scale = terms[0].scale;
    const crk_expr fails = crk_make_add(builder, terms[0].fails, terms[1].fails);
    if (is_negative_of(builder, a, b) || is_negative_of(builder, b, a)) {
        return (crk_root){CRK_FUNCTION_sinhc, {a, CRK_ZERO, doubt}, scale, 2, fails};
    }
    return a == CRK_ZERO ? (crk_root){CRK_FUNCTION_exprel, {b, CRK_ZERO, doubt}, scale, -1, fails}
                         : (crk_root){CRK_FUNCTION_exprel, {a, b, doubt}, scale, 1, fails};
}

crk_root crk_root_of(crk_builder *builder, crk_expr x) {
    const crk_node node = crk_node_of(builder, x);
    crk_root root = {CRK_FUNCTION_COUNT, {.plus = x}, CRK_ONE, 1, CRK_ZERO};
    for (int ratio = CRK_FUNCTION_exprel; node.op == CRK_OP_CALL && ratio < CRK_FUNCTION_COUNT;
         ratio++) {
        if (crk_is_call(node, crk_ratio_of((crk_function)ratio)->of)) {
            root.ratio = (crk_function)ratio;
            root.u.plus = node.operands[0];
        }
    }
    return node.op == CRK_OP_SUBTRACT ? root_of_difference(builder, node, root) : root;
}
