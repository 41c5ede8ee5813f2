/* Small polynomials in numbered variables, whose powers may be negative. Coefficients that agree to
 * rounding count as equal. A function gives false if its result does not fit, and leaves it
 * unspecified. */
#ifndef CRK_GRAPH_LAURENT_H
#define CRK_GRAPH_LAURENT_H

#include "contrakt/base.h"

enum { CRK_LAURENT_VARIABLES = 32, CRK_LAURENT_TERMS = 12 };

typedef struct crk_monomial {
    double coefficient;
    double doubt; /* its relative error, beyond the usual rounding */
    int16_t powers[CRK_LAURENT_VARIABLES];
} crk_monomial;

typedef struct crk_laurent {
    int count;
    crk_monomial terms[CRK_LAURENT_TERMS];
} crk_laurent;

/* a *= b^power */
bool crk_monomial_multiply(crk_monomial *a, const crk_monomial *b, int power);

bool crk_laurent_add(crk_laurent *sum, const crk_monomial *term);

/* Puts `value` in the variable's place. A value of several terms replaces no negative power. */
bool crk_laurent_substitute(crk_laurent *a, int variable, const crk_laurent *value);

/* Also false if there is a remainder. */
bool crk_laurent_divide(const crk_laurent *a, const crk_laurent *b, crk_laurent *quotient);

/* Whether every term has a positive power of the variable. */
bool crk_laurent_has_factor(const crk_laurent *a, int variable);

#endif
