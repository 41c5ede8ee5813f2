/* Reduces a run to a summary file and a plot. What it keeps depends only on which members were
 * added, not on their order, the chunks or who added them. Every function accepts a NULL reducer,
 * with which there is nothing to do. Messages name the command's flags. */
#ifndef CRK_RESULTS_REDUCER_H
#define CRK_RESULTS_REDUCER_H

#include "contrakt/plot.h"

typedef struct crk_reducer crk_reducer;

/* The whole run. It is copied, and what it points to must outlive the reducer. */
typedef struct crk_reducer_request {
    const char *summary;           /* the path of the CSV file, or NULL */
    const char *summary_of;        /* its variables, with commas; NULL: all */
    const char *plot;              /* the path of the SVG file, or NULL */
    crk_plot_options plot_options; /* its `threads` also serve the summary */
    const crk_members *members;
    crk_run_options run; /* its progress is called only by crk_reducer_write */
    bool writes;         /* this process will write the files, so check now that it can */
} crk_reducer_request;

/* Gives a NULL reducer if neither file is asked for. The caller frees it whatever the status. */
crk_status crk_reducer_open(const crk_reducer_request *request, crk_reducer **opened);

/* Takes the place of crk_solver_stream, for all members or a range of them. Each chunk is added
 * whole, just before `sink` gets it. Unless `sink_needs_values`, a chunk may come without `values`
 * and `values_single`, which then never leave a GPU. */
crk_status crk_reducer_stream(crk_reducer *kept, crk_solver *solver, const crk_members *members,
                              const crk_run_options *run, bool sink_needs_values,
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
 * integrate a few members at more times. */
crk_status crk_reducer_write(crk_reducer *kept, crk_solver *solver);

/* What the user should know of the files that were written, or NULL. */
const char *crk_reducer_warning(const crk_reducer *kept);

/* Puts them in place. */
crk_status crk_reducer_commit(crk_reducer *kept);

/* Discards what was not committed. */
void crk_reducer_free(crk_reducer *kept);

#endif
