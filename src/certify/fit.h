/* Proposing weights under which given Jacobians contract. Nothing here is trusted. */
#ifndef CRK_CERTIFY_FIT_H
#define CRK_CERTIFY_FIT_H

#include "certify/weights.h"

enum { CRK_MOST_FITTED_STATES = 256 };

typedef struct crk_jacobians {
    size_t n;
    size_t count;
    size_t capacity;
    double *entries; /* [capacity][n][n], finite */
} crk_jacobians;

/* Diagonal weights from the Perron vectors of a Metzler majorant. False if that is not stable. The
 * caller frees the weights in either case. */
bool crk_fit_diagonal(crk_meter *meter, const crk_jacobians *all, crk_norm norm,
                      crk_weights *weights);

/* The same for the 2-norm by a descent of up to `budget` work, which can use that entries of
 * opposite signs cancel. */
bool crk_fit_euclidean(crk_meter *meter, const crk_jacobians *all, bool full, double budget,
                       crk_weights *weights);

/* The largest real part of an eigenvalue of `a` [n][n], or NaN. `schur` [2][n][n] receives T and Q
 * of a' = Q T Q', by columns. */
double crk_abscissa(crk_meter *meter, const double *a, size_t n, double *schur);

/* Weights come nearer to the best rate only as they spread without limit. So the rate is given up
 * by these fractions in turn, while the spread stays within CRK_SPREAD_ALLOWED times the first. */
static const double CRK_CONCESSIONS[] = {0.5, 0.1, 0.01, 1e-9};
enum { CRK_CONCESSION_COUNT = sizeof CRK_CONCESSIONS / sizeof(double), CRK_SPREAD_ALLOWED = 10 };

#endif
