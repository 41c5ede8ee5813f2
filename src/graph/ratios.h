/* The functions in which a removable 0/0 ends up. Each is 1 at u = 0:
 *
 *     exprel = expm1(u)/u    sinc = sin(u)/u    sinhc = sinh(u)/u    tanhc = tanh(u)/u
 *
 * and bernoulli = u/expm1(u), which stays finite where exprel overflows. */
#ifndef CRK_GRAPH_RATIOS_H
#define CRK_GRAPH_RATIOS_H

#include "graph/graph.h"

enum { CRK_RATIO_TERMS = 18 };

typedef struct crk_ratio {
    crk_function of; /* what is divided by u, or divides it */
    int terms;       /* enough for 12 digits of the slope up to CRK_RATIO_RADIUS */
    /* Taylor's coefficients. None is larger than 1, among the later ones either. */
    double series[CRK_RATIO_TERMS];
} crk_ratio;

#define CRK_RATIO_RADIUS 0.25

/* NULL if the function is none of them. */
const crk_ratio *crk_ratio_of(crk_function function);

static inline bool crk_calls_ratio(const crk_node *node) {
    return node->op == CRK_OP_CALL && node->index >= CRK_FUNCTION_bernoulli;
}

#endif
