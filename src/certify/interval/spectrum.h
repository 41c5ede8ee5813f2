/* Bounds of eigenvalues and singular values, which hold for every matrix within the intervals. */
#ifndef CRK_CERTIFY_INTERVAL_SPECTRUM_H
#define CRK_CERTIFY_INTERVAL_SPECTRUM_H

#include "certify/interval/matrix.h"

/* Upper and lower bounds of the largest eigenvalue of (a + a')/2, the logarithmic 2-norm. */
double crk_log_norm_above(crk_budget *budget, crk_interval_matrix a);
double crk_log_norm_below(crk_budget *budget, crk_interval_matrix a);

/* An upper bound of the largest singular value. */
double crk_norm_above(crk_budget *budget, crk_interval_matrix a);

/* An estimate of the largest eigenvalue of the symmetric part of `a` [n][n], or NaN. `vector` [n]
 * may be NULL. */
double crk_top_eigenvalue(crk_budget *budget, const double *a, size_t n, double *vector);

#endif
