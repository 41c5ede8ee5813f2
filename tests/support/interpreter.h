/* Evaluates a model's graph without compiling it. */
#ifndef CRK_TESTS_SUPPORT_INTERPRETER_H
#define CRK_TESTS_SUPPORT_INTERPRETER_H

#include "model/graph.h"

typedef struct crk_point {
    double t;
    const double *states;
    const double *parameters;
    const double *seed; /* [states] */
    const crk_tensor *tensors;
    const crk_series *series;
} crk_point;

/* Evaluates every node into `values` [graph->count], where a vector leaves its first element. */
crk_status crk_graph_evaluate(const crk_graph *graph, const crk_point *point, double *values);

#endif
