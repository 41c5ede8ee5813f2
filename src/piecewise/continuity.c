/* Tells the comparisons that make a rate jump from those that only give it a corner. To take a
 * corner for a jump costs time and no accuracy, so a doubt counts for a jump. */
#include "piecewise/parts.h"

#include "graph/evaluate.h"

#include <stdlib.h>

/* Evaluates the formulas at a point of no significance, but with the node `fixed` at `value`. */
static void evaluate(const crk_pass *rates, int sample, crk_expr fixed, double value,
                     double *values) {
    const crk_builder *builder = rates->builder;
    for (crk_expr x = 0; x < rates->count; x++) {
        const crk_node *node = &builder->graph->nodes[x];
        if (x == fixed) {
            values[x] = value;
        } else if (node->arity == 0 && node->op != CRK_OP_CONSTANT) {
            values[x] = 0.3 + fmod((x + 1) * (M_SQRT2 + sample), 1);
        } else if (rates->needed[x]) {
            values[x] = crk_node_evaluate(node, values, builder->series);
        }
    }
}

/* Whether other comparisons decide what a user of this one makes of it. One point cannot tell then.
 */
static bool is_gated(crk_node user, crk_expr comparison, const bool *gated) {
    bool found = user.op == CRK_OP_IF && user.operands[0] != comparison;
    for (int32_t k = 0; k < user.arity; k++) {
        found |= user.operands[k] != comparison && gated[user.operands[k]];
    }
    return found;
}

static void mark_gated(const crk_pass *rates, bool *gated) {
    for (crk_expr x = 0; x < rates->count; x++) {
        const crk_node node = crk_node_of(rates->builder, x);
        gated[x] = crk_is_stepwise(&node);
        for (int32_t k = 0; k < node.arity; k++) {
            gated[x] |= gated[node.operands[k]];
        }
    }
}

/* The edge of a measured input's data, beyond which it is NaN, is no jump either. */
static bool jumps_at(const crk_pass *rates, crk_expr comparison, const bool *gated,
                     double *values) {
    const crk_builder *builder = rates->builder;
    for (crk_expr x = comparison + 1; x < rates->count; x++) {
        const crk_node node = crk_node_of(builder, x);
        bool uses = false;
        for (int32_t k = 0; k < node.arity && rates->needed[x]; k++) {
            uses |= node.operands[k] == comparison;
        }
        if (!uses || crk_guards_singularity(builder, node) ||
            (node.op == CRK_OP_IF && isnan(crk_node_of(builder, node.operands[1]).value))) {
            continue;
        }
        double sides[2];
        for (int side = 0; side < 2; side++) {
            values[comparison] = side;
            sides[side] = crk_node_evaluate(&node, values, builder->series);
        }
        if (is_gated(node, comparison, gated) ||
            !(fabs(sides[0] - sides[1]) <= 1e-12 * fabs(sides[0]))) {
            return true;
        }
    }
    return false;
}

crk_status crk_makes_jump(crk_piecewise_builder *building, const crk_pass *rates,
                          crk_expr comparison, bool *jumps) {
    const crk_node node = crk_node_of(rates->builder, comparison);
    const int moved = crk_node_of(rates->builder, node.operands[0]).uses & CRK_USES_STATE ? 0 : 1;
    double *values = calloc((size_t)rates->count, sizeof *values + sizeof(bool));
    if (values == NULL) {
        return CRK_FAIL_MEMORY();
    }
    bool *gated = (bool *)(values + rates->count);
    mark_gated(rates, gated);
    *jumps = false;
    for (int sample = 0; sample < 2 && !*jumps; sample++) {
        evaluate(rates, sample, -1, 0, values);
        evaluate(rates, sample, node.operands[moved], values[node.operands[1 - moved]], values);
        *jumps = jumps_at(rates, comparison, gated, values);
        building->work += 3 * (int64_t)rates->count;
    }
    free(values);
    return CRK_OK;
}
