/* Deciding contraction in one norm, and the search for its weights. */
#ifndef CRK_CERTIFY_ATTEMPT_H
#define CRK_CERTIFY_ATTEMPT_H

#include "certify/fit.h"
#include "certify/prover.h"

/* What came of one norm with one set of weights. It owns its arrays. */
typedef struct crk_attempt {
    crk_verdict verdict;
    crk_obstacle obstacle;
    crk_norm norm;
    crk_weights weights;
    double above; /* the logarithmic norm in the region */
    double below;
    size_t boxes;
    crk_interval *witness; /* [variables]: where `below` was found */
    double *by_line;       /* [states]: upper bounds of the rows or columns, but for the 2-norm */
} crk_attempt;

/* An attempt of which nothing is known. It takes the weights over. */
crk_attempt crk_attempt_start(crk_prover *prover, crk_norm norm, crk_weights weights);

void crk_attempt_free(crk_attempt *attempt);

/* Raises `below` by the logarithmic norm at a point of the region, which may refute. */
void crk_attempt_probe(crk_prover *prover, crk_attempt *attempt, const crk_interval *point);

/* Looks for a point that refutes, and then for a proof, with a share of the budget. */
void crk_attempt_decide(crk_prover *prover, crk_attempt *attempt, double share);

/* Leaves the better of two attempts in `best`, and frees the other. */
void crk_attempt_keep(crk_attempt *best, crk_attempt *other);

/* Tries weights in one norm, and keeps what is better than `best`. */
void crk_attempt_weights(crk_prover *prover, crk_norm norm, crk_attempt *best);

/* Room from the budget for Jacobians at points; none if the model is too large to fit weights. */
crk_jacobians crk_jacobians_start(crk_prover *prover);

/* Adds the Jacobian at a point, if it is new and finite and there is room. */
bool crk_jacobians_add(crk_prover *prover, crk_jacobians *all, const crk_interval *point);

/* Only the 2-norm heeds `full`. */
bool crk_jacobians_fit(crk_prover *prover, const crk_jacobians *all, crk_norm norm, bool full,
                       crk_weights *weights);

#endif
