/* A tight solution of some members, against which errors are measured. */
#ifndef CRK_TUNING_REFERENCE_H
#define CRK_TUNING_REFERENCE_H

#include "batch.h"
#include "../cli/settings.h"

typedef struct yardstick {
    batch sample;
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
} yardstick;

/* Each prints what is wrong. The caller frees the yardstick in either case. */
bool yardstick_make(const settings *given, const population *all, yardstick *made);

/* Solves the sample, and gives the largest error of a state as a share of its scale. That is
 * infinite if a member fails that did not in the tight solution. */
bool yardstick_measure(yardstick *stick, crk_solver *solver, const crk_run_options *run,
                       double *error);

void yardstick_free(yardstick *stick);

#endif
