/* Pictures of a run. */
#ifndef CONTRAKT_PLOT_H
#define CONTRAKT_PLOT_H

#include "run.h"

CRK_BEGIN_DECLARATIONS

/* What a plot shows. Each string may be NULL. */
typedef struct crk_plot_options {
    size_t size;
    const char *title; /* up to 32 characters of it are shown; NULL: "model" */
    /* Up to 12 result columns or vectors, with commas: a panel for each column. NULL: the first 6.
     */
    const char *variables;
    /* "lines" for up to 12 members, "bands" for their quantiles, "sweep" for the last saved values
     * over one or two sweeps, or "auto" (also NULL). */
    const char *kind;
    int32_t threads; /* as in crk_summary_options */
} crk_plot_options;

#define CRK_PLOT_OPTIONS_INIT                                                                      \
    { sizeof(crk_plot_options), NULL, NULL, NULL, 0 }

/* Integrates all the members as crk_solver_stream does, and gives their plot as SVG text, which the
 * caller passes to free(). Memory does not grow with the number of members. Unless the plot is of a
 * sweep, some members may be integrated once more, at more times than the run saves. `run`,
 * `options` and `report` may be NULL.
 *
 * The first call loads PLplot, and fails with CRK_ERROR_FILE if that is missing. Calls from several
 * threads take turns to draw. The program must have no PLplot stream of its own open meanwhile. */
CRK_API crk_status crk_solver_plot(crk_solver *solver, const crk_members *members,
                                   const crk_run_options *run, const crk_plot_options *options,
                                   char **svg, crk_report *report);

CRK_END_DECLARATIONS

#endif
