/* The test of size has only parameters in it. One of u itself would be a switching surface for the
 * solver, and a jump for a proof. */
#include "graph/guard.h"

enum { MOST_LEVELS = 8 };

/* Leaves a factor of 1e8 for the states in single precision. */
static const double LARGEST_SIZE = 1e30;

/* Times this, a divisor that is too small for the kernel's precision underflows to 0. */
static const double TINY = 1e-20;

static bool moves(const crk_builder *builder, crk_expr x) {
    return (crk_node_of(builder, x).uses & (CRK_USES_STATE | CRK_USES_TIME)) != 0;
}

/* Leaves out the divisors that move, and multiplies *divisors by them. */
static crk_expr size_of(crk_builder *builder, crk_expr x, int levels, crk_expr *divisors) {
    crk_node node = crk_node_of(builder, x);
    if (!moves(builder, x)) {
        return crk_make_call(builder, CRK_FUNCTION_fabs, x);
    }
    if (levels == 0 || node.op < CRK_OP_NEGATE || node.op > CRK_OP_DIVIDE) {
        return CRK_ONE;
    }
    const crk_expr first = size_of(builder, node.operands[0], levels - 1, divisors);
    if (node.op == CRK_OP_NEGATE) {
        return first;
    }
    if (node.op == CRK_OP_DIVIDE && moves(builder, node.operands[1])) {
        *divisors = crk_make_multiply(builder, *divisors, node.operands[1]);
        return first;
    }
    node.op = node.op == CRK_OP_SUBTRACT ? CRK_OP_ADD : node.op;
    node.operands[0] = first;
    node.operands[1] = size_of(builder, node.operands[1], levels - 1, divisors);
    return crk_make_simplified(builder, node);
}

crk_expr crk_coefficient_sum(crk_builder *builder, crk_expr x) {
    crk_expr divisors = CRK_ONE;
    return size_of(builder, x, MOST_LEVELS, &divisors);
}

crk_expr crk_guard(crk_builder *builder, crk_expr condition, crk_forms forms) {
    if (crk_node_of(builder, condition).op == CRK_OP_CONSTANT) {
        return condition == CRK_ZERO ? forms.limit : forms.written;
    }
    return crk_make_node(builder, CRK_OP_IF, CRK_GUARD_INDEX, 3,
                         (crk_expr[]){condition, forms.written, forms.limit});
}

crk_expr crk_guard_overflow(crk_builder *builder, crk_difference u, int ratios, crk_forms forms) {
    crk_expr divisors = CRK_ONE;
    const crk_expr plus = size_of(builder, u.plus, MOST_LEVELS, &divisors);
    const crk_expr minus = size_of(builder, u.minus, MOST_LEVELS, &divisors);
    const crk_expr size = crk_make_add(builder, plus, minus);
    const crk_expr largest = crk_make_constant(builder, pow(LARGEST_SIZE, 1.0 / ratios));
    forms.limit = crk_guard(builder, crk_make_compare(builder, CRK_OP_LESS, largest, size), forms);
    if (divisors == CRK_ONE) {
        return forms.limit;
    }
    const crk_expr shrunk = crk_make_multiply(builder, crk_make_constant(builder, TINY), divisors);
    return crk_guard(builder, crk_make_compare(builder, CRK_OP_EQUAL, shrunk, CRK_ZERO), forms);
}
