#include "method/tableau/order.h"

#include "method/tableau/assumptions.h"
#include "method/tableau/trees.h"

static int least(int a, int b) {
    return a < b ? a : b;
}

/* Whether the conditions of the forest's highest order hold. If so they count in the defect. */
static bool last_trees_hold(const crk_forest *forest, const crk_tableau *tableau,
                            long double tolerance, long double *defect) {
    long double worst = *defect;
    for (int k = forest->ends[forest->order - 1]; k < forest->ends[forest->order]; k++) {
        const crk_tree *tree = &forest->trees[k];
        const long double weight = crk_vector_dot(tableau->b, tree->stages, tableau->A.size);
        const long double residual = fabsl(weight - 1 / tree->density);
        if (!(residual * tree->density <= tolerance)) {
            return false;
        }
        worst = fmaxl(worst, residual);
    }
    *defect = worst;
    return true;
}

crk_status crk_order_find(const crk_tableau *tableau, const crk_matrix *others,
                          long double tolerance, crk_order *found) {
    const int most = crk_assumption_b(tableau, tolerance);
    const int last_trees = others != NULL ? CRK_SPLIT_TREE_ORDERS : CRK_TREE_ORDERS;
    *found = (crk_order){.exact = true};
    crk_forest forest = {.edges = {&tableau->A, others}};
    crk_status status = CRK_OK;
    while (found->order < least(most, last_trees)) {
        status = crk_forest_grow(&forest);
        if (status != CRK_OK || !last_trees_hold(&forest, tableau, tolerance, &found->defect)) {
            break;
        }
        found->order++;
    }
    crk_forest_free(&forest);
    if (found->order == last_trees) {
        const int xi = crk_assumption_c(tableau, tolerance);
        const int eta = crk_assumption_d(tableau, tolerance);
        const int butcher = least(most, least(xi + eta + 1, 2 * xi + 2));
        found->order = others == NULL && butcher > last_trees ? butcher : last_trees;
        found->exact = found->order == most;
    }
    return status;
}

/* A product of the matrices A and C = diag(c) applied to ones, and the function of the time that it
 * stands for, scale * t^power. A integrates it and C multiplies it by t. */
typedef struct Word {
    long double stages[CRK_MAX_STAGES];
    long double scale;
    int power;
    bool integrated;
} Word;

typedef enum Systems { VARYING, CONSTANT, HOMOGENEOUS } Systems;

/* The order, up to `most`, that this word and the longer ones allow. Varying coefficients need all
 * words, constant ones only A^k C^l, and the homogeneous system A^k. */
static int order_of_words(const crk_tableau *tableau, Systems systems, const Word *word, int most) {
    const int stages = tableau->A.size;
    const long double weight = crk_vector_dot(tableau->b, word->stages, stages);
    if (word->power >= most) {
        return most;
    }
    if (!(fabsl(weight * (word->power + 1) / word->scale - 1) <= CRK_HOLDS)) {
        return word->power;
    }
    Word next = {
        .scale = word->scale / (word->power + 1), .power = word->power + 1, .integrated = true};
    crk_matrix_apply(&tableau->A, word->stages, next.stages);
    most = order_of_words(tableau, systems, &next, most);
    if (systems == HOMOGENEOUS || (systems == CONSTANT && word->integrated)) {
        return most;
    }
    next = *word;
    next.power++;
    for (int i = 0; i < stages; i++) {
        next.stages[i] *= tableau->c[i];
    }
    return order_of_words(tableau, systems, &next, most);
}

static int order_on(const crk_tableau *tableau, Systems systems, int known, int most) {
    if (known >= most) {
        return known;
    }
    Word ones = {.scale = 1};
    crk_vector_fill(ones.stages, 1, tableau->A.size);
    const int order = order_of_words(tableau, systems, &ones, most);
    return order > known ? order : known;
}

crk_linear_orders crk_order_linear(const crk_tableau *tableau, int order) {
    enum { LONGEST = 18 }; /* there are 2^17 words of that order */
    const int quadrature = crk_assumption_b(tableau, CRK_HOLDS);
    crk_linear_orders orders;
    orders.varying = order_on(tableau, VARYING, order, least(quadrature, LONGEST));
    orders.constant = order_on(tableau, CONSTANT, orders.varying, quadrature);
    /* Past that order, the first wrong coefficient of a Pade approximant is right to 7 digits. */
    orders.homogeneous =
        order_on(tableau, HOMOGENEOUS, orders.constant, least(2 * tableau->A.size, LONGEST));
    return orders;
}
