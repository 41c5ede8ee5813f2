/* The span of a run and the times that it saves. */
#ifndef CRK_SOLVE_TIMES_H
#define CRK_SOLVE_TIMES_H

#include "contrakt/run.h"
#include "kernels/job.h"

/* Sets t0, t1 and what concerns the saved times in the job. `times` receives those, and the caller
 * frees it whatever the status. */
crk_status crk_times_settle(const crk_model *model, const crk_run_options *options, crk_job *job,
                            double **times);

/* How many steps of `size` cover the span. A last step that only rounding leaves is not counted. */
double crk_steps_in_span(double t0, double t1, double size);

/* The least interval that the times of the span can tell apart. */
double crk_time_resolution(double t0, double t1);

#endif
