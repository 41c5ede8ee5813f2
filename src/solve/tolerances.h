/* The tolerances of a run. */
#ifndef CRK_SOLVE_TOLERANCES_H
#define CRK_SOLVE_TOLERANCES_H

#include "contrakt/run.h"
#include "kernels/job.h"

/* Checks those of the options, and sets those of the job. `atols` receives each state's, and the
 * caller frees it whatever the status. */
crk_status crk_tolerances_settle(const crk_model *model, const crk_run_options *options,
                                 crk_precision precision, crk_job *job, double **atols);

/* The limit on a tolerance that follows a state's size. */
double crk_default_atol(crk_precision precision, bool fixed_steps);

/* Refuses an absolute tolerance. `name` is what it is for, or NULL. NaN passes. */
crk_status crk_atol_check(const char *name, double atol);

#endif
