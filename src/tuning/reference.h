/* The reference solution: some members at a tight tolerance, against which errors are measured. */
#ifndef CRK_TUNING_REFERENCE_H
#define CRK_TUNING_REFERENCE_H

#include "contrakt/run.h"
#include "members/subset.h"

typedef struct crk_reference {
    crk_subset sample;
    size_t count; /* of its members */
    size_t failed;
    size_t times;
    size_t states;
    size_t columns;
    double *exact;      /* [count][times][columns] */
    double *values;     /* the same, of the last trial */
    int32_t *outcomes;  /* [2][count]: of those two */
    double *scales;     /* [states]: the largest magnitude, at the start or at a saved time */
    double atol_share;  /* of rtol */
    double uncertainty; /* its distance from a solution with a hundred times its tolerance */
    int64_t most_steps; /* of a member */
} crk_reference;

/* Uses the device and the progress of `solver`. The caller frees it whatever the status. */
crk_status crk_reference_make(const crk_members *all, const crk_solver_options *solver,
                              const crk_run_options *run, crk_reference *made);

/* Solves the sample, and gives the largest error of a state as a share of its scale. That is
 * infinite if a member fails that did not in the reference. */
crk_status crk_reference_error(crk_reference *reference, crk_solver *solver,
                               const crk_run_options *run, double *error);

void crk_reference_free(crk_reference *reference);

#endif
