#include "model/interpreter.h"

#include "graph/evaluate.h"

#include <stdlib.h>

crk_status crk_interpreter_start(crk_interpreter *interpreter, const crk_model *model,
                                 crk_precision precision) {
    const crk_graph *graph = &model->graph;
    size_t *starts = calloc((size_t)graph->count + 1, sizeof *starts);
    *interpreter = (crk_interpreter){model, precision == CRK_SINGLE, starts, NULL};
    if (starts == NULL) {
        return CRK_FAIL_MEMORY();
    }
    for (crk_expr x = 0; x < graph->count; x++) {
        const int32_t width = graph->nodes[x].width;
        starts[x + 1] = starts[x] + (size_t)(width > 0 ? width : 1);
    }
    interpreter->elements = calloc(starts[graph->count] + 1, sizeof(double));
    return interpreter->elements != NULL ? CRK_OK : CRK_FAIL_MEMORY();
}

void crk_interpreter_free(crk_interpreter *interpreter) {
    free(interpreter->starts);
    free(interpreter->elements);
}

size_t crk_element_count(const crk_interpreter *interpreter, crk_expr x) {
    return interpreter->starts[x + 1] - interpreter->starts[x];
}

double crk_element(const crk_interpreter *interpreter, crk_expr x, size_t i) {
    const size_t offset = crk_element_count(interpreter, x) > 1 ? i : 0;
    return interpreter->elements[interpreter->starts[x] + offset];
}

double crk_working_element(const crk_interpreter *interpreter, crk_expr x, size_t i) {
    const double value = crk_element(interpreter, x, i);
    return interpreter->single ? (float)value : value;
}

/* Formulas of the time and the parameters alone are computed in double precision. */
static double rounded_for(const crk_interpreter *interpreter, const crk_node *node, double value) {
    const bool narrow = (node->uses & (CRK_USES_STATE | CRK_USES_SEED | CRK_USES_VECTOR)) != 0;
    return interpreter->single && narrow ? (float)value : value;
}

double crk_operand(const crk_interpreter *interpreter, const crk_node *node, int32_t k, size_t i) {
    return rounded_for(interpreter, node, crk_element(interpreter, node->operands[k], i));
}

static double row_times(const crk_interpreter *interpreter, const crk_node *node, size_t row) {
    const crk_tensor *tensor = &interpreter->model->tensors[node->index];
    const size_t columns = (size_t)tensor->columns;
    double sum = 0;
    for (size_t k = 0; k < columns; k++) {
        sum += tensor->values[row * columns + k] * crk_element(interpreter, node->operands[0], k);
    }
    return sum;
}

static double compute(const crk_interpreter *interpreter, const crk_point *point,
                      const crk_node *node, size_t i) {
    const crk_model *model = interpreter->model;
    const size_t index = (size_t)node->index;
    switch (node->op) {
    case CRK_OP_TIME:
        return point->t;
    case CRK_OP_STATE:
    case CRK_OP_STATES:
        return point->states[index + i];
    case CRK_OP_PARAMETER:
    case CRK_OP_PARAMETERS:
        return point->parameters[index + i];
    case CRK_OP_SEED:
        return point->seed != NULL ? point->seed[index + i] : 0;
    case CRK_OP_FIND:
    case CRK_OP_ENTRY:
        return crk_series_value(node, model->series.items, crk_operand(interpreter, node, 0, 0));
    case CRK_OP_TENSOR:
        return model->tensors[index].values[i];
    case CRK_OP_LINEAR:
        return row_times(interpreter, node, i);
    case CRK_OP_CONCAT: {
        const size_t left = crk_element_count(interpreter, node->operands[0]);
        return crk_operand(interpreter, node, i < left ? 0 : 1, i < left ? i : i - left);
    }
    case CRK_OP_SPREAD:
    case CRK_OP_SLICE:
        return crk_operand(interpreter, node, 0, index + i);
    default:
        return crk_node_value(node, crk_operand(interpreter, node, 0, i),
                              crk_operand(interpreter, node, 1, i),
                              crk_operand(interpreter, node, 2, i));
    }
}

void crk_interpret(const crk_interpreter *interpreter, const crk_point *point) {
    const crk_graph *graph = &interpreter->model->graph;
    for (crk_expr x = 0; x < graph->count; x++) {
        const crk_node *node = &graph->nodes[x];
        for (size_t i = 0; i < crk_element_count(interpreter, x); i++) {
            interpreter->elements[interpreter->starts[x] + i] =
                rounded_for(interpreter, node, compute(interpreter, point, node, i));
        }
    }
}
