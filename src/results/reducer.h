/* Reduces a run to a summary file and a plot. What it keeps depends only on which members were
 * added, not on their order, the chunks or who added them. Every function but those that stream and
 * clear accepts a NULL reducer, with which there is nothing to do. Messages name the command's
 * flags. */
#ifndef CRK_RESULTS_REDUCER_H
#define CRK_RESULTS_REDUCER_H

#include "contrakt/ensemble.h"
#include "results/plot/plot.h"

typedef struct crk_reducer crk_reducer;

/* Gives a NULL reducer if `files` has neither. The request needs no names, and its threads
 * also serve the summary. If this process `writes` the files, it checks now that it can. The caller
 * frees the reducer whatever the status. */
crk_status crk_reducer_open(const crk_ensemble_options *files, crk_plot_request request,
                            bool writes, crk_reducer **opened);

/* Takes the place of crk_solver_stream, for all members or a range of them. Each chunk is added
 * whole, just before `sink` gets it, perhaps without `values` and `values_single`, which then never
 * leave a GPU. */
crk_status crk_reducer_stream(crk_reducer *kept, crk_solver *solver, const crk_run_options *run,
                              crk_sink_callback *sink, void *context, crk_report *report);

/* Adds a chunk that has its values and outcomes, from a run that was not crk_reducer_stream's. */
crk_status crk_reducer_add(crk_reducer *kept, const crk_chunk *chunk);

/* Gives its state as bytes with a version, which the caller frees. A sink may call this. */
crk_status crk_reducer_save(const crk_reducer *kept, void **bytes, size_t *length);

/* Adds what was saved from other members of the same run. On a new reducer this restores it. */
crk_status crk_reducer_merge(crk_reducer *kept, const void *bytes, size_t length);

/* Forgets all members. */
void crk_reducer_clear(crk_reducer *kept);

/* Once it has every member, writes the files under temporary names. A plot may need the solver, to
 * integrate a few members at more times. It counts the rows as crk_summary_csv does. */
crk_status crk_reducer_write(crk_reducer *kept, crk_solver *solver, size_t *coarse_rows);

/* Puts them in place. */
crk_status crk_reducer_commit(crk_reducer *kept);

/* Discards what was not committed. */
void crk_reducer_free(crk_reducer *kept);

#endif
