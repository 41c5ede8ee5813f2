/* Splits a comparison by the comparisons within it, where it would not have a surface of its own.
 * That is so if it compares what jumps, as heater > 0 does with heater = 2*(x < 1), and if its
 * difference is zero on a whole side, as in u == min(u, limit) or max(x, 0) > 0. */
#include "piecewise/parts.h"

enum { MOST_DEPTH = 7, MOST_SPLITS = 4 };

typedef struct inner_test {
    crk_expr comparison; /* -1 if there is none */
    bool jumps;          /* it is not that of a min or a max */
} inner_test;

/* An innermost comparison of states below a node. */
static inner_test find_test(const crk_builder *builder, crk_node node, int depth) {
    inner_test found = {-1, false};
    for (int32_t k = 0; k < node.arity && depth > 0 && found.comparison < 0; k++) {
        const crk_node operand = crk_node_of(builder, node.operands[k]);
        if (operand.uses & CRK_USES_STATE) {
            found = find_test(builder, operand, depth - 1);
            if (found.comparison < 0 && crk_is_inequality(operand)) {
                found = (inner_test){node.operands[k], !crk_is_extreme(builder, node)};
            }
        }
    }
    return found;
}

static bool vanishes(crk_node node) {
    const crk_expr *x = node.operands;
    return (node.op == CRK_OP_SUBTRACT && x[0] == x[1]) ||
           (node.op == CRK_OP_MULTIPLY && x[1] == CRK_ZERO) ||
           ((node.op == CRK_OP_MULTIPLY || node.op == CRK_OP_DIVIDE ||
             crk_is_call(node, CRK_FUNCTION_pow)) &&
            x[0] == CRK_ZERO);
}

/* The node with the operands that it has where a test has this value. */
static crk_node assume(crk_builder *builder, crk_node node, crk_expr test, crk_expr value,
                       int depth) {
    for (int32_t k = 0; k < node.arity && depth > 0; k++) {
        if (node.operands[k] == test) {
            node.operands[k] = value;
        } else if (crk_uses_state(builder, node.operands[k])) {
            const crk_node operand =
                assume(builder, crk_node_of(builder, node.operands[k]), test, value, depth - 1);
            node.operands[k] = vanishes(operand) ? CRK_ZERO : crk_make_simplified(builder, operand);
        }
    }
    return node;
}

static bool is_abs_and_zero(const crk_builder *builder, crk_expr a, crk_expr b) {
    return (a == CRK_ZERO || b == CRK_ZERO) &&
           crk_is_call(crk_node_of(builder, a == CRK_ZERO ? b : a), CRK_FUNCTION_fabs);
}

/* Whether a < b. A product or an abs is compared with zero by its operands, whose surfaces others
 * may share.
 */
static crk_expr make_less(crk_builder *builder, crk_expr a, crk_expr b) {
    const crk_node node = crk_node_of(builder, a == CRK_ZERO ? b : a);
    const crk_expr *x = node.operands;
    if (is_abs_and_zero(builder, a, b)) {
        return b == CRK_ZERO ? CRK_ZERO
                             : crk_make_add(builder, make_less(builder, CRK_ZERO, x[0]),
                                            make_less(builder, x[0], CRK_ZERO));
    }
    if ((a != CRK_ZERO && b != CRK_ZERO) || node.op != CRK_OP_MULTIPLY) {
        return crk_make_compare(builder, CRK_OP_LESS, a, b);
    }
    const crk_expr alike =
        a == CRK_ZERO ? make_less(builder, CRK_ZERO, x[1]) : make_less(builder, x[1], CRK_ZERO);
    const crk_expr opposite =
        a == CRK_ZERO ? make_less(builder, x[1], CRK_ZERO) : make_less(builder, CRK_ZERO, x[1]);
    return crk_make_add(builder,
                        crk_make_multiply(builder, make_less(builder, CRK_ZERO, x[0]), alike),
                        crk_make_multiply(builder, make_less(builder, x[0], CRK_ZERO), opposite));
}

static crk_expr make_comparison(crk_builder *builder, crk_node node) {
    const crk_expr *x = node.operands;
    if (node.op == CRK_OP_LESS) {
        return make_less(builder, x[0], x[1]);
    }
    const crk_expr at_most = crk_make_subtract(builder, CRK_ONE, make_less(builder, x[1], x[0]));
    return node.op == CRK_OP_EQUAL
               ? crk_make_subtract(builder, at_most, make_less(builder, x[0], x[1]))
               : at_most;
}

/* Gives -1 if there is no need. */
static crk_expr split(crk_builder *builder, crk_node comparison, int splits) {
    if (comparison.operands[0] == comparison.operands[1]) {
        return comparison.op == CRK_OP_LESS ? CRK_ZERO : CRK_ONE;
    }
    const inner_test inner = find_test(builder, comparison, splits > 0 ? MOST_DEPTH : 0);
    const crk_expr test = inner.comparison;
    if (test < 0) {
        return -1;
    }
    const crk_node yes = assume(builder, comparison, test, CRK_ONE, MOST_DEPTH);
    const crk_node no = assume(builder, comparison, test, CRK_ZERO, MOST_DEPTH);
    const crk_expr if_yes = split(builder, yes, splits - 1);
    const crk_expr if_no = split(builder, no, splits - 1);
    if (if_yes < 0 && if_no < 0 && !inner.jumps) {
        return -1;
    }
    return crk_make_if(builder, test, if_yes >= 0 ? if_yes : make_comparison(builder, yes),
                       if_no >= 0 ? if_no : make_comparison(builder, no));
}

crk_expr crk_split_comparison(crk_builder *builder, crk_node node) {
    const bool compares = crk_is_inequality(node) || node.op == CRK_OP_EQUAL;
    const crk_expr *x = node.operands;
    if (!compares || !(node.uses & CRK_USES_STATE) || x[0] == x[1]) {
        return -1;
    }
    const crk_expr parts = split(builder, node, MOST_SPLITS);
    return parts < 0 && is_abs_and_zero(builder, x[0], x[1]) ? make_comparison(builder, node)
                                                             : parts;
}
