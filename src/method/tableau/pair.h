/* Explicit Runge-Kutta pairs whose last stage is the new state, as data. */
#ifndef CRK_METHOD_TABLEAU_PAIR_H
#define CRK_METHOD_TABLEAU_PAIR_H

#include "method/tableau/tableau.h"

/* An interpolant is made of the slope at the start, the slope at the end and the change, which give
 * a cubic, and of bulges. */
enum { CRK_PAIR_ENDS = 3, CRK_PAIR_MOST_BULGES = 4 };

typedef struct crk_pair {
    int order;
    int stages;   /* of a step; the row of the last is b */
    crk_matrix A; /* any further rows are stages that only the interpolant needs */
    long double error[CRK_MAX_STAGES]; /* b minus the weights of a lower order */
    /* The same for a still lower order, if `error` is several orders below the method, else zeros.
     */
    long double coarse_error[CRK_MAX_STAGES];
    /* A bulge is h times the slopes with these weights. With s from 0 to 1, the first has the shape
     * s^2 (1 - s)^2, and the next ones take further factors s and 1 - s in turn. */
    int bulges;
    long double bulge[CRK_PAIR_MOST_BULGES][CRK_MAX_STAGES];
} crk_pair;

extern const crk_pair crk_dopri5;
extern const crk_pair crk_tsit5;
extern const crk_pair crk_dopri8;

void crk_pair_nodes(const crk_pair *pair, long double *c);

crk_tableau crk_pair_tableau(const crk_pair *pair);

int crk_pair_degree(const crk_pair *pair);

/* Row k takes the ends and the bulges to the interpolant's coefficient of (s - 1)^(k + 1). */
crk_matrix crk_pair_polynomial(const crk_pair *pair);

#endif
