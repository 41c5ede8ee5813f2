#include "support/interpreter.h"

#include <stdlib.h>

#include "base/error.h"
#include "model/evaluate.h"

/* The elements of node x are elements[starts[x] .. starts[x + 1]). */
typedef struct table {
    size_t *starts;
    double *elements;
} table;

static size_t size_of(table known, crk_expr x) {
    return known.starts[x + 1] - known.starts[x];
}

static double element(table known, crk_expr x, size_t i) {
    return known.elements[known.starts[x] + (size_of(known, x) > 1 ? i : 0)];
}

static double row_times(const crk_tensor *tensor, size_t row, table known, crk_expr x) {
    const size_t columns = (size_t)tensor->columns;
    double sum = 0;
    for (size_t k = 0; k < columns; k++) {
        sum += tensor->values[row * columns + k] * element(known, x, k);
    }
    return sum;
}

static double compute(const crk_node *node, size_t i, const crk_point *point, table known) {
    const crk_expr *operands = node->operands;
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
        return point->seed[index + i];
    case CRK_OP_FIND:
    case CRK_OP_ENTRY:
        return crk_series_value(node, point->series, element(known, operands[0], 0));
    case CRK_OP_TENSOR:
        return point->tensors[index].values[i];
    case CRK_OP_LINEAR:
        return row_times(&point->tensors[index], i, known, operands[0]);
    case CRK_OP_CONCAT:
        return i < size_of(known, operands[0])
                   ? element(known, operands[0], i)
                   : element(known, operands[1], i - size_of(known, operands[0]));
    case CRK_OP_SPREAD:
    case CRK_OP_SLICE:
        return element(known, operands[0], index + i);
    default:
        return crk_node_value(node, element(known, operands[0], i), element(known, operands[1], i),
                              element(known, operands[2], i));
    }
}

crk_status crk_graph_evaluate(const crk_graph *graph, const crk_point *point, double *values) {
    table known = {calloc((size_t)graph->count + 1, sizeof(size_t)), NULL};
    if (known.starts == NULL) {
        return CRK_FAIL_MEMORY();
    }
    for (crk_expr x = 0; x < graph->count; x++) {
        const int32_t width = graph->nodes[x].width;
        known.starts[x + 1] = known.starts[x] + (size_t)(width > 0 ? width : 1);
    }
    known.elements = calloc(known.starts[graph->count] + 1, sizeof(double));
    const crk_status status = known.elements != NULL ? CRK_OK : CRK_FAIL_MEMORY();
    for (crk_expr x = 0; status == CRK_OK && x < graph->count; x++) {
        for (size_t i = 0; i < size_of(known, x); i++) {
            known.elements[known.starts[x] + i] = compute(&graph->nodes[x], i, point, known);
        }
        values[x] = element(known, x, 0);
    }
    free(known.starts);
    free(known.elements);
    return status;
}
