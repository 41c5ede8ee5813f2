/* Weights for the 2-norm. */
#ifndef CRK_CERTIFY_LYAPUNOV_H
#define CRK_CERTIFY_LYAPUNOV_H

#include "certify/fit.h"

/* As crk_fit_diagonal, by a descent of up to `most_work` work, which can use that entries of
 * opposite signs cancel. */
bool crk_fit_euclidean(crk_budget *budget, const crk_jacobians *all, bool full, double most_work,
                       crk_weights *weights);

/* The largest real part of an eigenvalue of `a` [n][n], or NaN. `schur` [2][n][n] receives T and Q
 * of a' = Q T Q', by columns. */
double crk_abscissa(crk_budget *budget, const double *a, size_t n, double *schur);

#endif
