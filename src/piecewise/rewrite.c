/* Passes over a graph that make new formulas from old ones. */
#include "piecewise/parts.h"

#include "graph/derivative.h"
#include "kernels/job.h"

#include <stdlib.h>

crk_expr crk_make_mode(crk_builder *builder, size_t surface, int part) {
    return crk_make_node(builder, CRK_OP_MODE, (int32_t)surface * CRK_MODE_CELLS + part, 0, NULL);
}

crk_status crk_pass_start(crk_piecewise_builder *building, const crk_expr *roots, size_t count,
                          crk_pass *pass) {
    const crk_graph *graph = building->builder.graph;
    *pass = (crk_pass){&building->builder, graph->count, calloc((size_t)graph->count, sizeof(bool)),
                       calloc((size_t)graph->count, sizeof(crk_expr))};
    if (pass->needed == NULL || pass->map == NULL) {
        return CRK_FAIL_MEMORY();
    }
    building->work += graph->count;
    for (size_t i = 0; i < count; i++) {
        pass->needed[roots[i]] = true;
    }
    for (crk_expr x = graph->count - 1; x >= 0; x--) {
        pass->map[x] = -1;
        for (int32_t k = 0; k < graph->nodes[x].arity && pass->needed[x]; k++) {
            pass->needed[graph->nodes[x].operands[k]] = true;
        }
    }
    return building->builder.status;
}

void crk_pass_free(crk_pass *pass) {
    free(pass->needed);
    free(pass->map);
    *pass = (crk_pass){0};
}

/* Simplifying could drop the operand that gives a vector its width. */
static crk_expr remake(crk_builder *builder, crk_node node) {
    return node.width > 0 ? crk_make_shaped(builder, node) : crk_make_simplified(builder, node);
}

void crk_pass_rewrite(crk_pass *pass, bool guard_roots) {
    crk_builder *builder = pass->builder;
    for (crk_expr x = 0; x < pass->count; x++) {
        if (!pass->needed[x] || pass->map[x] >= 0) {
            continue;
        }
        crk_node node = crk_node_of(builder, x);
        bool changed = false;
        for (int32_t k = 0; k < node.arity; k++) {
            changed |= pass->map[node.operands[k]] != node.operands[k];
            node.operands[k] = pass->map[node.operands[k]];
        }
        if (changed && guard_roots &&
            (crk_is_call(node, CRK_FUNCTION_sqrt) || crk_is_root(builder, x))) {
            const crk_expr base = node.operands[0];
            const crk_expr negative = crk_make_compare(builder, CRK_OP_LESS, base, CRK_ZERO);
            node.operands[0] = crk_make_if(builder, negative, CRK_ZERO, base);
        }
        pass->map[x] = changed ? remake(builder, node) : x;
    }
}

/* The model's own rule for a quotient takes all but the states for constants. */
static crk_expr derive_node(const crk_pass *pass, crk_expr x) {
    crk_builder *builder = pass->builder;
    const crk_node node = crk_node_of(builder, x);
    crk_expr inputs[2] = {node.operands[0], node.operands[1]};
    if (node.op != CRK_OP_DIVIDE) {
        crk_derivative_inputs(builder, x, inputs);
    }
    const crk_expr da = inputs[0] == CRK_ZERO ? CRK_ZERO : pass->map[inputs[0]];
    const crk_expr db = inputs[1] == CRK_ZERO ? CRK_ZERO : pass->map[inputs[1]];
    if (da == CRK_ZERO && db == CRK_ZERO) {
        return CRK_ZERO;
    }
    if (node.op != CRK_OP_DIVIDE) {
        return crk_derivative(builder, x, da, db);
    }
    const crk_expr loss = crk_derivative_times(builder, db, x);
    return crk_make_divide(builder, crk_make_subtract(builder, da, loss), inputs[1]);
}

crk_expr crk_pass_derive(crk_pass *pass, crk_expr root, const crk_expr *velocities,
                         crk_expr clock) {
    for (crk_expr x = 0; x <= root; x++) {
        const crk_node node = crk_node_of(pass->builder, x);
        if (pass->needed[x]) {
            pass->map[x] = node.op == CRK_OP_STATE  ? velocities[node.index]
                           : node.op == CRK_OP_TIME ? clock
                                                    : derive_node(pass, x);
        }
    }
    return pass->map[root];
}

crk_status crk_feeds_back(crk_piecewise_builder *building, crk_expr distance, crk_expr node,
                          bool *feeds) {
    const crk_model *model = &building->made->model;
    crk_pass inputs;
    crk_pass rates = {0};
    size_t count = 0;
    crk_status status = crk_pass_start(building, &distance, 1, &inputs);
    for (crk_expr x = 0; x < inputs.count && status == CRK_OK; x++) {
        if (inputs.needed[x] && model->graph.nodes[x].op == CRK_OP_STATE) {
            inputs.map[count++] = model->rates[model->graph.nodes[x].index];
        }
    }
    if (status == CRK_OK) {
        status = crk_pass_start(building, inputs.map, count, &rates);
    }
    *feeds = status == CRK_OK && rates.needed[node];
    crk_pass_free(&inputs);
    crk_pass_free(&rates);
    return status;
}
