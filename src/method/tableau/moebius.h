/* Molnar, Fekete and Soderlind: an explicit method applied to hf (I - gamma hf)^-1 is a diagonally
 * implicit one. On x' = zx / h it is a polynomial in w = z / (1 - gamma z). */
#ifndef CRK_METHOD_TABLEAU_MOEBIUS_H
#define CRK_METHOD_TABLEAU_MOEBIUS_H

#include "method/tableau/tableau.h"

/* Puts one gamma for each stage on the diagonal of an explicit tableau, and moves its nodes. */
void crk_moebius_shift(crk_tableau *tableau, const long double *gammas);

/* The explicit tableau of the elementary family: Euler steps of these lengths, one after another.
 */
crk_tableau crk_moebius_elementary(const long double *weights, int stages);

/* The first `count` coefficients of exp(z) as a series in w. */
void crk_moebius_laguerre(long double gamma, int count, long double *coefficients);

/* Appends to the `given` weights `order` more, in ascending order, with which the elementary method
 * has that order on x' = Jx (Corollary 5.7). False if they are complex. */
bool crk_moebius_find_weights(long double gamma, int given, int order, long double *weights);

#endif
