/* Rooted trees, each with its condition on a method's weights: b . stages = 1 / density. */
#ifndef CRK_METHOD_TABLEAU_TREES_H
#define CRK_METHOD_TABLEAU_TREES_H

#include "contrakt/base.h"
#include "method/tableau/matrix.h"

/* There are 7,813 trees up to the first order, and 12,155 with two kinds of edge to the second. */
enum { CRK_TREE_ORDERS = 12, CRK_SPLIT_TREE_ORDERS = 8 };

typedef struct crk_tree {
    int order;
    int last_branch; /* a root takes its branches in ascending order, so no tree is made twice */
    long double density;
    long double stages[CRK_MAX_STAGES];
} crk_tree;

/* Starts with only `edges` set. */
typedef struct crk_forest {
    /* A, and for a split method the matrix through which a state sees the others, else NULL. An
     * edge may be of either kind. */
    const crk_matrix *edges[2];
    int order;
    int ends[CRK_TREE_ORDERS + 1]; /* the trees of order k are ends[k - 1] to before ends[k] */
    int capacity;
    crk_tree *trees;
} crk_forest;

/* Adds the trees of the next order, at most CRK_TREE_ORDERS. */
crk_status crk_forest_grow(crk_forest *forest);

void crk_forest_free(crk_forest *forest);

#endif
