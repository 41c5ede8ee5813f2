#include "ensemble/piece.h"

#include <stdlib.h>
#include <string.h>

#include "base/clock.h"

static bool is_single(const crk_setup *setup) {
    return setup->solver_options.precision == CRK_SINGLE;
}

static size_t value_bytes(const crk_setup *setup) {
    const size_t columns = crk_result_column_count(setup->model);
    return (size_t)setup->plan.job.time_count * columns *
           (is_single(setup) ? sizeof(float) : sizeof(double));
}

size_t crk_piece_member_bytes(const crk_setup *setup) {
    return crk_setup_wants_results(setup) ? sizeof(double) + value_bytes(setup) + sizeof(int32_t)
                                          : 0;
}

crk_chunk crk_piece_chunk(const crk_setup *setup, crk_piece_header *solved, crk_results *results) {
    const size_t count = solved->members.count;
    double *reached = (void *)(solved + 1);
    void *values = reached + count;
    *results = (crk_results){.size = sizeof *results,
                             .reached = reached,
                             .values = is_single(setup) ? NULL : values,
                             .values_single = is_single(setup) ? values : NULL,
                             .outcomes = (void *)((char *)values + count * value_bytes(setup))};
    return (crk_chunk){.size = sizeof(crk_chunk),
                       .first = solved->members.first,
                       .count = count,
                       .times = setup->plan.times,
                       .time_count = (size_t)setup->plan.job.time_count,
                       .results = results,
                       .at_end = setup->run.save == CRK_SAVE_END};
}

size_t crk_piece_body_bytes(const crk_text *solved) {
    const crk_piece_header *head = (void *)solved->bytes;
    return solved->length - sizeof *head - head->range_count * sizeof(crk_warned_range);
}

crk_status crk_piece_list_warned(const crk_text *solved, crk_warned *list) {
    const crk_piece_header *head = (void *)solved->bytes;
    const char *ranges = (const char *)(head + 1) + crk_piece_body_bytes(solved);
    for (size_t i = 0; i < head->range_count; i++) {
        crk_warned_range next; /* they need not be aligned */
        memcpy(&next, ranges + i * sizeof next, sizeof next);
        CRK_TRY(crk_warned_add(list, next));
    }
    return CRK_OK;
}

/* What is noted of a piece's members as they come. */
typedef struct notes {
    crk_piece_header head;
    crk_piece_workspace *workspace;
    crk_report report;
} notes;

static crk_status note_chunk(void *context, const crk_chunk *chunk) {
    notes *taken = context;
    crk_piece_header *head = &taken->head;
    const int64_t *evaluations = chunk->results->evaluations;
    crk_counts_add(&head->sums, chunk->results, chunk->first, chunk->count);
    for (size_t i = 0; i < chunk->count; i++) {
        if (evaluations[i] > head->most_evaluations) {
            head->most_evaluations = evaluations[i];
        }
    }
    return crk_warned_add_chunk(&taken->workspace->warned, chunk);
}

static crk_status solve_for_results(const crk_setup *setup, const crk_run_options *run,
                                    notes *taken, crk_text *solved) {
    const crk_piece_header *head = &taken->head;
    const size_t count = head->members.count;
    crk_text *counters = &taken->workspace->counters;
    CRK_TRY(crk_text_resize(solved, sizeof *head + count * crk_piece_member_bytes(setup)));
    CRK_TRY(crk_text_resize(counters, count * (sizeof(int64_t) + sizeof(int32_t))));
    crk_results results;
    const crk_chunk chunk =
        crk_piece_chunk(setup, memcpy(solved->bytes, head, sizeof *head), &results);
    results.evaluations = (void *)counters->bytes;
    results.warnings = (void *)(results.evaluations + count);
    CRK_TRY(crk_solver_run(setup->solver, setup->members, run, &results, &taken->report));
    return note_chunk(taken, &chunk);
}

static crk_status solve_for_reducer(const crk_setup *setup, const crk_run_options *run,
                                    notes *taken, crk_text *solved) {
    crk_reducer *reducer = taken->workspace->reducer;
    void *saved = NULL;
    size_t length = 0;
    crk_reducer_clear(reducer);
    CRK_TRY(crk_text_resize(solved, sizeof taken->head));
    CRK_TRY(crk_reducer_stream(reducer, setup->solver, run, note_chunk, taken, &taken->report));
    CRK_TRY(crk_reducer_save(reducer, &saved, &length));
    crk_text_append(solved, saved, length);
    free(saved);
    return crk_text_status(solved);
}

crk_status crk_piece_solve(const crk_setup *setup, crk_piece_workspace *workspace, crk_span members,
                           crk_text *solved) {
    crk_run_options run = setup->run;
    run.first_member = members.first;
    run.member_count = members.count;
    run.progress = workspace->progress;
    run.progress_context = workspace->progress_context;
    workspace->warned.ranges.count = 0;
    notes taken = {.head.members = members, .workspace = workspace, .report = CRK_REPORT_INIT};
    const double start = crk_clock_now();
    CRK_TRY((crk_setup_wants_results(setup) ? solve_for_results
                                            : solve_for_reducer)(setup, &run, &taken, solved));
    crk_piece_header *head = memcpy(solved->bytes, &taken.head, sizeof taken.head);
    head->range_count = workspace->warned.ranges.count;
    head->seconds = crk_clock_now() - start;
    head->sums.members = members.count;
    head->sums.steps = taken.report.steps;
    head->sums.rejections = taken.report.rejections;
    head->sums.evaluations = taken.report.evaluations;
    head->sums.iterations = taken.report.iterations;
    crk_text_append(solved, workspace->warned.ranges.items,
                    head->range_count * sizeof(crk_warned_range));
    return crk_text_status(solved);
}
