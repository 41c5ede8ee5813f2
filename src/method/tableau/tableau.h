/* Runge-Kutta methods as data. */
#ifndef CRK_METHOD_TABLEAU_TABLEAU_H
#define CRK_METHOD_TABLEAU_TABLEAU_H

#include "contrakt/base.h"
#include "method/tableau/matrix.h"

/* Numbers of order 1 that differ by less are the same number, written with 16 digits. */
#define CRK_ROUNDING 1e-14L

typedef struct crk_tableau {
    crk_matrix A; /* its size is the number of stages */
    long double b[CRK_MAX_STAGES];
    long double c[CRK_MAX_STAGES];
} crk_tableau;

/* Whether A is 0 above its diagonal, and whether it is 0 on it too. */
bool crk_tableau_is_triangular(const crk_tableau *tableau);
bool crk_tableau_is_explicit(const crk_tableau *tableau);

/* The sum of a row of A. One that is 0 or 1 but for rounding is so exactly. */
long double crk_tableau_row_sum(const crk_tableau *tableau, int row);

/* The first stage whose node is outside [0, 1], or -1. */
int crk_tableau_stage_outside(const crk_tableau *tableau);

/* The matrix whose row i is (c_i + shift)^k - shift^k for k = 1 to the number of stages. It takes
 * the coefficients of a polynomial about the point -shift to its rise from 0 to each node. */
crk_matrix crk_tableau_powers(const crk_tableau *tableau, long double shift);

#endif
