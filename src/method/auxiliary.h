/* The constants of the auxiliary dynamics. */
#ifndef CRK_METHOD_AUXILIARY_H
#define CRK_METHOD_AUXILIARY_H

#include "method/tableau/tableau.h"

/* Kawano and Bullo's alpha (Corollary 6), minus the logarithmic 2-norm of -A^-1, for the best
 * weights on the stages that are found. If A is singular it is -INFINITY, and they are ones. */
long double crk_tableau_alpha(const crk_tableau *tableau, long double *weights);

#endif
