/* Runge-Kutta methods as data. */
#ifndef CRK_METHOD_TABLEAU_H
#define CRK_METHOD_TABLEAU_H

#include "contrakt/base.h"
#include "method/matrix.h"

typedef struct crk_tableau {
    const char *name; /* static */
    crk_matrix A;     /* its size is the number of stages */
    long double b[CRK_MAX_STAGES];
    long double c[CRK_MAX_STAGES];
} crk_tableau;

/* The collocation method with these distinct nodes. */
crk_tableau crk_tableau_collocate(const char *name, int stages, const long double *nodes);

/* The matrix whose row i is (c_i + shift)^k - shift^k for k = 1 to the number of stages. It takes
 * the coefficients of a polynomial about the point -shift to its rise from 0 to each node. */
crk_matrix crk_tableau_powers(const crk_tableau *tableau, long double shift);

#endif
