/* One way to solve a model, measured. */
#ifndef CRK_TUNING_TRIAL_H
#define CRK_TUNING_TRIAL_H

#include "contrakt/tuning.h"
#include "tuning/reference.h"

/* What all trials share. */
typedef struct crk_problem {
    const crk_model *model;
    const crk_members *members;
    crk_solver_options solver;
    crk_run_options run;
    crk_tuning_options options;
    crk_reference reference;
} crk_problem;

/* Takes a trial with its device, method, iteration and precision. Finds the loosest tolerance that
 * gives the accuracy, and the speed there. A method that cannot is no error. The caller frees the
 * description whatever the status. */
crk_status crk_trial_run(crk_problem *problem, crk_trial *trial);

/* Adds the speed with batches of rising sizes. */
crk_status crk_trial_time_batches(const crk_problem *problem, crk_trial *trial);

#endif
