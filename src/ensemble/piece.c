#include "ensemble/piece.h"

#include <stdlib.h>
#include <string.h>

#include "base/clock.h"

crk_status crk_buffer_resize(crk_buffer *room, size_t length) {
    if (length > room->capacity || room->bytes == NULL) {
        free(room->bytes);
        /* Pieces vary a little in size, and fresh pages are slow. */
        const size_t capacity = length + length / 4 + 1;
        room->bytes = malloc(capacity);
        room->capacity = room->bytes != NULL ? capacity : 0;
    }
    room->length = room->bytes != NULL ? length : 0;
    return room->bytes != NULL ? CRK_OK : CRK_FAIL_MEMORY();
}

static crk_status buffer_append(crk_buffer *room, const void *bytes, size_t length) {
    if (length > room->capacity - room->length) {
        void *grown = realloc(room->bytes, room->length + length);
        if (grown == NULL) {
            return CRK_FAIL_MEMORY();
        }
        room->bytes = grown;
        room->capacity = room->length + length;
    }
    if (length > 0) {
        memcpy((char *)room->bytes + room->length, bytes, length);
    }
    room->length += length;
    return CRK_OK;
}

static bool is_single(const crk_setup *setup) {
    return setup->solver_options.precision == CRK_SINGLE;
}

static size_t value_bytes(const crk_setup *setup) {
    const size_t columns =
        crk_model_count(setup->model, CRK_STATE) + crk_model_count(setup->model, CRK_AUX);
    return setup->time_count * columns * (is_single(setup) ? sizeof(float) : sizeof(double));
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
                       .times = setup->times,
                       .time_count = setup->time_count,
                       .results = results,
                       .at_end = setup->run.save == CRK_SAVE_END};
}

size_t crk_piece_body_bytes(const crk_buffer *solved) {
    const crk_piece_header *head = solved->bytes;
    return solved->length - sizeof *head - head->range_count * sizeof(crk_warned_range);
}

crk_status crk_piece_list_warned(const crk_buffer *solved, crk_warned *list) {
    const crk_piece_header *head = solved->bytes;
    const char *ranges = (const char *)(head + 1) + crk_piece_body_bytes(solved);
    for (size_t i = 0; i < head->range_count; i++) {
        crk_warned_range range; /* they need not be aligned */
        memcpy(&range, ranges + i * sizeof range, sizeof range);
        CRK_TRY(crk_warned_add(list, range));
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
                                    notes *taken, crk_buffer *solved) {
    const crk_piece_header *head = &taken->head;
    const size_t count = head->members.count;
    crk_buffer *counters = &taken->workspace->counters;
    CRK_TRY(crk_buffer_resize(solved, sizeof *head + count * crk_piece_member_bytes(setup)));
    CRK_TRY(crk_buffer_resize(counters, count * (sizeof(int64_t) + sizeof(int32_t))));
    crk_results results;
    const crk_chunk chunk =
        crk_piece_chunk(setup, memcpy(solved->bytes, head, sizeof *head), &results);
    results.evaluations = counters->bytes;
    results.warnings = (void *)(results.evaluations + count);
    CRK_TRY(crk_solver_run(setup->solver, setup->members, run, &results, &taken->report));
    return note_chunk(taken, &chunk);
}

static crk_status solve_for_reducer(const crk_setup *setup, const crk_run_options *run,
                                    notes *taken, crk_buffer *solved) {
    crk_reducer *reducer = taken->workspace->reducer;
    void *saved = NULL;
    size_t length = 0;
    crk_reducer_clear(reducer);
    CRK_TRY(crk_buffer_resize(solved, sizeof taken->head));
    CRK_TRY(crk_reducer_stream(reducer, setup->solver, setup->members, run, false, note_chunk,
                               taken, &taken->report));
    CRK_TRY(crk_reducer_save(reducer, &saved, &length));
    const crk_status status = buffer_append(solved, saved, length);
    free(saved);
    return status;
}

crk_status crk_piece_solve(const crk_setup *setup, crk_piece_workspace *workspace, crk_span members,
                           crk_buffer *solved) {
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
    return buffer_append(solved, workspace->warned.ranges.items,
                         head->range_count * sizeof(crk_warned_range));
}
