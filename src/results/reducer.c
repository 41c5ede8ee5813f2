#include "results/reducer.h"

#include <stdlib.h>
#include <string.h>

#include "results/summary_csv.h"
#include "cli/draft.h"
#include "cli/message.h"
#include "results/plot/plot.h"

enum { SAVED_FORMAT = 1 };

/* What saved bytes begin with. The summary's and the picture's follow. Every machine that contrakt
 * runs on is little-endian. */
typedef struct heading {
    uint64_t format;
    uint64_t members;
    uint64_t failed;
    uint64_t summary_bytes;
    uint64_t plot_bytes;
} heading;

struct digest {
    digest_request request;
    double *times;
    size_t time_count;
    size_t members;
    size_t failed;
    column_choice variables; /* of the summary */
    crk_summary *summary;    /* for --summary or for bands */
    plot *picture;
    draft summary_file;
    draft plot_file;
};

/* The caller's sink, behind ours. */
typedef struct relay {
    digest *kept;
    bool is_summarized;
    crk_sink_callback *sink;
    void *context;
} relay;

static bool flags_fit(const digest_settings *given) {
    if (given->summary == NULL && given->summary_of != NULL) {
        return FAIL("--summary-of is for a summary; add --summary FILE, or leave it out");
    }
    return given->plot != NULL || (given->plot_of == NULL && given->plot_as == NULL) ||
           FAIL("%s is for a picture; add --plot FILE.svg, or leave it out",
                given->plot_of != NULL ? "--plot-of" : "--plot-as");
}

static bool find_times(digest *kept) {
    const digest_request *request = &kept->request;
    if (!succeeded(crk_run_times(request->model, request->run, NULL, 0, &kept->time_count))) {
        return false;
    }
    kept->times = calloc(kept->time_count, sizeof *kept->times);
    return (kept->times != NULL || FAIL("out of memory")) &&
           succeeded(crk_run_times(request->model, request->run, kept->times, kept->time_count,
                                   &kept->time_count));
}

static bool open_summary(digest *kept) {
    const digest_request *request = &kept->request;
    const bool is_asked = request->given->summary != NULL;
    if (!is_asked && !plot_needs_summary(kept->picture)) {
        return true;
    }
    const column_choice *variables = is_asked ? &kept->variables : &kept->picture->variables;
    const crk_summary_options options = {sizeof options, variables->numbers, variables->count, 0,
                                         request->threads};
    return crk_summary_create(kept->time_count, column_count(request->model), &options,
                              &kept->summary) == CRK_OK ||
           FAIL("%s: %s", is_asked ? "--summary" : "--plot", crk_error_message());
}

bool digest_open(const digest_request *request, digest **opened) {
    const digest_settings *given = request->given;
    *opened = NULL;
    if (given->summary == NULL && given->plot == NULL) {
        return flags_fit(given);
    }
    digest *kept = *opened = calloc(1, sizeof *kept);
    if (kept == NULL) {
        return FAIL("out of memory");
    }
    kept->request = *request;
    const bool summarizes = given->summary != NULL;
    const bool plots = given->plot != NULL;
    return flags_fit(given) && find_times(kept) &&
           (!summarizes ||
            choose_columns(request->model, "--summary-of", given->summary_of, &kept->variables)) &&
           (!plots || plot_open(&kept->request, kept->times, kept->time_count,
                                summarizes ? &kept->variables : NULL, &kept->picture)) &&
           open_summary(kept) &&
           (!request->writes || ((!summarizes || draft_open(&kept->summary_file, given->summary)) &&
                                 (!plots || draft_open(&kept->plot_file, given->plot))));
}

static crk_status add(digest *kept, const crk_chunk *chunk, bool is_summarized) {
    if (plot_needs_values(kept->picture)) {
        plot_add(kept->picture, chunk);
    }
    kept->members += chunk->count;
    for (size_t i = 0; i < chunk->count; i++) {
        kept->failed += crk_outcome_failed((crk_outcome)chunk->results->outcomes[i]);
    }
    return kept->summary == NULL || is_summarized
               ? CRK_OK
               : crk_summary_add(kept->summary, chunk->results, chunk->count);
}

bool digest_add(digest *kept, const crk_chunk *chunk) {
    return kept == NULL || succeeded(add(kept, chunk, false));
}

static crk_status add_and_relay(void *context, const crk_chunk *chunk) {
    const relay *next = context;
    const crk_status status = add(next->kept, chunk, next->is_summarized);
    return status != CRK_OK || next->sink == NULL ? status : next->sink(next->context, chunk);
}

crk_status digest_stream(digest *kept, crk_solver *solver, const crk_members *members,
                         const crk_run_options *run, bool sink_needs_values,
                         crk_sink_callback *sink, void *context, crk_report *report) {
    if (kept == NULL) {
        return crk_solver_stream(solver, members, run, sink, context, report);
    }
    relay next = {kept,
                  kept->summary != NULL && !sink_needs_values && !plot_needs_values(kept->picture),
                  sink, context};
    return next.is_summarized
               ? crk_solver_summarize(solver, members, run, kept->summary, add_and_relay, &next,
                                      report)
               : crk_solver_stream(solver, members, run, add_and_relay, &next, report);
}

bool digest_save(const digest *kept, void **bytes, size_t *length) {
    *bytes = NULL;
    *length = 0;
    if (kept == NULL) {
        return true;
    }
    void *summary = NULL;
    size_t summary_bytes = 0;
    if (kept->summary != NULL &&
        !succeeded(crk_summary_save(kept->summary, &summary, &summary_bytes))) {
        return false;
    }
    const heading head = {SAVED_FORMAT, kept->members, kept->failed, summary_bytes,
                          plot_saved_bytes(kept->picture)};
    const size_t total = sizeof head + head.summary_bytes + head.plot_bytes;
    char *all = realloc(summary, total);
    if (all == NULL) {
        free(summary);
        return FAIL("out of memory");
    }
    memmove(all + sizeof head, all, summary_bytes);
    memcpy(all, &head, sizeof head);
    if (head.plot_bytes > 0) {
        plot_save(kept->picture, all + sizeof head + summary_bytes);
    }
    *bytes = all;
    *length = total;
    return true;
}

bool digest_merge(digest *kept, const void *bytes, size_t length) {
    if (kept == NULL) {
        return true;
    }
    heading head = {0};
    if (length >= sizeof head) {
        memcpy(&head, bytes, sizeof head);
    }
    if (head.format != SAVED_FORMAT || head.plot_bytes != plot_saved_bytes(kept->picture) ||
        (head.summary_bytes > 0) != (kept->summary != NULL) || head.summary_bytes > length ||
        sizeof head + head.summary_bytes + head.plot_bytes != length) {
        return FAIL("what was saved for --summary and --plot is damaged, or is from other options "
                    "or a later release");
    }
    const char *summary = (const char *)bytes + sizeof head;
    if (kept->summary != NULL &&
        !succeeded(crk_summary_merge_saved(kept->summary, summary, head.summary_bytes))) {
        return false;
    }
    if (head.plot_bytes > 0) {
        plot_merge(kept->picture, summary + head.summary_bytes);
    }
    kept->members += head.members;
    kept->failed += head.failed;
    return true;
}

void digest_clear(digest *kept) {
    if (kept == NULL) {
        return;
    }
    kept->members = kept->failed = 0;
    if (kept->summary != NULL) {
        crk_summary_clear(kept->summary);
    }
    if (kept->picture != NULL) {
        plot_clear(kept->picture);
    }
}

static bool write_and_free(draft *file, char *text) {
    const bool written = text != NULL && draft_write(file, text);
    free(text);
    return written;
}

bool digest_write(digest *kept, crk_solver *solver) {
    if (kept == NULL) {
        return true;
    }
    const digest_request *request = &kept->request;
    if (kept->members != crk_members_count(request->members)) {
        return FAIL("the summary or picture has %zu members, and should have %zu", kept->members,
                    crk_members_count(request->members));
    }
    return (kept->picture == NULL ||
            write_and_free(&kept->plot_file,
                           plot_finish(kept->picture, kept->summary, kept->failed, solver))) &&
           (request->given->summary == NULL ||
            write_and_free(&kept->summary_file,
                           summary_table(kept->summary, request->model, &kept->variables,
                                         kept->times, kept->time_count)));
}

bool digest_commit(digest *kept) {
    return kept == NULL || (draft_commit(&kept->summary_file) && draft_commit(&kept->plot_file));
}

void digest_free(digest *kept) {
    if (kept != NULL) {
        draft_free(&kept->summary_file);
        draft_free(&kept->plot_file);
        plot_free(kept->picture);
        crk_summary_free(kept->summary);
        free(kept->variables.numbers);
        free(kept->times);
        free(kept);
    }
}
