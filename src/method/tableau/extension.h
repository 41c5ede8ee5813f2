/* The weights that give a step's solution between its ends. */
#ifndef CRK_METHOD_TABLEAU_EXTENSION_H
#define CRK_METHOD_TABLEAU_EXTENSION_H

#include "method/tableau/tableau.h"

enum { CRK_MAX_DEGREE = 8 };

/* A continuous extension: the weights b_j(theta) are the sum of weights[k][j] theta^(k + 1), and
 * b_j(1) = b_j. */
typedef struct crk_extension {
    int degree;
    long double weights[CRK_MAX_DEGREE][CRK_MAX_STAGES];
} crk_extension;

/* The extension of the highest order, up to `most` (at least 1), that the stages allow. Its degree
 * is that order. For a collocation method it is the collocation polynomial. */
crk_status crk_extension_find(const crk_tableau *tableau, int most, crk_extension *extension);

/* The weights b_j(theta) of the first `stages` stages. */
void crk_extension_at(const crk_extension *extension, int stages, long double theta,
                      long double *weights);

/* Row i holds the weights at the node c_i: how a stage of a split method sees the other states. */
crk_matrix crk_extension_at_nodes(const crk_extension *extension, const crk_tableau *tableau);

#endif
