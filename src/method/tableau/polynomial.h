/* Polynomials and roots in extended precision. */
#ifndef CRK_METHOD_TABLEAU_POLYNOMIAL_H
#define CRK_METHOD_TABLEAU_POLYNOMIAL_H

#include "method/tableau/matrix.h"

typedef struct crk_polynomial {
    int degree;
    long double at[CRK_MAX_STAGES + 1]; /* the constant first */
} crk_polynomial;

/* Lowers the degree past leading zeros. */
void crk_polynomial_trim(crk_polynomial *polynomial);

crk_polynomial crk_polynomial_derivative(const crk_polynomial *polynomial);

/* -1 or 1, or 0 if the terms cancel to within `tolerance` of their sizes. */
int crk_polynomial_sign(const crk_polynomial *polynomial, long double x, long double tolerance);

/* The real roots of a trimmed polynomial in ascending order, each as often as it occurs. Gives
 * their number. */
int crk_polynomial_roots(const crk_polynomial *polynomial, long double *roots);

/* Legendre's polynomial on [0, 1], with the value 1 at 1. */
long double crk_legendre(int degree, long double x);

/* The last point on the way from `good`, where `holds` is true, to `bad`, where it is not. */
typedef bool crk_predicate(const void *context, long double x);
long double crk_bisect(crk_predicate *holds, const void *context, long double good, long double bad,
                       int halvings);

#endif
