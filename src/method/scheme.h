/* The constants that the stage solver needs of stages that it solves together. Its unknowns are z,
 * the stages minus the state. */
#ifndef CRK_METHOD_SCHEME_H
#define CRK_METHOD_SCHEME_H

#include "method/tableau/tableau.h"

typedef struct crk_scheme {
    crk_tableau tableau;
    crk_matrix A_inverse;

    /* T^-1 A^-1 T is the block-diagonal form of crk_matrix_diagonalise, plus `coupling` above the
     * blocks. `passes` is the number of blocks, or 1 if there is no coupling. */
    crk_matrix T;
    crk_matrix T_inverse;
    long double eigenvalues[CRK_MAX_STAGES];
    crk_matrix coupling;
    int real_eigenvalues;
    int passes;

    /* In the norm with these weights on the stages, the auxiliary dynamics with Q = A x I contracts
     * at the rate alpha (Kawano and Bullo, Corollary 6), and `tableau_tau` is its guaranteed step
     * as h tends to 0. Unless it `contracts`, alpha is only the least gain of A^-1. */
    long double stage_norm[CRK_MAX_STAGES];
    long double alpha;
    long double tableau_tau;
    bool contracts;
} crk_scheme;

/* False if A is singular. */
bool crk_scheme_derive(const crk_tableau *tableau, crk_scheme *scheme);

#endif
