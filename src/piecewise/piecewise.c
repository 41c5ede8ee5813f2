#include "piecewise/piecewise.h"

#include "graph/derivative.h"
#include "model/jacobian.h"
#include "piecewise/parts.h"

#include <stdlib.h>
#include <string.h>

static void *duplicate(const void *items, size_t count, size_t size) {
    void *copy = calloc(count + 1, size);
    return copy != NULL && count > 0 ? memcpy(copy, items, count * size) : copy;
}

static crk_status copy_formulas(const crk_model *model, crk_piecewise *piecewise) {
    crk_model *copy = &piecewise->model;
    *copy = *model;
    copy->graph = (crk_graph){0};
    copy->rates = duplicate(model->rates, model->state_count, sizeof(crk_expr));
    copy->aux = duplicate(model->aux, model->aux_count, sizeof(crk_expr));
    copy->features.items =
        duplicate(model->features.items, model->features.count, sizeof(crk_feature_column));
    copy->events.items = duplicate(model->events.items, model->events.count, sizeof(crk_event));
    copy->series.items = duplicate(model->series.items, model->series.count, sizeof(crk_series));
    copy->series.capacity = model->series.count + 1;
    piecewise->borrowed_series = model->series.count;
    piecewise->free_rates = calloc(model->state_count, sizeof(crk_expr));
    const bool copied = copy->rates != NULL && copy->aux != NULL && copy->features.items != NULL &&
                        copy->events.items != NULL && copy->series.items != NULL &&
                        piecewise->free_rates != NULL;
    return copied ? CRK_OK : CRK_FAIL_MEMORY();
}

/* ln(1 + u) or ln(1 - u) with log1p, or -1. As written, a tiny state that grows by it never starts.
 */
static crk_expr as_log1p(crk_builder *builder, crk_node node) {
    const crk_node sum = crk_node_of(builder, node.operands[0]);
    const crk_expr *x = sum.operands;
    if (!crk_is_call(node, CRK_FUNCTION_log) || !(node.uses & CRK_USES_STATE)) {
        return -1;
    }
    if (sum.op == CRK_OP_ADD && (x[0] == CRK_ONE || x[1] == CRK_ONE)) {
        return crk_make_call(builder, CRK_FUNCTION_log1p, x[x[0] == CRK_ONE]);
    }
    return sum.op == CRK_OP_SUBTRACT && x[0] == CRK_ONE
               ? crk_make_call(builder, CRK_FUNCTION_log1p, crk_make_negate(builder, x[1]))
               : -1;
}

static crk_status respell_rates(crk_piecewise_builder *building,
                                crk_expr (*respell)(crk_builder *, crk_node)) {
    crk_model *model = &building->made->model;
    crk_pass pass;
    const crk_status status = crk_pass_start(building, model->rates, model->state_count, &pass);
    if (status == CRK_OK) {
        for (crk_expr x = 0; x < pass.count; x++) {
            pass.map[x] = pass.needed[x] ? respell(pass.builder, crk_node_of(pass.builder, x)) : -1;
        }
        crk_pass_rewrite(&pass, false);
        for (size_t i = 0; i < model->state_count; i++) {
            model->rates[i] = pass.map[model->rates[i]];
        }
    }
    crk_pass_free(&pass);
    return status;
}

static crk_status build(const crk_model *model, crk_piecewise_builder *building) {
    crk_piecewise *piecewise = building->made;
    CRK_TRY(copy_formulas(model, piecewise));
    CRK_TRY(crk_builder_copy(&building->builder, &piecewise->model.graph, &model->graph,
                             "the model with its switching surfaces"));
    building->builder.series = piecewise->model.series.items;
    CRK_TRY(crk_write_out_pulses(building));
    if (!model->has_vectors) {
        CRK_TRY(respell_rates(building, as_log1p));
        CRK_TRY(respell_rates(building, crk_quotient_as_sign));
        CRK_TRY(respell_rates(building, crk_split_comparison));
    }
    CRK_TRY(crk_find_bumps(building));
    if (!model->has_vectors) {
        CRK_TRY(crk_find_surfaces(building));
    }
    memcpy(piecewise->free_rates, piecewise->model.rates, model->state_count * sizeof(crk_expr));
    if (piecewise->surfaces.count > 0) {
        CRK_TRY(crk_add_sliding(building));
        piecewise->model.jacobian = (crk_jacobian){0};
        piecewise->owns_jacobian = true;
        CRK_TRY(crk_jacobian_build(&building->builder, &piecewise->model));
    }
    return building->builder.status;
}

crk_status crk_piecewise_make(const crk_model *model, crk_piecewise *piecewise) {
    *piecewise = (crk_piecewise){0};
    crk_piecewise_builder building = {.made = piecewise};
    const crk_status status = build(model, &building);
    crk_builder_free(&building.builder);
    return status;
}

void crk_piecewise_free(crk_piecewise *piecewise) {
    crk_model *model = &piecewise->model;
    for (size_t i = piecewise->borrowed_series; i < model->series.count; i++) {
        free(model->series.items[i].values);
    }
    if (piecewise->owns_jacobian) {
        free(model->jacobian.row_start);
        free(model->jacobian.columns);
        free(model->jacobian.entries);
    }
    free(model->graph.nodes);
    free(model->rates);
    free(model->aux);
    free(model->features.items);
    free(model->events.items);
    free(model->series.items);
    free(piecewise->free_rates);
    free(piecewise->surfaces.items);
    free(piecewise->bumps.items);
}
