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

/* Weights come nearer to the best rate only as they spread without limit. So the rate is given up
 * by these fractions in turn, while the spread stays within CRK_SPREAD_ALLOWED times the first. */
static const double CRK_CONCESSIONS[] = {0.5, 0.1, 0.01, 1e-9};
enum { CRK_CONCESSION_COUNT = sizeof CRK_CONCESSIONS / sizeof(double), CRK_SPREAD_ALLOWED = 10 };

#endif
