#include "solve/run.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/sized.h"
#include "model/model.h"
#include "solve/inputs.h"
#include "solve/plan.h"
#include "solve/solver.h"
#include "summary/summary.h"

enum { RECORD_BYTES = 5 * sizeof(int64_t) + 2 * sizeof(int32_t) };

/* Without values, this part of a chunk's bytes has members enough to keep a GPU busy. */
enum { REDUCED_SHARE = 8 };

typedef struct Run {
    crk_solver *solver;
    const crk_members *members;
    crk_results theirs; /* for all members */
    crk_sink_callback *sink;
    void *context;
    crk_summary *summary;
    crk_summary *reduced; /* one chunk of it, where the device does the reducing */
    bool explains;

    crk_plan plan;
    crk_inputs inputs;
    size_t member_values;
    size_t total;     /* members in this run */
    size_t capacity;  /* of a chunk, in members */
    crk_results ours; /* for one chunk */
    crk_report report;
    unsigned long long lane_evaluations;
} Run;

static bool is_streamed(const Run *run) {
    return run->sink != NULL || run->summary != NULL;
}

static crk_status prepare_summary(Run *run) {
    const crk_summary *summary = run->summary;
    const size_t columns = run->solver->columns;
    if (summary == NULL) {
        return CRK_OK;
    }
    if (summary->time_count != (size_t)run->plan.job.time_count ||
        summary->column_count != columns) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "the summary is for %zu times and %zu columns, but the run has %d and %zu",
                        summary->time_count, summary->column_count, run->plan.job.time_count,
                        columns);
    }
    CRK_TRY(crk_summary_check(summary));
    return run->solver->device->has_memory ? crk_summary_create_like(summary, &run->reduced)
                                           : CRK_OK;
}

static crk_status allocate_chunk(Run *run) {
    const crk_model *model = run->solver->model;
    const bool single = run->solver->precision == CRK_SINGLE;
    run->member_values = (size_t)run->plan.job.time_count * (model->state_count + model->aux_count);
    run->member_values += run->explains ? crk_explanation_size(model) : 0;
    const size_t value_bytes = is_streamed(run) && run->reduced == NULL
                                   ? run->member_values * (single ? sizeof(float) : sizeof(double))
                                   : 0;
    const size_t total = run->total;
    const size_t fitting =
        1 + run->solver->device->chunk_bytes / (run->reduced != NULL ? REDUCED_SHARE : 1) /
                (value_bytes + RECORD_BYTES + run->members->inputs * sizeof(double));
    const size_t chunks = (total + fitting - 1) / fitting;
    const size_t capacity = run->capacity = (total + chunks - 1) / chunks;

    CRK_TRY(crk_inputs_start(&run->inputs, run->members, capacity));
    if (run->theirs.on_device) {
        return CRK_OK;
    }
    crk_results *ours = &run->ours;
    void *values = value_bytes > 0 ? malloc(capacity * value_bytes) : NULL;
    *ours = (crk_results){.size = sizeof *ours,
                          .values = single ? NULL : values,
                          .values_single = single ? values : NULL,
                          .outcomes = malloc(2 * capacity * sizeof *ours->outcomes),
                          .reached = malloc(capacity * sizeof *ours->reached),
                          .steps = malloc(4 * capacity * sizeof *ours->steps)};
    if ((value_bytes > 0 && values == NULL) || ours->outcomes == NULL || ours->reached == NULL ||
        ours->steps == NULL) {
        return CRK_FAIL_MEMORY();
    }
    ours->warnings = ours->outcomes + capacity;
    ours->rejections = ours->steps + capacity;
    ours->evaluations = ours->rejections + capacity;
    ours->iterations = ours->evaluations + capacity;
    return CRK_OK;
}

static crk_status check_device_memory(const Run *run) {
    if ((run->inputs.on_device || run->theirs.on_device) && !run->solver->device->has_memory) {
        return CRK_FAIL(
            CRK_ERROR_INPUT,
            "some arrays are on a GPU, but the solver's device is %s; make one for cuda",
            run->solver->device->name);
    }
    if (run->inputs.on_device && is_streamed(run)) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "members with an array on a GPU cannot be streamed; use crk_solver_run");
    }
    return CRK_OK;
}

/* The caller's arrays from member `first` on, and ours where the caller has none. */
static crk_results results_from(const Run *run, size_t first) {
/* NOLINTBEGIN(bugprone-macro-parentheses): a designator takes none */
#define PLACE(array, width)                                                                        \
    .array = run->theirs.array != NULL ? run->theirs.array + first * (width) : run->ours.array
    /* NOLINTEND(bugprone-macro-parentheses) */
    return (crk_results){.size = sizeof(crk_results),
                         PLACE(values, run->member_values),
                         PLACE(values_single, run->member_values),
                         PLACE(outcomes, 1),
                         PLACE(reached, 1),
                         PLACE(steps, 1),
                         PLACE(rejections, 1),
                         PLACE(evaluations, 1),
                         PLACE(iterations, 1),
                         PLACE(warnings, 1)};
#undef PLACE
}

static crk_totals add_up(const crk_results *results, size_t count) {
    crk_totals totals = {0};
    for (size_t i = 0; i < count; i++) {
        totals.failed += crk_outcome_failed((crk_outcome)results->outcomes[i]);
        totals.steps += (uint64_t)results->steps[i];
        totals.rejections += (uint64_t)results->rejections[i];
        totals.evaluations += (uint64_t)results->evaluations[i];
        totals.iterations += (uint64_t)results->iterations[i];
        totals.warned += results->warnings[i] != 0;
        for (int bit = 0; bit < CRK_WARNING_BITS && results->warnings[i] >> bit != 0; bit++) {
            totals.warnings[bit] += (unsigned)results->warnings[i] >> bit & 1;
        }
    }
    return totals;
}

static void add_to_report(crk_report *report, const crk_totals *totals, size_t count) {
    report->members += count;
    report->failed += totals->failed;
    report->steps += (int64_t)totals->steps;
    report->rejections += (int64_t)totals->rejections;
    report->evaluations += (int64_t)totals->evaluations;
    report->iterations += (int64_t)totals->iterations;
    report->warned += totals->warned;
    for (int bit = 0; bit < CRK_WARNING_BITS; bit++) {
        report->warnings[bit] += totals->warnings[bit];
    }
}

static crk_status summarize(Run *run, const crk_chunk *chunk, size_t failed) {
    if (run->reduced != NULL) {
        run->reduced->members = chunk->count;
        run->reduced->failed = failed;
        return crk_summary_merge(run->summary, run->reduced);
    }
    return run->summary != NULL ? crk_summary_add(run->summary, chunk->results, chunk->count)
                                : CRK_OK;
}

static crk_status integrate_chunk(Run *run, const crk_chunk *chunk, crk_watch *watch) {
    const crk_results *results = chunk->results;
    CRK_TRY(crk_inputs_gather(&run->inputs, chunk->first, chunk->count));
    crk_task task = {.model = run->solver->model,
                     .job = run->plan.job,
                     .input_count = run->members->inputs,
                     .member_values = run->member_values,
                     .results_on_device = run->theirs.on_device,
                     .uses_device_memory = run->theirs.on_device || run->inputs.on_device,
                     .stream = run->plan.options.stream,
                     .summary = run->reduced,
                     .single = run->solver->precision == CRK_SINGLE};
    crk_job *job = &task.job;
    job->explains = run->explains;
    job->count = (long long)chunk->count;
    job->lane_evaluations = run->solver->device->has_memory ? NULL : &run->lane_evaluations;
    job->inputs = run->inputs.columns;
    job->values = results->values;
    job->values_single = results->values_single;
    job->outcomes = results->outcomes;
    job->warnings = results->warnings;
    job->reached = results->reached;
    job->steps = (long long *)results->steps;
    job->rejections = (long long *)results->rejections;
    job->evaluations = (long long *)results->evaluations;
    job->iterations = (long long *)results->iterations;
    CRK_TRY(run->solver->device->run(run->solver->device, &task, watch));

    const crk_totals totals = task.results_on_device ? task.totals : add_up(results, chunk->count);
    CRK_TRY(summarize(run, chunk, totals.failed));
    add_to_report(&run->report, &totals, chunk->count);
    return CRK_OK;
}

static crk_status integrate_all(Run *run) {
    const size_t total = run->total;
    const crk_run_options *options = &run->plan.options;
    crk_watch watch = {
        .callback = options->progress, .context = options->progress_context, .total = total};
    while (watch.before < total) {
        CRK_TRY(crk_watch_poll(&watch, 0));
        const size_t left = total - watch.before;
        const crk_results results = results_from(run, watch.before);
        const crk_chunk chunk = {.size = sizeof chunk,
                                 .first = options->first_member + watch.before,
                                 .count = left < run->capacity ? left : run->capacity,
                                 .times = run->plan.times,
                                 .time_count = (size_t)run->plan.job.time_count,
                                 .results = &results,
                                 .at_end = run->plan.job.at_end};
        const double start = crk_clock_now();
        CRK_TRY(integrate_chunk(run, &chunk, &watch));
        run->report.solve_seconds += crk_clock_now() - start;
        if (run->sink != NULL) {
            CRK_TRY(run->sink(run->context, &chunk));
        }
        watch.before += chunk.count;
    }
    return CRK_OK;
}

static crk_status plan_and_integrate(Run *run, const crk_run_options *options, crk_report *report) {
    const crk_solver *solver = run->solver;
    if (run->members->model != solver->model) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "the members and the solver were made from different models");
    }
    crk_report checked = CRK_REPORT_INIT;
    CRK_TRY(crk_sized_read(&checked, report, CRK_SIZE_THROUGH(crk_report, lanes_busy),
                           "CRK_REPORT_INIT"));
    CRK_TRY(crk_plan_make(solver->model, options, solver->precision, &run->plan));
    crk_plan_limit_steps(&run->plan, solver->traits.can_surprise);
    CRK_TRY(crk_solver_check_run(solver, &run->plan.job));
    CRK_TRY(crk_plan_count(&run->plan, run->members, &run->total));
    CRK_TRY(prepare_summary(run));
    CRK_TRY(allocate_chunk(run));
    CRK_TRY(check_device_memory(run));
    run->report =
        (crk_report){.size = sizeof run->report,
                     .device = solver->device->name,
                     .description = solver->device->description,
                     .method = solver->method->name,
                     .iteration = solver->iteration,
                     .precision = solver->precision,
                     .rtol = run->plan.job.rtol,
                     .atol = run->plan.job.atol,
                     .compile_seconds = solver->device->compile_seconds,
                     .driver = solver->device->staged ? CRK_DRIVER_STAGED : CRK_DRIVER_FUSED};
    const crk_status status = integrate_all(run);
    run->report.lanes_busy = run->lane_evaluations > 0
                                 ? (double)run->report.evaluations / (double)run->lane_evaluations
                                 : NAN;
    crk_sized_write(report, &run->report);
    return status;
}

static crk_status carry_out(Run *run, const crk_run_options *options, crk_report *report) {
    crk_members *one = NULL;
    if (run->members == NULL) {
        CRK_TRY(crk_members_create(run->solver->model, &one));
        run->members = one;
    }
    const crk_status status = plan_and_integrate(run, options, report);
    crk_inputs_free(&run->inputs);
    crk_plan_free(&run->plan);
    crk_summary_free(run->reduced);
    free(run->ours.values);
    free(run->ours.values_single);
    free(run->ours.outcomes);
    free(run->ours.reached);
    free(run->ours.steps);
    crk_members_free(one);
    return status;
}

crk_status crk_solver_run(crk_solver *solver, const crk_members *members,
                          const crk_run_options *run, const crk_results *results,
                          crk_report *report) {
    Run state = {.solver = solver, .members = members, .theirs = CRK_RESULTS_INIT};
    CRK_TRY(crk_sized_read(&state.theirs, results, CRK_SIZE_THROUGH(crk_results, on_device),
                           "CRK_RESULTS_INIT"));
    if (state.theirs.values != NULL && state.theirs.values_single != NULL) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "the results have both `values` and `values_single`; set one");
    }
    return carry_out(&state, run, report);
}

crk_status crk_solver_stream(crk_solver *solver, const crk_members *members,
                             const crk_run_options *run, crk_sink_callback *sink, void *context,
                             crk_report *report) {
    Run state = {.solver = solver, .members = members, .sink = sink, .context = context};
    return carry_out(&state, run, report);
}

crk_status crk_solver_summarize(crk_solver *solver, const crk_members *members,
                                const crk_run_options *run, crk_summary *summary,
                                crk_sink_callback *sink, void *context, crk_report *report) {
    Run state = {
        .solver = solver, .members = members, .sink = sink, .context = context, .summary = summary};
    return carry_out(&state, run, report);
}

size_t crk_explanation_size(const crk_model *model) {
    return model->parameter_count + 2 * model->state_count + model->events.count;
}

crk_status crk_solver_run_explained(crk_solver *solver, const crk_members *members,
                                    const crk_run_options *run, const crk_results *results) {
    Run state = {.solver = solver, .members = members, .theirs = *results, .explains = true};
    return carry_out(&state, run, NULL);
}
