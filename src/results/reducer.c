#include "results/reducer.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/atomic_file.h"
#include "base/error.h"
#include "base/sized.h"
#include "members/members.h"
#include "results/plot/page.h"
#include "results/plot/plplot.h"
#include "results/plot/replay.h"
#include "results/summary_csv.h"

enum { SAVED_FORMAT = 1 };

/* What saved bytes begin with. The summary's and the picture's follow. Every machine that contrakt
 * runs on is little-endian. */
typedef struct saved_header {
    uint64_t format;
    uint64_t members;
    uint64_t failed;
    uint64_t summary_bytes;
    uint64_t plot_bytes;
} saved_header;

struct crk_reducer {
    const crk_model *model;
    crk_plot_request request;
    size_t members;
    size_t failed;
    crk_variables variables; /* of the summary */
    crk_summary *summary;    /* for --summary or for bands */
    crk_plot *picture;
    crk_output *summary_file;
    crk_output *plot_file;
};

/* The caller's sink, behind ours. */
typedef struct relay {
    crk_reducer *kept;
    bool is_summarized;
    crk_sink_callback *sink;
    void *context;
} relay;

static crk_status create(const crk_plot_request *request, crk_reducer **created) {
    crk_reducer *kept = *created = calloc(1, sizeof *kept);
    if (kept == NULL) {
        return CRK_FAIL_MEMORY();
    }
    kept->model = request->members->model;
    kept->request = *request;
    return CRK_OK;
}

static bool summary_is_asked(const crk_reducer *kept) {
    return kept->variables.numbers != NULL;
}

static crk_status open_plot(crk_reducer *kept, bool draws) {
    CRK_TRY(crk_plot_open(&kept->request, summary_is_asked(kept) ? &kept->variables : NULL,
                          &kept->picture));
    return draws ? crk_plplot_call(kept->request.names->plot, NULL, NULL) : CRK_OK;
}

static crk_status open_summary(crk_reducer *kept) {
    const bool is_asked = summary_is_asked(kept);
    if (!is_asked && (kept->picture == NULL || !crk_plot_needs_summary(kept->picture))) {
        return CRK_OK;
    }
    const crk_variables *variables = is_asked ? &kept->variables : &kept->picture->variables;
    const crk_summary_options options = {sizeof options, variables->numbers, variables->count, 0,
                                         kept->request.options.threads};
    const crk_status status =
        crk_summary_create((size_t)kept->request.plan->job.time_count,
                           crk_result_column_count(kept->model), &options, &kept->summary);
    return status == CRK_OK
               ? CRK_OK
               : CRK_FAIL(status, "%s: %s", is_asked ? "--summary" : kept->request.names->plot,
                          crk_error_message());
}

static crk_status check_request(const crk_ensemble_options *files,
                                const crk_plot_options *options) {
    if (files->summary == NULL && files->summary_of != NULL) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "--summary-of is for a summary; add --summary FILE, or leave it out");
    }
    if (files->plot == NULL && (options->variables != NULL || options->kind != NULL)) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "%s is for a picture; add --plot FILE.svg, or leave it out",
                        options->variables != NULL ? "--plot-of" : "--plot-as");
    }
    const char *ending = files->plot != NULL ? strrchr(files->plot, '.') : ".svg";
    if (ending == NULL || strcasecmp(ending, ".svg") != 0) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "--plot %s: pictures are SVG; give a name that ends in .svg", files->plot);
    }
    return CRK_OK;
}

crk_status crk_reducer_open(const crk_ensemble_options *files, crk_plot_request request,
                            bool writes, crk_reducer **opened) {
    static const crk_plot_names flags = {"--plot", "--plot-of", "--plot-as", "--sweep flags"};
    const bool summarizes = files->summary != NULL;
    const bool plots = files->plot != NULL;
    *opened = NULL;
    CRK_TRY(check_request(files, &request.options));
    if (!summarizes && !plots) {
        return CRK_OK;
    }
    request.names = &flags;
    CRK_TRY(create(&request, opened));
    crk_reducer *kept = *opened;
    if (summarizes) {
        CRK_TRY(
            crk_variables_choose(kept->model, "--summary-of", files->summary_of, &kept->variables));
    }
    CRK_TRY(plots ? open_plot(kept, writes) : CRK_OK);
    CRK_TRY(open_summary(kept));
    if (summarizes && writes) {
        CRK_TRY(crk_output_open_text(files->summary, &kept->summary_file));
    }
    return plots && writes ? crk_output_open_text(files->plot, &kept->plot_file) : CRK_OK;
}

static crk_status add(crk_reducer *kept, const crk_chunk *chunk, bool is_summarized) {
    if (crk_plot_needs_values(kept->picture)) {
        crk_plot_add(kept->picture, chunk);
    }
    kept->members += chunk->count;
    for (size_t i = 0; i < chunk->count; i++) {
        kept->failed += crk_outcome_failed((crk_outcome)chunk->results->outcomes[i]);
    }
    return kept->summary == NULL || is_summarized
               ? CRK_OK
               : crk_summary_add(kept->summary, chunk->results, chunk->count);
}

crk_status crk_reducer_add(crk_reducer *kept, const crk_chunk *chunk) {
    return kept != NULL ? add(kept, chunk, false) : CRK_OK;
}

static crk_status add_and_relay(void *context, const crk_chunk *chunk) {
    const relay *next = context;
    const crk_status status = add(next->kept, chunk, next->is_summarized);
    return status != CRK_OK || next->sink == NULL ? status : next->sink(next->context, chunk);
}

crk_status crk_reducer_stream(crk_reducer *kept, crk_solver *solver, const crk_run_options *run,
                              crk_sink_callback *sink, void *context, crk_report *report) {
    const crk_members *members = kept->request.members;
    relay next = {kept, kept->summary != NULL && !crk_plot_needs_values(kept->picture), sink,
                  context};
    return next.is_summarized
               ? crk_solver_summarize(solver, members, run, kept->summary, add_and_relay, &next,
                                      report)
               : crk_solver_stream(solver, members, run, add_and_relay, &next, report);
}

crk_status crk_reducer_save(const crk_reducer *kept, void **bytes, size_t *length) {
    *bytes = NULL;
    *length = 0;
    if (kept == NULL) {
        return CRK_OK;
    }
    void *summary = NULL;
    size_t summary_bytes = 0;
    if (kept->summary != NULL) {
        CRK_TRY(crk_summary_save(kept->summary, &summary, &summary_bytes));
    }
    const saved_header head = {SAVED_FORMAT, kept->members, kept->failed, summary_bytes,
                               crk_plot_saved_bytes(kept->picture)};
    const size_t total = sizeof head + head.summary_bytes + head.plot_bytes;
    char *all = realloc(summary, total);
    if (all == NULL) {
        free(summary);
        return CRK_FAIL_MEMORY();
    }
    memmove(all + sizeof head, all, summary_bytes);
    memcpy(all, &head, sizeof head);
    if (head.plot_bytes > 0) {
        crk_plot_save(kept->picture, all + sizeof head + summary_bytes);
    }
    *bytes = all;
    *length = total;
    return CRK_OK;
}

crk_status crk_reducer_merge(crk_reducer *kept, const void *bytes, size_t length) {
    if (kept == NULL) {
        return CRK_OK;
    }
    saved_header head = {0};
    if (length >= sizeof head) {
        memcpy(&head, bytes, sizeof head);
    }
    if (head.format != SAVED_FORMAT || head.plot_bytes != crk_plot_saved_bytes(kept->picture) ||
        (head.summary_bytes > 0) != (kept->summary != NULL) || head.summary_bytes > length ||
        sizeof head + head.summary_bytes + head.plot_bytes != length) {
        return CRK_FAIL(
            CRK_ERROR_INPUT,
            "what was saved for --summary and --plot is damaged, or is from other options "
            "or a later release");
    }
    const char *summary = (const char *)bytes + sizeof head;
    if (kept->summary != NULL) {
        CRK_TRY(crk_summary_merge_saved(kept->summary, summary, head.summary_bytes));
    }
    if (head.plot_bytes > 0) {
        crk_plot_merge(kept->picture, summary + head.summary_bytes);
    }
    kept->members += head.members;
    kept->failed += head.failed;
    return CRK_OK;
}

void crk_reducer_clear(crk_reducer *kept) {
    kept->members = kept->failed = 0;
    if (kept->summary != NULL) {
        crk_summary_clear(kept->summary);
    }
    if (kept->picture != NULL) {
        crk_plot_clear(kept->picture);
    }
}

static crk_status draw(crk_reducer *kept, crk_solver *solver, char **svg) {
    CRK_TRY(crk_plot_complete(kept->picture, kept->summary, kept->failed, solver));
    return crk_plot_draw(kept->picture, svg);
}

static crk_status write_plot(crk_reducer *kept, crk_solver *solver) {
    char *svg = NULL;
    CRK_TRY(draw(kept, solver, &svg));
    const crk_status status = crk_output_write_text(kept->plot_file, svg);
    free(svg);
    return status;
}

static crk_status write_summary(crk_reducer *kept, size_t *coarse_rows) {
    crk_text csv = {0};
    crk_status status = crk_summary_csv(kept->summary, kept->model, &kept->variables,
                                        kept->request.plan, &csv, coarse_rows);
    status = status == CRK_OK ? crk_output_write_text(kept->summary_file, csv.bytes) : status;
    crk_text_free(&csv);
    return status;
}

crk_status crk_reducer_write(crk_reducer *kept, crk_solver *solver, size_t *coarse_rows) {
    if (kept == NULL) {
        return CRK_OK;
    }
    const size_t total = crk_members_count(kept->request.members);
    if (kept->members != total) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "the summary or picture has %zu members, and should have %zu",
                        kept->members, total);
    }
    CRK_TRY(kept->plot_file != NULL ? write_plot(kept, solver) : CRK_OK);
    return kept->summary_file != NULL ? write_summary(kept, coarse_rows) : CRK_OK;
}

crk_status crk_reducer_commit(crk_reducer *kept) {
    if (kept == NULL) {
        return CRK_OK;
    }
    CRK_TRY(kept->summary_file != NULL ? crk_output_commit(kept->summary_file) : CRK_OK);
    return kept->plot_file != NULL ? crk_output_commit(kept->plot_file) : CRK_OK;
}

void crk_reducer_free(crk_reducer *kept) {
    if (kept != NULL) {
        crk_output_free(kept->summary_file);
        crk_output_free(kept->plot_file);
        crk_plot_free(kept->picture);
        crk_summary_free(kept->summary);
        free(kept->variables.numbers);
        free(kept);
    }
}

static crk_status run_and_draw(crk_reducer *kept, crk_solver *solver, char **svg,
                               crk_report *report) {
    CRK_TRY(open_plot(kept, true));
    CRK_TRY(open_summary(kept));
    CRK_TRY(crk_reducer_stream(kept, solver, &kept->request.run, NULL, NULL, report));
    return draw(kept, solver, svg);
}

crk_status crk_solver_plot(crk_solver *solver, const crk_members *members,
                           const crk_run_options *run, const crk_plot_options *options, char **svg,
                           crk_report *report) {
    static const crk_plot_names fields = {"a plot", "variables", "the kind", "sweeps"};
    crk_plan plan;
    crk_plot_request request = {CRK_PLOT_OPTIONS_INIT, &fields, members, &plan,
                                CRK_RUN_OPTIONS_INIT};
    *svg = NULL;
    CRK_TRY(crk_sized_read(&request.options, options, CRK_SIZE_THROUGH(crk_plot_options, threads),
                           "CRK_PLOT_OPTIONS_INIT"));
    CRK_TRY(crk_sized_read(&request.run, run, CRK_SIZE_THROUGH(crk_run_options, member_count),
                           "CRK_RUN_OPTIONS_INIT"));
    if (members == NULL || request.run.first_member != 0 || request.run.member_count != 0) {
        return CRK_FAIL(CRK_ERROR_INPUT, "a plot is of all the members of a crk_members; pass one, "
                                         "and leave first_member and member_count at 0");
    }
    crk_reducer *kept = NULL;
    crk_status status = crk_plan_make(members->model, run, CRK_DOUBLE, &plan);
    status = status == CRK_OK ? create(&request, &kept) : status;
    status = status == CRK_OK ? run_and_draw(kept, solver, svg, report) : status;
    crk_reducer_free(kept);
    crk_plan_free(&plan);
    return status;
}
