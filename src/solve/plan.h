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

/* Sets all but the limits on steps. `run` may be NULL. The caller frees the plan whatever the
 * status. */
crk_status crk_plan_make(const crk_model *model, const crk_run_options *run,
                         crk_precision precision, crk_plan *plan);

/* Sets the largest step and the most steps. `can_surprise` is the model's trait. */
void crk_plan_limit_steps(crk_plan *plan, bool can_surprise);

/* How many of the members the run takes. Fails if it asks for some that are not there. */
crk_status crk_plan_count(const crk_plan *plan, const crk_members *members, size_t *total);

void crk_plan_free(crk_plan *plan);

#endif
