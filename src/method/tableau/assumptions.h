/* Butcher's simplifying assumptions. Each function gives the largest argument, up to twice the
 * number of stages, for which its assumption holds to within `tolerance`. */
#ifndef CRK_METHOD_TABLEAU_ASSUMPTIONS_H
#define CRK_METHOD_TABLEAU_ASSUMPTIONS_H

#include "method/tableau/tableau.h"

int crk_assumption_b(const crk_tableau *tableau, long double tolerance);
int crk_assumption_c(const crk_tableau *tableau, long double tolerance);
int crk_assumption_d(const crk_tableau *tableau, long double tolerance);

/* The largest xi with E(eta, xi). */
int crk_assumption_e(const crk_tableau *tableau, int eta, long double tolerance);

#endif
