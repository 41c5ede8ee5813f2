/* Linear and algebraic stability. */
#ifndef CRK_METHOD_ANALYSIS_STABILITY_H
#define CRK_METHOD_ANALYSIS_STABILITY_H

#include "method/tableau/polynomial.h"
#include "method/tableau/tableau.h"

/* R(z) = det(I - zA + z 1 b') / det(I - zA), with both trimmed. */
typedef struct crk_stability {
    crk_polynomial numerator;
    crk_polynomial denominator;
} crk_stability;

crk_stability crk_stability_function(const crk_tableau *tableau);

/* INFINITY if R is not bounded. */
long double crk_stability_at_infinity(const crk_stability *function);

/* `tolerance` is the relative error that the tableau may have, here and below. */
bool crk_stability_is_a(const crk_stability *function, long double tolerance);

typedef struct crk_algebraic {
    int negative_weight;    /* the first stage with one, or -1 */
    long double eigenvalue; /* the least of diag(b) A + A' diag(b) - b b' */
    bool stable;
} crk_algebraic;

crk_algebraic crk_stability_algebraic(const crk_tableau *tableau, long double tolerance);

/* The tolerance for a method whose order conditions have this defect. */
long double crk_stability_tolerance(long double defect);

#endif
