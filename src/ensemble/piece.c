#include "piece.h"

#include <stdlib.h>
#include <string.h>

#include "message.h"
#include "progress.h"

bool buffer_resize(buffer *room, size_t length) {
    if (length > room->capacity || room->bytes == NULL) {
        free(room->bytes);
        /* Pieces vary a little in size, and fresh pages are slow. */
        const size_t capacity = length + length / 4 + 1;
        room->bytes = malloc(capacity);
        room->capacity = room->bytes != NULL ? capacity : 0;
    }
    room->length = room->bytes != NULL ? length : 0;
    return room->bytes != NULL || FAIL("out of memory");
}

static bool buffer_append(buffer *room, const void *bytes, size_t length) {
    if (length > room->capacity - room->length) {
        void *grown = realloc(room->bytes, room->length + length);
        if (grown == NULL) {
            return false;
        }
        room->bytes = grown;
        room->capacity = room->length + length;
    }
    if (length > 0) {
        memcpy((char *)room->bytes + room->length, bytes, length);
    }
    room->length += length;
    return true;
}

static bool is_single(const job *run) {
    return run->given->solver.precision == CRK_SINGLE;
}

static size_t value_bytes(const job *run) {
    const size_t columns =
        crk_model_count(run->model, CRK_STATE) + crk_model_count(run->model, CRK_AUX);
    return run->time_count * columns * (is_single(run) ? sizeof(float) : sizeof(double));
}

size_t piece_member_bytes(const job *run) {
    return wants_results(run->given) ? sizeof(double) + value_bytes(run) + sizeof(int32_t) : 0;
}

crk_chunk piece_chunk(const job *run, piece *solved, crk_results *results) {
    const size_t count = solved->members.count;
    double *reached = (void *)(solved + 1);
    void *values = reached + count;
    *results = (crk_results){.size = sizeof *results,
                             .reached = reached,
                             .values = is_single(run) ? NULL : values,
                             .values_single = is_single(run) ? values : NULL,
                             .outcomes = (void *)((char *)values + count * value_bytes(run))};
    return (crk_chunk){.size = sizeof(crk_chunk),
                       .first = solved->members.first,
                       .count = count,
                       .times = run->times,
                       .time_count = run->time_count,
                       .results = results,
                       .at_end = run->given->run.save == CRK_SAVE_END};
}

size_t piece_body_bytes(const buffer *solved) {
    const piece *head = solved->bytes;
    return solved->length - sizeof *head - head->range_count * sizeof(warned_range);
}

bool piece_list_warned(const buffer *solved, warned_list *list) {
    const piece *head = solved->bytes;
    const char *ranges = (const char *)(head + 1) + piece_body_bytes(solved);
    for (size_t i = 0; i < head->range_count; i++) {
        warned_range range; /* they need not be aligned */
        memcpy(&range, ranges + i * sizeof range, sizeof range);
        if (!warned_add(list, range)) {
            return FAIL("out of memory");
        }
    }
    return true;
}

/* What is noted of a piece's members as they come. */
typedef struct notes {
    piece head;
    warned_list *warned;
    bool lacks_memory;
} notes;

static crk_status survey(void *context, const crk_chunk *chunk) {
    notes *taken = context;
    piece *head = &taken->head;
    taken->lacks_memory |=
        !warned_add_members(taken->warned, chunk->results->warnings, chunk->first, chunk->count);
    const int64_t *evaluations = chunk->results->evaluations;
    tally_outcomes(&head->sums, chunk->results, chunk->first, chunk->count);
    for (size_t i = 0; i < chunk->count; i++) {
        if (evaluations[i] > head->most_evaluations) {
            head->most_evaluations = evaluations[i];
        }
    }
    return CRK_OK;
}

static bool went_well(crk_status status) {
    return status != CRK_CANCELLED && succeeded(status);
}

static bool solve_for_results(const job *run, bench *tools, const crk_run_options *options,
                              notes *taken, buffer *solved, crk_report *report) {
    const piece *head = &taken->head;
    const size_t count = head->members.count;
    if (!buffer_resize(solved, sizeof *head + count * piece_member_bytes(run)) ||
        !buffer_resize(&tools->counters, count * (sizeof(int64_t) + sizeof(int32_t)))) {
        return false;
    }
    crk_results results;
    const crk_chunk chunk = piece_chunk(run, memcpy(solved->bytes, head, sizeof *head), &results);
    results.evaluations = tools->counters.bytes;
    results.warnings = (void *)(results.evaluations + count);
    return went_well(crk_solver_run(run->solver, run->members, options, &results, report)) &&
           went_well(survey(taken, &chunk));
}

static bool solve_for_digest(const job *run, bench *tools, const crk_run_options *options,
                             notes *taken, buffer *solved, crk_report *report) {
    void *saved = NULL;
    size_t length = 0;
    const bool done = went_well(digest_stream(tools->digest, run->solver, run->members, options,
                                              false, survey, taken, report)) &&
                      digest_save(tools->digest, &saved, &length) &&
                      buffer_resize(solved, sizeof(piece) + length);
    if (done) {
        memcpy((piece *)solved->bytes + 1, saved, length);
    }
    free(saved);
    digest_clear(tools->digest);
    return done;
}

bool piece_solve(const job *run, bench *tools, span members, buffer *solved) {
    crk_run_options options = run->given->run;
    options.first_member = members.first;
    options.member_count = members.count;
    options.progress = tools->progress;
    options.progress_context = tools->progress_context;
    tools->warned.count = 0;
    notes taken = {.head.members = members, .warned = &tools->warned};
    crk_report report = CRK_REPORT_INIT;
    const double start = seconds_now();
    if (!(wants_results(run->given) ? solve_for_results : solve_for_digest)(
            run, tools, &options, &taken, solved, &report)) {
        return false;
    }
    piece head = taken.head;
    head.range_count = tools->warned.count;
    head.seconds = seconds_now() - start;
    head.sums.members = members.count;
    head.sums.steps = report.steps;
    head.sums.rejections = report.rejections;
    head.sums.evaluations = report.evaluations;
    head.sums.iterations = report.iterations;
    memcpy(solved->bytes, &head, sizeof head);
    return (!taken.lacks_memory &&
            buffer_append(solved, tools->warned.ranges, head.range_count * sizeof(warned_range))) ||
           FAIL("out of memory");
}
