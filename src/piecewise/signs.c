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

/* A quotient of a formula and its abs, either way round, as a product with a sign; or -1. */
static crk_expr as_sign(crk_builder *builder, crk_node quotient) {
    const crk_expr *x = quotient.operands;
    const crk_node divisor = crk_node_of(builder, x[1]);
    const bool divides_by_abs = crk_is_call(divisor, CRK_FUNCTION_fabs);
    const crk_expr v = divides_by_abs ? divisor.operands[0] : x[1];
    if (!crk_uses_state(builder, v)) {
        return -1;
    }
    const crk_expr factor = divides_by_abs ? v : crk_make_call(builder, CRK_FUNCTION_fabs, v);
    return replace_factor(builder, x[0], factor, crk_make_sign(builder, v), MOST_FACTORS);
}

static bool has_abs(const crk_graph *graph) {
    bool found = false;
    for (crk_expr x = 0; x < graph->count; x++) {
        found |= crk_is_call(graph->nodes[x], CRK_FUNCTION_fabs);
    }
    return found;
}

crk_status crk_spell_out_signs(crk_piecewise_builder *building) {
    crk_model *model = &building->made->model;
    if (model->has_vectors || !has_abs(&model->graph)) {
        return CRK_OK;
    }
    crk_pass pass;
    const crk_status status = crk_pass_start(building, model->rates, model->state_count, &pass);
    if (status == CRK_OK) {
        for (crk_expr x = 0; x < pass.count; x++) {
            const crk_node node = crk_node_of(pass.builder, x);
            pass.map[x] =
                pass.needed[x] && node.op == CRK_OP_DIVIDE ? as_sign(pass.builder, node) : -1;
        }
        crk_pass_rewrite(&pass, false);
        for (size_t i = 0; i < model->state_count; i++) {
            model->rates[i] = pass.map[model->rates[i]];
        }
    }
    crk_pass_free(&pass);
    return status;
}
