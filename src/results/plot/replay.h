/* Completes a plot after the run: bands from a summary, and trajectories that were not saved. */
#ifndef CRK_RESULTS_PLOT_REPLAY_H
#define CRK_RESULTS_PLOT_REPLAY_H

#include "contrakt/summary.h"
#include "results/plot/plot.h"

/* `summary` is the run's, if the plot needs one, and `failed` counts the run's members. */
crk_status crk_plot_complete(crk_plot *picture, const crk_summary *summary, size_t failed,
                             crk_solver *solver);

#endif
