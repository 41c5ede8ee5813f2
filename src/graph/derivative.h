/* Exact derivatives, as nodes of the same graph. */
#ifndef CRK_GRAPH_DERIVATIVE_H
#define CRK_GRAPH_DERIVATIVE_H

#include "graph/algebra.h"

/* The two earlier nodes whose derivatives give that of `x`. CRK_ZERO stands for none. */
void crk_derivative_inputs(const crk_builder *builder, crk_expr x, crk_expr inputs[2]);

/* The derivative of `x`, which works element by element, given those of its inputs.
 * CRK_ZERO stands for a derivative that is identically zero. */
crk_expr crk_derivative(crk_builder *builder, crk_expr x, crk_expr da, crk_expr db);

/* The product, but zero wherever `d` is zero by its form, whatever the factor is there. */
crk_expr crk_derivative_times(crk_builder *builder, crk_expr d, crk_expr factor);

#endif
