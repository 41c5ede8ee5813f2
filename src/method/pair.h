/* Explicit Runge-Kutta pairs whose last stage is the new state, as data. */
#ifndef CRK_METHOD_PAIR_H
#define CRK_METHOD_PAIR_H

#include "method/tableau.h"

enum { CRK_PAIR_DEGREE = 4 };

typedef struct crk_pair {
    int order;
    crk_matrix A;                      /* its last row is b */
    long double error[CRK_MAX_STAGES]; /* b minus the weights of the order below */
    /* The interpolant is the cubic through the states and slopes at both ends, plus s^2 (1 - s)^2 h
     * times the slopes with these weights, where s runs from 0 to 1. */
    long double bulge[CRK_MAX_STAGES];
} crk_pair;

extern const crk_pair crk_dopri5;
extern const crk_pair crk_tsit5;

void crk_pair_nodes(const crk_pair *pair, long double *c);

crk_tableau crk_pair_tableau(const crk_pair *pair);

/* Row k takes h times the slopes to the interpolant's coefficient of (s - 1)^(k + 1). */
crk_matrix crk_pair_polynomial(const crk_pair *pair);

#endif
