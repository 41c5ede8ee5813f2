/* Adds results on the host to a summary. Threads take groups of neighbouring cells, and if there
 * are too few of those, slices of the members too. */
#include <stdatomic.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/least.h"
#include "base/sized.h"
#include "base/team.h"
#include "device/cpu/workers.h"
#include "summary/summary.h"

/* The cells that share a cache line or two of each member. */
enum { GROUP = 8, CACHE_LINE = 64 };

/* Less than this does not pay for a thread, or for the merge of a slice. */
enum { THREAD_VALUES = 1 << 16, SLICE_MEMBERS = 2048 };

/* Members lie too far apart for the processor to fetch them ahead by itself. */
enum { FETCH_AHEAD = 24 };

typedef struct Work {
    crk_summary *summary;
    const crk_results *results;
    size_t members;
    size_t groups;
    size_t slices;
    atomic_size_t next;
} Work;

typedef struct Worker {
    crk_worker base;
    Work *work;
    crk_binade binades[CRK_BINADES];
    /* The padding keeps the rows out of each other's sets in the cache. */
    crk_bits rows[GROUP][CRK_BINADE_VALUES + CACHE_LINE / sizeof(crk_bits)];
    crk_cell own[GROUP];
} Worker;

static bool has_failed(const crk_results *results, size_t member) {
    return results->outcomes != NULL && results->outcomes[member] != CRK_OUTCOME_OK &&
           crk_outcome_failed((crk_outcome)results->outcomes[member]);
}

/* Copies the values at `sources` [GROUP] of the members that did not fail, and counts those. */
static size_t fill_rows(Worker *worker, const size_t *sources, size_t first, size_t end) {
    const Work *work = worker->work;
    const crk_results results = *work->results;
    const size_t stride = work->summary->time_count * work->summary->column_count;
    const size_t last = work->members - 1;
    size_t count = 0;
    for (size_t member = first; member < end; member++) {
        if (has_failed(&results, member)) {
            continue;
        }
        const size_t ahead = crk_least(member + FETCH_AHEAD, last) * stride;
        if (results.values != NULL) {
            __builtin_prefetch(results.values + ahead + sources[0]);
            __builtin_prefetch(results.values + ahead + sources[GROUP - 1]);
            for (int i = 0; i < GROUP; i++) {
                memcpy(&worker->rows[i][count], results.values + member * stride + sources[i],
                       sizeof(double));
            }
        } else {
            __builtin_prefetch(results.values_single + ahead + sources[GROUP - 1]);
            for (int i = 0; i < GROUP; i++) {
                const double value = results.values_single[member * stride + sources[i]];
                memcpy(&worker->rows[i][count], &value, sizeof value);
            }
        }
        count++;
    }
    return count;
}

static crk_status add_slice(Worker *worker, size_t first_cell, size_t width, size_t slice,
                            crk_cell *cells) {
    const Work *work = worker->work;
    size_t sources[GROUP];
    for (size_t i = 0; i < GROUP; i++) {
        sources[i] = crk_summary_source(work->summary, first_cell + crk_least(i, width - 1));
    }
    const size_t share = (work->members + work->slices - 1) / work->slices;
    const size_t end = crk_least(work->members, (slice + 1) * share);
    for (size_t first = slice * share; first < end; first += CRK_BINADE_VALUES) {
        const size_t count =
            fill_rows(worker, sources, first, crk_least(first + CRK_BINADE_VALUES, end));
        for (size_t i = 0; i < width; i++) {
            CRK_TRY(crk_cell_add(&cells[i], work->summary->allowance, worker->rows[i], count,
                                 worker->binades));
        }
    }
    return CRK_OK;
}

static crk_status take_item(crk_worker *base) {
    Worker *worker = (Worker *)base;
    Work *work = worker->work;
    crk_summary *summary = work->summary;
    const size_t item = atomic_fetch_add(&work->next, 1);
    base->more = item < work->groups * work->slices;
    if (!base->more) {
        return CRK_OK;
    }
    const size_t first = item % work->groups * GROUP;
    const size_t width = crk_least(GROUP, summary->cell_count - first);
    if (work->slices == 1) {
        return add_slice(worker, first, width, 0, summary->cells + first);
    }
    for (size_t i = 0; i < width; i++) {
        crk_cell_clear(&worker->own[i]);
    }
    crk_status status = add_slice(worker, first, width, item / work->groups, worker->own);
    for (size_t i = 0; i < width; i++) {
        status =
            status == CRK_OK ? crk_summary_merge_cell(summary, first + i, &worker->own[i]) : status;
        crk_cell_clear(&worker->own[i]);
    }
    return status;
}

static crk_status gather(crk_summary *summary, const crk_results *results, size_t count) {
    const int threads = summary->threads;
    CRK_TRY(crk_summary_check(summary));
    Work work = {.summary = summary,
                 .results = results,
                 .members = count,
                 .groups = (summary->cell_count + GROUP - 1) / GROUP,
                 .slices = 1};
    size_t team = crk_least((size_t)(threads > 0 ? threads : crk_workers_available()),
                            1 + count * summary->cell_count / THREAD_VALUES);
    if (team > 1 && count >= SLICE_MEMBERS) {
        work.slices = crk_least((2 * team + work.groups - 1) / work.groups, count / SLICE_MEMBERS);
    }
    team = crk_least(team, work.groups * work.slices);
    Worker *workers = calloc(team, sizeof *workers);
    if (workers == NULL) {
        return CRK_FAIL_MEMORY();
    }
    for (size_t i = 0; i < team; i++) {
        workers[i].work = &work;
    }
    crk_watch unwatched = {0};
    const crk_status status =
        crk_team_run(take_item, workers, sizeof *workers, (int)team, &unwatched);
    free(workers);
    summary->broken = status != CRK_OK;
    summary->members += count;
    for (size_t i = 0; i < count; i++) {
        summary->failed += has_failed(results, i);
    }
    return status;
}

crk_status crk_summary_add(crk_summary *summary, const crk_results *results, size_t count) {
    crk_results given = CRK_RESULTS_INIT;
    CRK_TRY(crk_sized_read(&given, results, CRK_SIZE_THROUGH(crk_results, on_device),
                           "CRK_RESULTS_INIT"));
    if (given.on_device || (given.values == NULL) == (given.values_single == NULL)) {
        return CRK_FAIL(CRK_ERROR_INPUT, "a summary takes either `values` or `values_single`, on "
                                         "the host; on a GPU use crk_solver_summarize");
    }
    return gather(summary, &given, count);
}
