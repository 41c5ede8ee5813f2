#include "certify/tape/lower.h"

#include <stdlib.h>

#include "certify/tape/fuse.h"

static const size_t UNTAPED = SIZE_MAX;

static int32_t variable(crk_taping *taping, size_t number, bool active) {
    if (taping->variables[number] == CRK_NO_CELL) {
        taping->variables[number] = crk_emit(
            taping,
            (crk_cell){.op = CRK_CELL_VARIABLE, .index = (int32_t)number, .active = active});
    }
    return taping->variables[number];
}

static int32_t emit_as_written(crk_taping *taping, const crk_node *node) {
    static const crk_cell_op ops[] = {
        [CRK_OP_ADD] = CRK_CELL_ADD,           [CRK_OP_SUBTRACT] = CRK_CELL_SUBTRACT,
        [CRK_OP_MULTIPLY] = CRK_CELL_MULTIPLY, [CRK_OP_DIVIDE] = CRK_CELL_DIVIDE,
        [CRK_OP_LESS] = CRK_CELL_COMPARE,      [CRK_OP_LESS_EQUAL] = CRK_CELL_COMPARE,
        [CRK_OP_EQUAL] = CRK_CELL_COMPARE,     [CRK_OP_IF] = CRK_CELL_CHOICE,
        [CRK_OP_CALL] = CRK_CELL_CALL,         [CRK_OP_FIND] = CRK_CELL_FIND,
        [CRK_OP_ENTRY] = CRK_CELL_ENTRY};
    if ((size_t)node->op >= sizeof ops / sizeof *ops || ops[node->op] == CRK_CELL_CONSTANT) {
        return crk_emit_constant(taping, NAN);
    }
    crk_cell cell = {.op = ops[node->op], .arity = node->arity};
    cell.index = cell.op == CRK_CELL_COMPARE ? (int32_t)node->op : node->index;
    const int32_t first = node->op == CRK_OP_IF ? 1 : 0;
    for (int32_t k = 0; k < node->arity; k++) {
        cell.operands[k] = crk_cell_of(taping, node->operands[(first + k) % node->arity]);
    }
    return crk_emit(taping, cell);
}

static int32_t emit_element(crk_taping *taping, crk_expr x) {
    const crk_model *model = taping->tape->model;
    const crk_node *node = &taping->nodes[x];
    const int32_t i = taping->element;
    const size_t place = (size_t)node->index + (size_t)i;
    switch (node->op) {
    case CRK_OP_CONSTANT:
        return crk_emit_constant(taping, node->value);
    case CRK_OP_TIME:
        return variable(taping, taping->tape->variables - 1, false);
    case CRK_OP_STATE:
    case CRK_OP_STATES:
        return variable(taping, model->parameter_count + place, false);
    case CRK_OP_PARAMETER:
    case CRK_OP_PARAMETERS:
        return variable(taping, place, false);
    case CRK_OP_TENSOR:
        return crk_emit_constant(taping, model->tensors[node->index].values[i]);
    case CRK_OP_NEGATE:
        return crk_emit_scale(taping, -1, crk_cell_of(taping, node->operands[0]));
    case CRK_OP_CONCAT: {
        const int32_t left = crk_cell_count(taping, node->operands[0]);
        return crk_cell_at(taping, node->operands[i < left ? 0 : 1], i < left ? i : i - left);
    }
    case CRK_OP_SPREAD:
    case CRK_OP_SLICE:
        return crk_cell_at(taping, node->operands[0], (int32_t)place);
    default: {
        const int32_t fused = crk_emit_fused(taping, x);
        return fused != CRK_NO_CELL ? fused : emit_as_written(taping, node);
    }
    }
}

static void record(crk_taping *taping, int32_t cell) {
    if (taping->status == CRK_OK) {
        taping->status = CRK_PUSH(taping->elements, cell);
    }
}

/* The operand is copied, so that its cells are consecutive. */
static void emit_layer(crk_taping *taping, const crk_node *node) {
    const crk_tensor *tensor = &taping->tape->model->tensors[node->index];
    crk_cell row = {.op = CRK_CELL_DOT,
                    .index = tensor->columns,
                    .operands = {(int32_t)taping->tape->cells.count}};
    for (int32_t k = 0; k < tensor->columns; k++) {
        const int32_t copy = crk_emit_scale(taping, 1, crk_cell_at(taping, node->operands[0], k));
        row.active = row.active || taping->tape->cells.items[copy].active;
    }
    for (size_t i = 0; i < (size_t)tensor->rows; i++) {
        row.weights = tensor->values + i * (size_t)tensor->columns;
        record(taping, crk_emit(taping, row));
    }
}

static void emit_node(crk_taping *taping, crk_expr x) {
    if (taping->starts[x] != UNTAPED || taping->status != CRK_OK) {
        return;
    }
    taping->starts[x] = taping->elements.count;
    if (taping->nodes[x].op == CRK_OP_LINEAR) {
        emit_layer(taping, &taping->nodes[x]);
        return;
    }
    for (taping->element = 0; taping->element < crk_cell_count(taping, x); taping->element++) {
        record(taping, emit_element(taping, x));
    }
}

static void emit_defaults(crk_taping *taping, const bool *given) {
    const crk_model *model = taping->tape->model;
    for (size_t i = 0; i < model->schedule.count; i++) {
        const crk_expr x = model->schedule.items[i];
        const size_t index = (size_t)taping->nodes[x].index;
        if (taping->nodes[x].op == CRK_OP_PARAMETER && !given[index] &&
            taping->variables[index] == CRK_NO_CELL && crk_parameter_follows(model, index)) {
            taping->variables[index] = crk_cell_at(taping, model->formulas[index], 0);
        }
        emit_node(taping, x);
    }
}

static void emit_all(crk_taping *taping, const crk_tape_request *request, bool *needed) {
    const crk_graph *graph = &request->model->graph;
    for (int32_t k = 0; k < request->columns.count; k++) {
        (void)variable(taping, (size_t)request->columns.low + (size_t)k, true);
    }
    emit_defaults(taping, request->given);
    for (size_t i = 0; i < request->rows; i++) {
        needed[request->outputs[i]] = true;
    }
    for (crk_expr x = graph->count - 1; x >= 0; x--) {
        for (int32_t k = 0; needed[x] && k < graph->nodes[x].arity; k++) {
            needed[graph->nodes[x].operands[k]] = true;
        }
    }
    for (crk_expr x = 0; x < graph->count; x++) {
        if (needed[x]) {
            emit_node(taping, x);
        }
    }
    for (size_t i = 0; i < request->rows; i++) {
        const int32_t cell = crk_cell_at(taping, request->outputs[i], 0);
        taping->tape->outputs[i] = request->negated ? crk_emit_scale(taping, -1, cell) : cell;
    }
}

crk_status crk_tape_make(const crk_tape_request *request, crk_tape *tape) {
    const crk_model *model = request->model;
    const size_t nodes = (size_t)model->graph.count;
    *tape = (crk_tape){.model = model,
                       .variables = model->parameter_count + model->state_count + 1,
                       .columns = (size_t)request->columns.count,
                       .rows = request->rows,
                       .outputs = calloc(request->rows, sizeof *tape->outputs)};
    crk_taping taping = {.tape = tape,
                         .nodes = model->graph.nodes,
                         .starts = calloc(nodes, sizeof *taping.starts),
                         .variables = calloc(tape->variables, sizeof *taping.variables)};
    bool *needed = calloc(nodes, sizeof *needed);
    if (tape->outputs == NULL || taping.starts == NULL || taping.variables == NULL ||
        needed == NULL) {
        taping.status = CRK_FAIL_MEMORY();
    } else {
        for (size_t x = 0; x < nodes; x++) {
            taping.starts[x] = UNTAPED;
        }
        for (size_t number = 0; number < tape->variables; number++) {
            taping.variables[number] = CRK_NO_CELL;
        }
        emit_all(&taping, request, needed);
    }
    free(needed);
    free(taping.starts);
    free(taping.variables);
    free(taping.elements.items);
    return taping.status;
}
