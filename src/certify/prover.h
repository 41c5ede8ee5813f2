/* The work on a proof. */
#ifndef CRK_CERTIFY_PROVER_H
#define CRK_CERTIFY_PROVER_H

#include <fenv.h>

#include "certify/region.h"
#include "certify/search.h"

/* What is to be proved, in whichever norm. */
typedef struct crk_proof_problem {
    crk_region region;
    crk_tape tape;     /* the rates by the states */
    double most_work;  /* of one search */
    crk_obstacle flaw; /* what voids a proof in any norm */
} crk_proof_problem;

/* What lasts for one call. It sets the floating-point environment that intervals need. */
typedef struct crk_prover {
    const crk_proof_problem *problem;
    crk_budget budget;
    crk_enclosure enclosure;
    fenv_t callers;
} crk_prover;

/* `run` may be NULL. A failure shows in the budget, and every prover must be ended. */
void crk_prover_start(crk_prover *prover, const crk_proof_problem *problem, const crk_tape *tape,
                      const crk_run_options *run);

crk_status crk_prover_end(crk_prover *prover);

/* A search over the region with the problem's budget. The weights may be NULL. */
crk_search crk_prover_search(crk_prover *prover, crk_quantity quantity, crk_norm norm,
                             const crk_weights *left, const crk_weights *right);

/* Whether bounding a tape's Jacobian once is within the stated limits. */
bool crk_tape_is_tractable(const crk_tape *tape, crk_norm norm);

#endif
