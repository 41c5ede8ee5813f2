/* A summary, as the library sees it. */
#ifndef CRK_SUMMARY_SUMMARY_H
#define CRK_SUMMARY_SUMMARY_H

#include <pthread.h>

#include "contrakt/summary.h"
#include "summary/cell.h"

struct crk_summary {
    size_t time_count;
    size_t column_count;
    size_t variable_count;
    size_t *variables;
    size_t cell_count;
    crk_cell *cells; /* [time_count][variable_count] */
    crk_allowance allowance;
    int threads;
    size_t members;
    size_t failed;
    bool broken;          /* it has some of a chunk's values and lacks others */
    pthread_mutex_t lock; /* for the threads of one call that merge into the same cells */
};

/* A cell's place among a member's values. */
static inline size_t crk_summary_source(const crk_summary *summary, size_t cell) {
    return cell / summary->variable_count * summary->column_count +
           summary->variables[cell % summary->variable_count];
}

/* An empty summary that can be merged into `summary`. */
crk_status crk_summary_create_like(const crk_summary *summary, crk_summary **twin);

crk_status crk_summary_check(const crk_summary *summary);

/* Merges into one cell, under the lock. */
crk_status crk_summary_merge_cell(crk_summary *summary, size_t cell, const crk_cell *other);

#endif
