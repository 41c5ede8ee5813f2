#include "method/tableau/trees.h"

#include <stdlib.h>

#include "base/error.h"

static crk_status add_tree(crk_forest *forest, const crk_tree *tree) {
    int *count = &forest->ends[tree->order];
    if (*count == forest->capacity) {
        const int capacity = 2 * forest->capacity + 64;
        crk_tree *trees = realloc(forest->trees, (size_t)capacity * sizeof *trees);
        if (trees == NULL) {
            return CRK_FAIL_MEMORY();
        }
        forest->trees = trees;
        forest->capacity = capacity;
    }
    forest->trees[(*count)++] = *tree;
    return CRK_OK;
}

/* Joins a branch, which is a tree on an edge, to the root of each tree that it brings to the
 * forest's order. */
static crk_status graft(crk_forest *forest, int branch) {
    const crk_matrix *edge = forest->edges[branch % 2];
    const crk_tree top = forest->trees[branch / 2];
    long double seen[CRK_MAX_STAGES] = {0};
    crk_matrix_apply(edge, top.stages, seen);
    const int rest = forest->order - top.order;
    for (int k = forest->ends[rest - 1]; k < forest->ends[rest]; k++) {
        if (forest->trees[k].last_branch > branch) {
            break;
        }
        crk_tree tree = forest->trees[k];
        tree.order = forest->order;
        tree.last_branch = branch;
        tree.density = tree.density / rest * top.density * tree.order;
        for (int i = 0; i < edge->size; i++) {
            tree.stages[i] *= seen[i];
        }
        CRK_TRY(add_tree(forest, &tree));
    }
    return CRK_OK;
}

crk_status crk_forest_grow(crk_forest *forest) {
    const int before = forest->ends[forest->order++];
    forest->ends[forest->order] = before;
    if (before == 0) {
        crk_tree root = {.order = 1, .density = 1};
        crk_vector_fill(root.stages, 1, forest->edges[0]->size);
        return add_tree(forest, &root);
    }
    for (int branch = 0; branch < 2 * before; branch++) {
        if (forest->edges[branch % 2] != NULL) {
            CRK_TRY(graft(forest, branch));
        }
    }
    return CRK_OK;
}

void crk_forest_free(crk_forest *forest) {
    free(forest->trees);
    forest->trees = NULL;
}
