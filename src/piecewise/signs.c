/* v/abs(v) is how many write sign(v). As that it has a switching surface, and a value at rest. */
#include "piecewise/parts.h"

enum { MOST_FACTORS = 6 };

/* The product with `replacement` in the place of its factor `factor`, or -1 if it has none. */
static crk_expr replace_factor(crk_builder *builder, crk_expr product, crk_expr factor,
                               crk_expr replacement, int depth) {
    const crk_node node = crk_node_of(builder, product);
    if (product == factor) {
        return replacement;
    }
    for (int k = 0; k < 2 && node.op == CRK_OP_MULTIPLY && depth > 0; k++) {
        const crk_expr part =
            replace_factor(builder, node.operands[k], factor, replacement, depth - 1);
        if (part >= 0) {
            return crk_make_multiply(builder, part, node.operands[1 - k]);
        }
    }
    return -1;
}

crk_expr crk_quotient_as_sign(crk_builder *builder, crk_node quotient) {
    const crk_expr *x = quotient.operands;
    const crk_node divisor = crk_node_of(builder, x[1]);
    const bool divides_by_abs = crk_is_call(divisor, CRK_FUNCTION_fabs);
    const crk_expr v = divides_by_abs ? divisor.operands[0] : x[1];
    if (quotient.op != CRK_OP_DIVIDE || !crk_uses_state(builder, v)) {
        return -1;
    }
    const crk_expr factor = divides_by_abs ? v : crk_make_call(builder, CRK_FUNCTION_fabs, v);
    return replace_factor(builder, x[0], factor, crk_make_sign(builder, v), MOST_FACTORS);
}
