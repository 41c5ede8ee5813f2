/* What every rank knows of a run. */
#ifndef CRK_ENSEMBLE_SETUP_H
#define CRK_ENSEMBLE_SETUP_H

#include "contrakt/ensemble.h"
#include "results/reducer.h"

/* Must not move, and does not change once it has its solver. */
typedef struct crk_setup {
    const crk_model *model;
    const crk_members *members;
    crk_solver_options solver_options;
    crk_ensemble_options options;
    crk_plot_options plot_options;
    crk_plan plan;       /* in double precision; the owner frees it */
    crk_run_options run; /* the plan's, but its callback passes 0 of 0 on to the caller's */

    crk_solver *solver;
    crk_contraction contraction; /* its rate is NaN if the run uses none */
    crk_report used;             /* the device, the method and the tolerances; no counts */
} crk_setup;

/* Starts a setup with the caller's structs, which may be NULL. */
crk_status crk_setup_read(crk_setup *setup, const crk_solver_options *solver,
                          const crk_ensemble_options *options);

crk_status crk_setup_plan(crk_setup *setup, const crk_model *model, const crk_members *members,
                          const crk_run_options *run);

crk_status crk_setup_take_solver(crk_setup *setup, crk_solver *solver);

/* Whether the trajectories are written, or only a summary or a plot of them. */
bool crk_setup_wants_results(const crk_setup *setup);

crk_status crk_setup_open_reducer(const crk_setup *setup, bool writes, crk_reducer **reducer);

/* Calls the progress callback, and gives CRK_CANCELLED if it asks to stop. */
crk_status crk_setup_poll(const crk_setup *setup, size_t done, size_t total);

void crk_setup_notify(const crk_setup *setup, crk_notice notice, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

#endif
