/* Making vector nodes. Slices look through what only moves elements about. */
#ifndef CRK_GRAPH_VECTOR_H
#define CRK_GRAPH_VECTOR_H

#include "graph/builder.h"

/* A result of one element is a scalar. */
int32_t crk_size_of(const crk_builder *builder, crk_expr x); /* the width, or 1 for a scalar */
crk_expr crk_make_concat(crk_builder *builder, crk_expr a, crk_expr b);
crk_expr crk_make_tensor(crk_builder *builder, const crk_tensor *tensors, int32_t index);

/* `op` is CRK_OP_STATES, CRK_OP_PARAMETERS or CRK_OP_SEED. */
crk_expr crk_make_inputs(crk_builder *builder, crk_op op, int32_t first, int32_t count);

/* In these a scalar `a` stands for every element. Spreading a vector, or slicing a scalar, gives it
 * back. */
crk_expr crk_make_spread(crk_builder *builder, crk_expr a, int32_t count);
crk_expr crk_make_slice(crk_builder *builder, crk_expr a, int32_t first, int32_t count);
crk_expr crk_make_linear(crk_builder *builder, const crk_tensor *tensors, int32_t index,
                         crk_expr a);

#endif
