/* The weights W of a norm |W x|. */
#ifndef CRK_CERTIFY_WEIGHTS_H
#define CRK_CERTIFY_WEIGHTS_H

#include "certify/interval/spectrum.h"

/* All zeros is the plain norm, of any size. */
typedef struct crk_weights {
    size_t n;
    bool full;
    double *values;         /* [n], or by rows [n][n] if `full` */
    crk_interval *matrices; /* if `full`: [2][n][n], W and the transpose of its inverse */
} crk_weights;

/* Copies the values, and tells whether they are finite, and positive or else invertible beyond
 * doubt. The caller frees the weights in either case. */
bool crk_weights_make(crk_budget *budget, const double *values, size_t n, bool full,
                      crk_weights *weights);

void crk_weights_free(crk_weights *weights);

/* Of weights that are not full. */
static inline double crk_weight(const crk_weights *weights, size_t i) {
    return weights->values != NULL ? weights->values[i] : 1;
}

/* left a right^-1 */
crk_interval_matrix crk_weigh(crk_budget *budget, const crk_weights *left, crk_interval_matrix a,
                              const crk_weights *right);

/* An upper bound of |W| |W^-1|: how much a plain distance can exceed what the weighted one tells.
 */
double crk_weights_spread(crk_budget *budget, const crk_weights *weights);

/* An upper bound of |W^-1|. */
double crk_weights_inverse_norm(crk_budget *budget, const crk_weights *weights);

/* Writes diagonal weights D [n] that are near W, and gives the spread of W D^-1. */
double crk_weights_diagonal(crk_budget *budget, const crk_weights *weights, size_t n,
                            double *diagonal);

#endif
