/* Feeds the members to a device in chunks, and hands the results on. */
#ifndef CRK_SOLVE_RUN_H
#define CRK_SOLVE_RUN_H

#include "contrakt/run.h"

/* How many values a kernel writes after the saved rows when `job.explains` is set. */
size_t crk_explanation_size(const crk_model *model);

/* As crk_solver_run with `job.explains`, for one member and `results->values`. */
crk_status crk_solver_run_explained(crk_solver *solver, const crk_members *members,
                                    const crk_run_options *run, const crk_results *results);

#endif
