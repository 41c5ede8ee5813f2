/* The times at which trajectories are sampled. */
#ifndef CRK_OBSERVE_SAMPLES_H
#define CRK_OBSERVE_SAMPLES_H

#include "solve/plan.h"

enum { CRK_DEFAULT_SAMPLES = 128, CRK_MOST_SAMPLES = 1000000 };

/* Makes the plan of a run whose options save the times to sample: its own if it has any, and else
 * up to `samples`. The caller frees the plan whatever the status. */
crk_status crk_samples_plan(const crk_model *model, const crk_run_options *run,
                            crk_precision precision, size_t samples, crk_plan *plan);

#endif
