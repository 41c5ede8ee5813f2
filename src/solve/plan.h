/* A run's options, checked and with every default filled in. */
#ifndef CRK_SOLVE_PLAN_H
#define CRK_SOLVE_PLAN_H

#include "contrakt/run.h"
#include "kernels/job.h"

typedef struct crk_plan {
    crk_run_options options;
    crk_job job;   /* all but the members and the results */
    double *times; /* [job.time_count] */
    double *atols; /* [states] */
} crk_plan;

/* `run` may be NULL. `can_surprise` is the model's trait, which sets the default limit on a step
 * and has no bearing on the times. The caller frees the plan whatever the status. */
crk_status crk_plan_make(const crk_model *model, const crk_run_options *run,
                         crk_precision precision, bool can_surprise, crk_plan *plan);

void crk_plan_free(crk_plan *plan);

#endif
