#include "graph/laurent.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

enum { LARGEST_POWER = 32 };

/* What a few operations on decimal numbers lose, as 0.1*40 does against 4. */
static const double ROUNDING = 16 * DBL_EPSILON;

bool crk_monomial_multiply(crk_monomial *a, const crk_monomial *b, int power) {
    for (int k = 0; k < abs(power); k++) {
        a->coefficient =
            power > 0 ? a->coefficient * b->coefficient : a->coefficient / b->coefficient;
    }
    a->doubt = fmax(a->doubt, b->doubt);
    bool fits = isnormal(a->coefficient);
    for (int i = 0; i < CRK_LAURENT_VARIABLES; i++) {
        a->powers[i] = (int16_t)(a->powers[i] + power * b->powers[i]);
        fits &= abs(a->powers[i]) <= LARGEST_POWER;
    }
    return fits;
}

bool crk_laurent_add(crk_laurent *sum, const crk_monomial *term) {
    if (!isnormal(term->coefficient)) {
        return false;
    }
    for (int k = 0; k < sum->count; k++) {
        crk_monomial *like = &sum->terms[k];
        if (memcmp(like->powers, term->powers, sizeof like->powers) == 0) {
            like->coefficient += term->coefficient;
            like->doubt = fmax(like->doubt, term->doubt);
            if (fabs(like->coefficient) <= (ROUNDING + like->doubt) * fabs(term->coefficient)) {
                *like = sum->terms[--sum->count];
                return true;
            }
            return isnormal(like->coefficient);
        }
    }
    if (sum->count == CRK_LAURENT_TERMS) {
        return false;
    }
    sum->terms[sum->count++] = *term;
    return true;
}

/* sum += factor * a */
static bool add_multiple(crk_laurent *sum, const crk_monomial *factor, const crk_laurent *a) {
    for (int k = 0; k < a->count; k++) {
        crk_monomial term = a->terms[k];
        if (!crk_monomial_multiply(&term, factor, 1) || !crk_laurent_add(sum, &term)) {
            return false;
        }
    }
    return true;
}

bool crk_laurent_substitute(crk_laurent *a, int variable, const crk_laurent *value) {
    for (bool again = true; again;) {
        crk_laurent next = {0};
        again = false;
        for (int k = 0; k < a->count; k++) {
            crk_monomial term = a->terms[k];
            const int power = term.powers[variable];
            bool fits = true;
            if (value->count == 1) {
                term.powers[variable] = 0;
                fits = crk_monomial_multiply(&term, value->terms, power) &&
                       crk_laurent_add(&next, &term);
            } else if (power > 0) {
                term.powers[variable]--;
                again |= power > 1;
                fits = add_multiple(&next, &term, value);
            } else {
                fits = crk_laurent_add(&next, &term);
            }
            if (!fits) {
                return false;
            }
        }
        *a = next;
    }
    return true;
}

/* In lexicographic order, which multiplication keeps. */
static const crk_monomial *leading_term(const crk_laurent *a) {
    const crk_monomial *leader = a->terms;
    for (int k = 1; k < a->count; k++) {
        int i = 0;
        while (i + 1 < CRK_LAURENT_VARIABLES && a->terms[k].powers[i] == leader->powers[i]) {
            i++;
        }
        leader = a->terms[k].powers[i] > leader->powers[i] ? &a->terms[k] : leader;
    }
    return leader;
}

bool crk_laurent_divide(const crk_laurent *a, const crk_laurent *b, crk_laurent *quotient) {
    crk_laurent rest = *a;
    quotient->count = 0;
    for (int k = 0; k < a->count && rest.count > 0; k++) {
        crk_monomial term = *leading_term(&rest);
        if (!crk_monomial_multiply(&term, leading_term(b), -1) ||
            !crk_laurent_add(quotient, &term)) {
            return false;
        }
        term.coefficient = -term.coefficient;
        if (!add_multiple(&rest, &term, b)) {
            return false;
        }
    }
    return rest.count == 0;
}

bool crk_laurent_has_factor(const crk_laurent *a, int variable) {
    for (int k = 0; k < a->count; k++) {
        if (a->terms[k].powers[variable] <= 0) {
            return false;
        }
    }
    return a->count > 0;
}
