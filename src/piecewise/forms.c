/* Recognises the forms of formulas. */
#include "piecewise/parts.h"

bool crk_is_inequality(crk_node node) {
    return node.op == CRK_OP_LESS || node.op == CRK_OP_LESS_EQUAL;
}

bool crk_levels_off(crk_node node) {
    return crk_is_call(node, CRK_FUNCTION_exp) || crk_is_call(node, CRK_FUNCTION_expm1) ||
           crk_is_call(node, CRK_FUNCTION_tanh) || crk_is_call(node, CRK_FUNCTION_cosh) ||
           crk_is_call(node, CRK_FUNCTION_erf) || crk_is_call(node, CRK_FUNCTION_erfc) ||
           crk_is_call(node, CRK_FUNCTION_atan);
}

bool crk_is_root(const crk_builder *builder, crk_expr x) {
    const crk_node node = crk_node_of(builder, x);
    if (!crk_is_call(node, CRK_FUNCTION_pow)) {
        return crk_is_call(node, CRK_FUNCTION_sqrt);
    }
    const crk_node power = crk_node_of(builder, node.operands[1]);
    return power.op == CRK_OP_CONSTANT ? power.value > 0 && power.value < 1
                                       : (power.uses & CRK_USES_STATE) == 0;
}

bool crk_is_extreme(const crk_builder *builder, crk_node choice) {
    const crk_node test = crk_node_of(builder, choice.operands[0]);
    const int first = test.operands[0] == choice.operands[1] ? 1 : 2;
    return choice.op == CRK_OP_IF && crk_is_inequality(test) &&
           test.operands[0] == choice.operands[first] &&
           test.operands[1] == choice.operands[3 - first];
}

crk_expr crk_without_factors(const crk_builder *builder, crk_expr formula) {
    for (;;) {
        const crk_node node = crk_node_of(builder, formula);
        const crk_expr *x = node.operands;
        if (node.op == CRK_OP_NEGATE || node.op == CRK_OP_DIVIDE ||
            (node.op == CRK_OP_MULTIPLY && !crk_uses_state(builder, x[1]))) {
            formula = x[0];
        } else if (node.op == CRK_OP_MULTIPLY && !crk_uses_state(builder, x[0])) {
            formula = x[1];
        } else {
            return formula;
        }
    }
}

bool crk_guards_singularity(const crk_builder *builder, crk_node choice) {
    const crk_node test = crk_node_of(builder, choice.operands[0]);
    if (choice.op != CRK_OP_IF || !crk_is_inequality(test)) {
        return false;
    }
    const int side = crk_node_of(builder, test.operands[0]).op == CRK_OP_CONSTANT ? 0 : 1;
    const crk_node width = crk_node_of(builder, test.operands[side]);
    return width.op == CRK_OP_CONSTANT && width.value <= 1e-3 &&
           crk_is_call(crk_node_of(builder, test.operands[1 - side]), CRK_FUNCTION_fabs) &&
           (crk_node_of(builder, choice.operands[1 + side]).uses & CRK_USES_STATE) != 0 &&
           choice.operands[2 - side] != CRK_ZERO;
}
