#include "certify/tape/continuity.h"

#include "certify/interval/special.h"

enum { DEPTH = 6 };

/* The place where two formulas are equal. */
typedef struct border {
    const crk_node *nodes;
    crk_expr sides[2];
} border;

static bool are_sides(const border *at, crk_expr a, crk_expr b) {
    return (a == at->sides[0] && b == at->sides[1]) || (a == at->sides[1] && b == at->sides[0]);
}

static crk_interval call_on(const crk_node *node, crk_interval a, crk_interval b) {
    if (node->index == CRK_FUNCTION_fabs) {
        return crk_absolute(a);
    }
    return node->index == CRK_FUNCTION_pow ? crk_curve_power(a, b).value
                                           : crk_curve_of((crk_function)node->index, a).value;
}

static crk_interval combine(const crk_node *node, const crk_interval *operands) {
    const crk_interval a = operands[0];
    const crk_interval b = operands[1];
    const bool known = crk_is_point(a) && crk_is_point(b);
    switch (node->op) {
    case CRK_OP_NEGATE:
        return crk_negated(a);
    case CRK_OP_ADD:
        return crk_plus(a, b);
    case CRK_OP_SUBTRACT:
        return crk_minus(a, b);
    case CRK_OP_MULTIPLY:
        return crk_times(a, b);
    case CRK_OP_DIVIDE:
        return crk_is_zero(a) ? a : crk_over(a, b);
    case CRK_OP_LESS:
        return known ? crk_exactly(a.low < b.low) : crk_anything();
    case CRK_OP_LESS_EQUAL:
        return known ? crk_exactly(a.low <= b.low) : crk_anything();
    case CRK_OP_IF:
        return crk_is_point(a) ? operands[a.low != 0 ? 1 : 2] : crk_anything();
    default:
        return call_on(node, a, b);
    }
}

static bool is_elementwise(const crk_node *node) {
    return node->op >= CRK_OP_NEGATE && node->op <= CRK_OP_CALL && node->op != CRK_OP_EQUAL;
}

/* Encloses x on the border, wherever x is defined. */
static crk_interval value_at(const border *at, crk_expr x, int depth) {
    for (int side = 0; side < 2; side++) {
        const crk_expr other = at->sides[1 - side];
        x = x == at->sides[side] && at->nodes[other].op == CRK_OP_CONSTANT ? other : x;
    }
    const crk_node *node = &at->nodes[x];
    if (node->op == CRK_OP_CONSTANT && isfinite(node->value)) {
        return crk_exactly(node->value);
    }
    if (node->op == CRK_OP_SUBTRACT && are_sides(at, node->operands[0], node->operands[1])) {
        return crk_exactly(0);
    }
    if (depth == 0 || !is_elementwise(node)) {
        return crk_anything();
    }
    crk_interval operands[3] = {{0, 0}, {0, 0}, {0, 0}};
    for (int32_t k = 0; k < node->arity; k++) {
        operands[k] = value_at(at, node->operands[k], depth - 1);
    }
    return combine(node, operands);
}

static bool equal_at(const border *at, crk_expr a, crk_expr b, int depth) {
    if (a == b || are_sides(at, a, b)) {
        return true;
    }
    if (crk_is_point(crk_hull(value_at(at, a, depth), value_at(at, b, depth)))) {
        return true;
    }
    const crk_node *left = &at->nodes[a];
    const crk_node *right = &at->nodes[b];
    if (depth == 0 || !is_elementwise(left) || left->op != right->op ||
        left->index != right->index || left->arity > 2) {
        return false;
    }
    const bool commutes = left->op == CRK_OP_ADD || left->op == CRK_OP_MULTIPLY;
    for (int32_t turn = 0; turn <= (commutes ? 1 : 0); turn++) {
        bool equal = true;
        for (int32_t k = 0; equal && k < left->arity; k++) {
            equal = equal_at(at, left->operands[k], right->operands[k ^ turn], depth - 1);
        }
        if (equal) {
            return true;
        }
    }
    return false;
}

bool crk_branches_meet(const crk_node *nodes, crk_expr condition, crk_expr a, crk_expr b) {
    const crk_node *order = &nodes[condition];
    const border at = {nodes, {order->operands[0], order->operands[1]}};
    return (order->op == CRK_OP_LESS || order->op == CRK_OP_LESS_EQUAL) &&
           equal_at(&at, a, b, DEPTH);
}
