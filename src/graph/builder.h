/* Making the nodes of a graph. */
#ifndef CRK_GRAPH_BUILDER_H
#define CRK_GRAPH_BUILDER_H

#include "graph/graph.h"

/* The first two nodes of every graph. */
enum { CRK_ZERO = 0, CRK_ONE = 1 };

enum { CRK_MAX_NODES = 1000000 };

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

#endif
