/* The meaning of a graph's nodes, in double precision. */
#ifndef CRK_GRAPH_EVALUATE_H
#define CRK_GRAPH_EVALUATE_H

#include "graph/graph.h"

const char *crk_function_name(const crk_node *call);

/* The value of a constant, or of an operation whose operands have the values a, b and c. */
double crk_node_value(const crk_node *node, double a, double b, double c);

/* How many of the knots are below x, or at x if `inclusive`. */
int32_t crk_knots_up_to(const crk_series *knots, double x, bool inclusive);

/* The value of a CRK_OP_FIND or CRK_OP_ENTRY, which crk_node_value does not know. `series` are the
 * model's. */
double crk_series_value(const crk_node *node, const crk_series *series, double a);

/* Either of these, with the operands' values in `values` [graph.count]. */
double crk_node_evaluate(const crk_node *node, const double *values, const crk_series *series);

static inline bool crk_reads_series(crk_op op) {
    return op == CRK_OP_FIND || op == CRK_OP_ENTRY;
}

#endif
