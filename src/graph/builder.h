/* Making the nodes of a graph. */
#ifndef CRK_GRAPH_BUILDER_H
#define CRK_GRAPH_BUILDER_H

#include "graph/graph.h"

/* The first two nodes of every graph. */
enum { CRK_ZERO = 0, CRK_ONE = 1 };

/* After a failure every function gives CRK_ZERO, so that a caller checks `status` once. Making a
 * node may move graph->nodes. */
typedef struct crk_builder {
    crk_graph *graph;
    const char *label;        /* for the message of a failure */
    const crk_series *series; /* the model's, for CRK_OP_FIND and CRK_OP_ENTRY of a constant */
    size_t capacity;
    crk_expr *slots; /* a hash table of the nodes, each plus 1 */
    size_t slot_count;
    crk_status status;
} crk_builder;

/* `graph` must be empty. The caller frees the builder and graph->nodes whatever the status. */
crk_status crk_builder_start(crk_builder *builder, crk_graph *graph, const char *label);

/* The same, but begins with the nodes of another graph. */
crk_status crk_builder_copy(crk_builder *builder, crk_graph *graph, const crk_graph *from,
                            const char *label);
void crk_builder_free(crk_builder *builder);

/* Forgets the nodes that were made since the graph had `count`. */
void crk_builder_rewind(crk_builder *builder, int32_t count);

static inline crk_node crk_node_of(const crk_builder *builder, crk_expr x) {
    return builder->graph->nodes[x];
}

static inline bool crk_uses_state(const crk_builder *builder, crk_expr x) {
    return (crk_node_of(builder, x).uses & CRK_USES_STATE) != 0;
}

/* The one node with these fields, or a constant if it has operands and all are constants.
 * crk_make_shaped sets `uses`, and crk_make_node also the width, to that of its widest operand. */
crk_expr crk_make_shaped(crk_builder *builder, crk_node node);
crk_expr crk_make_node(crk_builder *builder, crk_op op, int32_t index, int32_t arity,
                       const crk_expr *operands);
crk_expr crk_make_constant(crk_builder *builder, double value);

/* These simplify (algebra.c). They never reassociate, and never drop an operand that could be NaN,
 * but may change the sign of a zero. */
crk_expr crk_make_negate(crk_builder *builder, crk_expr a);
crk_expr crk_make_add(crk_builder *builder, crk_expr a, crk_expr b);
crk_expr crk_make_subtract(crk_builder *builder, crk_expr a, crk_expr b);
crk_expr crk_make_multiply(crk_builder *builder, crk_expr a, crk_expr b);
crk_expr crk_make_divide(crk_builder *builder, crk_expr a, crk_expr b);
crk_expr crk_make_power(crk_builder *builder, crk_expr base, crk_expr exponent);
crk_expr crk_make_compare(crk_builder *builder, crk_op op, crk_expr a, crk_expr b);
crk_expr crk_make_sign(crk_builder *builder, crk_expr a);
crk_expr crk_make_if(crk_builder *builder, crk_expr condition, crk_expr yes, crk_expr no);
crk_expr crk_make_call(crk_builder *builder, crk_function function, crk_expr a);
crk_expr crk_make_call2(crk_builder *builder, crk_function function, crk_expr a, crk_expr b);

/* By the function above for a sign, a sum, a product, a quotient or a choice, and otherwise by
 * crk_make_shaped. */
crk_expr crk_make_simplified(crk_builder *builder, crk_node node);

/* Vectors (vector.c). A result of one element is a scalar. */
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
