/* The structure of a network's Jacobian. A node's Jacobian is a sum over the paths that lead to it
 * from the states, and along a path diagonal factors alternate with weight matrices:
 *
 *     diag(f2) W2 diag(f1) W1 diag(f0)
 */
#ifndef CRK_MODEL_PATH_H
#define CRK_MODEL_PATH_H

#include "graph/builder.h"
#include "model/model.h"

/* One diagonal factor. Element e of a node, from `low` up to `high`, is element e of `factor` times
 * its source number `offset + step * e`: a state on the first leg, else a row of `tensor`. */
typedef struct crk_leg {
    int32_t low;
    int32_t high;
    int32_t offset;
    int32_t step; /* 1, or 0 where a scalar stands for every element */
    int32_t tensor;
    crk_expr factor; /* a scalar, or as wide as the node */
} crk_leg;

/* The number of layers of a path that is not followed. Its first leg only tells its states, and its
 * last leg the elements that it reaches. */
enum { CRK_OPAQUE = 3 };

typedef struct crk_path {
    int32_t layers;
    crk_leg legs[CRK_OPAQUE + 1]; /* legs[layers] ends at the node; those after it are zero */
} crk_path;

typedef struct crk_paths {
    CRK_LIST(crk_path) all;
    size_t *starts; /* [nodes + 1]: node x has all.items[starts[x] .. starts[x + 1]) */
} crk_paths;

static inline int32_t crk_leg_source(crk_leg leg, int32_t element) {
    return leg.offset + leg.step * element;
}

/* The states on which any element depends by this path. */
crk_range crk_path_states(const crk_path *path);

/* Finds the paths of the first `count` nodes, where `needed`. The caller frees both arrays of
 * `paths` whatever the status. */
crk_status crk_paths_find(crk_builder *builder, const bool *needed, crk_expr count,
                          crk_paths *paths);

/* The rates of consecutive states that are consecutive elements of one node. */
typedef struct crk_block {
    crk_expr node;
    int32_t low; /* the elements */
    int32_t high;
    int32_t shift; /* element e is the rate of the state e + shift */
} crk_block;

crk_block crk_block_at(const crk_model *model, int32_t state);

#endif
