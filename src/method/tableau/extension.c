/* Continuous extensions. One of order q has b(theta) . stages = theta^order / density for each tree
 * up to that order: one linear system, with a right side for each power of theta. */
#include "method/tableau/extension.h"

#include <stdlib.h>

#include "base/error.h"
#include "method/tableau/order.h"
#include "method/tableau/trees.h"

typedef struct Equation {
    long double left[CRK_MAX_STAGES];
    long double right[CRK_MAX_DEGREE];
} Equation;

/* Scaled so that the left side is about c^(order - 1). */
static Equation equation_of(const crk_tree *tree, int stages) {
    Equation equation = {0};
    for (int j = 0; j < stages; j++) {
        equation.left[j] = tree->stages[j] * tree->density / tree->order;
    }
    equation.right[tree->order - 1] = 1.0L / tree->order;
    return equation;
}

static void add_multiple(Equation *to, long double factor, const Equation *from) {
    for (int j = 0; j < CRK_MAX_STAGES; j++) {
        to->left[j] += factor * from->left[j];
    }
    for (int k = 0; k < CRK_MAX_DEGREE; k++) {
        to->right[k] += factor * from->right[k];
    }
}

static long double overlap(const Equation *a, const Equation *b) {
    return crk_vector_dot(a->left, b->left, CRK_MAX_STAGES);
}

/* Gram-Schmidt on the equations, the longest first. Orthogonal equations can be met one by one, and
 * the sum of their solutions has the least norm. False if there is no solution. */
static bool solve(Equation *equations, int count, int stages, crk_extension *extension) {
    const long double dependent = 1e-6L; /* above what entries of 8 digits leave */
    for (int rank = 0; rank < stages; rank++) {
        Equation pivot = {0};
        for (int e = 0; e < count; e++) {
            pivot = overlap(&equations[e], &equations[e]) > overlap(&pivot, &pivot) ? equations[e]
                                                                                    : pivot;
        }
        const long double square = overlap(&pivot, &pivot);
        if (square < dependent * dependent) {
            break;
        }
        for (int k = 0; k < extension->degree; k++) {
            for (int j = 0; j < stages; j++) {
                extension->weights[k][j] += pivot.right[k] * pivot.left[j] / square;
            }
        }
        for (int e = 0; e < 2 * count; e++) { /* twice, since once leaves them not quite so */
            Equation *equation = &equations[e % count];
            add_multiple(equation, -overlap(equation, &pivot) / square, &pivot);
        }
    }
    for (int e = 0; e < count; e++) {
        const long double *right = equations[e].right;
        if (!(sqrtl(crk_vector_dot(right, right, CRK_MAX_DEGREE)) <= 10 * dependent)) {
            return false;
        }
    }
    return true;
}

/* Goes one degree up, if the trees of that order allow it. */
static crk_status raise_degree(const crk_forest *forest, int stages, crk_extension *extension) {
    const int count = forest->ends[forest->order];
    Equation *equations = calloc((size_t)count, sizeof *equations);
    if (equations == NULL) {
        return CRK_FAIL_MEMORY();
    }
    for (int e = 0; e < count; e++) {
        equations[e] = equation_of(&forest->trees[e], stages);
    }
    crk_extension higher = {.degree = forest->order};
    if (solve(equations, count, stages, &higher)) {
        *extension = higher;
    }
    free(equations);
    return CRK_OK;
}

crk_status crk_extension_find(const crk_tableau *tableau, int most, crk_extension *extension) {
    const int stages = tableau->A.size;
    *extension = (crk_extension){.degree = 1};
    crk_order found;
    CRK_TRY(crk_order_find(tableau, NULL, CRK_HOLDS, &found));
    crk_forest forest = {.edges = {&tableau->A}};
    crk_status status = crk_forest_grow(&forest);
    while (status == CRK_OK && extension->degree == forest.order && forest.order < most &&
           forest.order < found.order && forest.order < CRK_MAX_DEGREE) {
        status = crk_forest_grow(&forest);
        status = status == CRK_OK ? raise_degree(&forest, stages, extension) : status;
    }
    crk_forest_free(&forest);
    /* b meets the sum of the conditions, so the rest of it meets those of the last power. */
    const int last = extension->degree - 1;
    for (int j = 0; j < stages; j++) {
        extension->weights[last][j] = tableau->b[j];
        for (int k = 0; k < last; k++) {
            extension->weights[last][j] -= extension->weights[k][j];
        }
    }
    return status;
}

void crk_extension_at(const crk_extension *extension, int stages, long double theta,
                      long double *weights) {
    for (int j = 0; j < stages; j++) {
        long double sum = 0;
        for (int k = extension->degree - 1; k >= 0; k--) {
            sum = (sum + extension->weights[k][j]) * theta;
        }
        weights[j] = fabsl(sum) < CRK_ROUNDING ? 0 : sum;
    }
}

crk_matrix crk_extension_at_nodes(const crk_extension *extension, const crk_tableau *tableau) {
    crk_matrix weights = {.size = tableau->A.size};
    for (int i = 0; i < weights.size; i++) {
        crk_extension_at(extension, weights.size, tableau->c[i], weights.at[i]);
    }
    return weights;
}
