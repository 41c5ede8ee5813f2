#include "codegen/emitter.h"

#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/number.h"

static bool start_slots(crk_slots *slots, size_t nodes) {
    slots->keys = calloc(4 * nodes, sizeof *slots->keys);
    slots->by_key = slots->keys != NULL ? slots->keys + 2 * nodes : NULL;
    return slots->keys != NULL;
}

crk_status crk_emitter_start(crk_emitter *emitter, const crk_model *model, crk_precision precision,
                             crk_text *weights) {
    const size_t nodes = (size_t)model->graph.count;
    *emitter = (crk_emitter){.model = model,
                             .nodes = model->graph.nodes,
                             .single = precision == CRK_SINGLE,
                             .weights = weights,
                             .tensor_starts = calloc(model->tensor_count + model->series.count + 1,
                                                     sizeof *emitter->tensor_starts),
                             .held = calloc(model->parameter_count + 1, sizeof *emitter->held),
                             .uses = calloc(nodes, sizeof *emitter->uses),
                             .stack = calloc(nodes, sizeof *emitter->stack)};
    const bool allocated =
        emitter->tensor_starts != NULL && emitter->held != NULL && emitter->uses != NULL &&
        emitter->stack != NULL && start_slots(&emitter->constants, nodes) &&
        start_slots(&emitter->clock_constants, nodes) && start_slots(&emitter->forcings, nodes);
    if (!allocated) {
        return CRK_FAIL_MEMORY();
    }
    emitter->series_starts = emitter->tensor_starts + model->tensor_count;
    for (size_t i = 0; i < model->assignments.count; i++) {
        const int32_t input = model->assignments.items[i].input;
        if ((size_t)input < model->parameter_count && emitter->held[input] == 0) {
            emitter->held[input] = ++emitter->held_count;
        }
    }
    return CRK_OK;
}

void crk_emitter_free(crk_emitter *emitter) {
    free(emitter->constants.keys);
    free(emitter->clock_constants.keys);
    free(emitter->forcings.keys);
    free(emitter->tensor_starts);
    free(emitter->held);
    free(emitter->uses);
    free(emitter->stack);
    crk_text_free(&emitter->body);
}

void crk_emitter_begin(crk_emitter *emitter, crk_scope scope) {
    crk_text_free(&emitter->body);
    emitter->scope = scope;
    emitter->depth = 1;
    emitter->statements = emitter->out_of_scope = emitter->calls = emitter->cells = 0;
    memset(emitter->uses, 0, (size_t)emitter->model->graph.count * sizeof *emitter->uses);
}

crk_scope crk_scope_of(const crk_node *node) {
    if (node->uses & (CRK_USES_STATE | CRK_USES_SEED)) {
        return CRK_SCOPE_STAGE;
    }
    if (node->uses & CRK_USES_VECTOR) {
        return node->uses & CRK_USES_TIME ? CRK_SCOPE_STAGE : CRK_SCOPE_LAYERS;
    }
    return node->uses & CRK_USES_TIME ? CRK_SCOPE_TIME : CRK_SCOPE_MEMBER;
}

int32_t crk_emitter_slot(const crk_emitter *emitter, crk_slots *slots, int32_t key) {
    if (slots->by_key[key] == 0) {
        const int32_t width = emitter->nodes[key / 2].width;
        slots->keys[slots->count++] = key;
        slots->by_key[key] = slots->cells + 1;
        slots->cells += width > 0 ? width : 1;
    }
    return slots->by_key[key] - 1;
}

int32_t crk_emitter_cells(crk_emitter *emitter, int32_t count) {
    emitter->cells += count;
    if (emitter->cells > emitter->layer_cells) {
        emitter->layer_cells = emitter->cells;
    }
    return emitter->cells - count;
}

static int64_t weight_count(const crk_emitter *emitter) {
    return (int64_t)(emitter->weights->length / (emitter->single ? sizeof(float) : sizeof(double)));
}

static void append_weight(crk_emitter *emitter, double value) {
    const float rounded = (float)value;
    crk_text_append(emitter->weights, emitter->single ? (const void *)&rounded : &value,
                    emitter->single ? sizeof rounded : sizeof value);
}

/* A matrix of one column is also a vector, padded with zeros. */
int64_t crk_emitter_tensor(crk_emitter *emitter, int32_t index) {
    const crk_tensor *tensor = &emitter->model->tensors[index];
    if (emitter->tensor_starts[index] > 0) {
        return emitter->tensor_starts[index] - 1;
    }
    emitter->tensor_starts[index] = weight_count(emitter) + 1;
    for (int64_t panel = 0; panel < tensor->rows; panel += CRK_PANEL_ROWS) {
        for (int64_t column = 0; column < tensor->columns; column++) {
            for (int64_t row = panel; row < panel + CRK_PANEL_ROWS; row++) {
                append_weight(emitter, row < tensor->rows
                                           ? tensor->values[row * tensor->columns + column]
                                           : 0);
            }
        }
    }
    return emitter->tensor_starts[index] - 1;
}

int64_t crk_emitter_series(crk_emitter *emitter, int32_t index) {
    const crk_series *series = &emitter->model->series.items[index];
    if (emitter->series_starts[index] == 0) {
        if (emitter->weights->length % sizeof(double) != 0) {
            append_weight(emitter, 0);
        }
        emitter->series_starts[index] = (int64_t)(emitter->weights->length / sizeof(double)) + 1;
        crk_text_append(emitter->weights, series->values, (size_t)series->count * sizeof(double));
    }
    return emitter->series_starts[index] - 1;
}

/* Aligned, since cuBLAS has faster kernels for that. */
int64_t crk_emitter_plain_matrix(crk_emitter *emitter, int32_t index) {
    const crk_tensor *tensor = &emitter->model->tensors[index];
    for (int64_t padding = -weight_count(emitter) & 63; padding > 0; padding--) {
        append_weight(emitter, 0);
    }
    const int64_t start = weight_count(emitter);
    for (int64_t i = 0; i < (int64_t)tensor->rows * tensor->columns; i++) {
        append_weight(emitter, tensor->values[i]);
    }
    return start;
}

void crk_emit_number(crk_text *out, double value) {
    if (!isfinite(value)) {
        crk_text_add(out, isnan(value) ? "NOT_A_NUMBER" : value > 0 ? "INFINITE" : "-INFINITE");
        return;
    }
    const crk_shown shown = crk_number_show(value);
    crk_text_format(out, "%s%s", shown.text, strpbrk(shown.text, ".e") != NULL ? "" : ".0");
}
