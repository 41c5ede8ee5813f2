#include "model/network.h"

#include "graph/derivative.h"
#include "model/diagonal.h"
#include "model/tangent.h"

#include <stdlib.h>
#include <string.h>

/* Marks those of the first `count` nodes whose derivatives the rates need. `by_block` leaves out a
 * rate that is only an element of a vector. */
static void mark_needed(const crk_builder *builder, const crk_model *model, bool by_block,
                        bool *needed, crk_expr count) {
    memset(needed, 0, (size_t)count * sizeof *needed);
    for (size_t i = 0; i < model->state_count; i++) {
        const crk_node rate = model->graph.nodes[model->rates[i]];
        needed[by_block && rate.op == CRK_OP_SLICE ? rate.operands[0] : model->rates[i]] = true;
    }
    for (crk_expr x = count - 1; x >= 0; x--) {
        needed[x] = needed[x] && (model->graph.nodes[x].uses & CRK_USES_STATE) != 0;
        if (needed[x]) {
            crk_expr inputs[2];
            crk_derivative_inputs(builder, x, inputs);
            needed[inputs[0]] = needed[inputs[1]] = true;
        }
    }
}

static crk_status add_row(crk_model *model, const crk_paths *paths, crk_block block,
                          int32_t element) {
    const int32_t state = element + block.shift;
    bool leaks = false;
    for (size_t i = paths->starts[block.node]; i < paths->starts[block.node + 1]; i++) {
        const crk_path *path = &paths->all.items[i];
        const crk_leg last = path->legs[path->layers];
        if (element >= last.low && element < last.high) {
            const crk_range columns = path->layers == 0
                                          ? (crk_range){crk_leg_source(last, element), 1}
                                          : crk_path_states(path);
            leaks = leaks || (path->layers == 0 && columns.low == state);
            CRK_TRY(CRK_PUSH(model->pattern.columns, columns));
        }
    }
    model->pattern.row_start[state + 1] = model->pattern.columns.count;
    model->leaks = model->leaks && leaks;
    return CRK_OK;
}

static crk_status build_pattern(crk_model *model, const crk_paths *paths) {
    model->pattern.row_start = calloc(model->state_count + 1, sizeof *model->pattern.row_start);
    if (model->pattern.row_start == NULL) {
        return CRK_FAIL_MEMORY();
    }
    model->leaks = true;
    for (int32_t state = 0; state < (int32_t)model->state_count;) {
        const crk_block block = crk_block_at(model, state);
        for (int32_t element = block.low; element < block.high; element++, state++) {
            CRK_TRY(add_row(model, paths, block, element));
        }
    }
    return CRK_OK;
}

static crk_status differentiate(crk_builder *builder, crk_model *model, bool *needed,
                                crk_paths *paths) {
    const crk_expr count = model->graph.count;
    mark_needed(builder, model, false, needed, count);
    CRK_TRY(crk_tangents_build(builder, model, needed, count));
    mark_needed(builder, model, true, needed, count);
    CRK_TRY(crk_paths_find(builder, needed, count, paths));
    CRK_TRY(build_pattern(model, paths));
    return crk_diagonal_build(builder, model, paths);
}

crk_status crk_network_build(crk_builder *builder, crk_model *model) {
    bool *needed = calloc((size_t)model->graph.count, sizeof *needed);
    crk_paths paths = {0};
    const crk_status status = needed != NULL ? differentiate(builder, model, needed, &paths)
                                             : (crk_status)CRK_FAIL_MEMORY();
    free(needed);
    free(paths.all.items);
    free(paths.starts);
    return status;
}
