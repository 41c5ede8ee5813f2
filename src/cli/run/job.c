#include "job.h"

#include <stdlib.h>

#include "atols.h"
#include "contraction.h"
#include "extras.h"
#include "interrupt.h"
#include "message.h"
#include "progress.h"

static bool plan_times(job *run) {
    crk_run_options options = run->given->run;
    if (!succeeded(crk_run_times(run->model, &options, NULL, 0, &run->time_count))) {
        return false;
    }
    run->times = calloc(run->time_count, sizeof *run->times);
    if (run->times == NULL) {
        return FAIL("out of memory");
    }
    if (!succeeded(crk_run_times(run->model, &options, run->times, run->time_count, NULL))) {
        return false;
    }
    run->t0 = options.t0;
    if (isnan(options.t0)) {
        crk_model_span(run->model, &run->t0, NULL, NULL);
    }
    if (crk_run_starts_early(run->model, &options)) {
        say("warning: the run starts at the model's t0 = %s, not at the first saved time; add --t0 "
            "%s "
            "to start there, or --t0 %s if this is meant",
            show(run->t0).text, show(run->times[0]).text, show(run->t0).text);
    }
    run->t1 = isnan(options.t1) ? run->times[run->time_count - 1] : options.t1;
    return true;
}

bool job_read(job *run) {
    settings *given = run->given;
    if (!load_model(given->model, &run->model) || !add_features(given, run->model) ||
        !find_atols(given, run->model, &run->atols)) {
        return false;
    }
    given->run.atols = run->atols;
    return plan_times(run) && gather_members(&given->members, run->model, &run->members);
}

static bool never(void *context, size_t done, size_t total) {
    (void)context;
    (void)done;
    (void)total;
    return false;
}

/* A run that is cancelled at once checks the options against the solver, and reports them. */
static bool rehearse(job *run) {
    crk_run_options options = run->given->run;
    options.member_count = 1;
    options.progress = never;
    const crk_results nowhere = CRK_RESULTS_INIT;
    run->used = (crk_report)CRK_REPORT_INIT;
    const crk_status status =
        crk_solver_run(run->solver, run->members, &options, &nowhere, &run->used);
    return status == CRK_CANCELLED || succeeded(status);
}

static bool note_atols(job *run) {
    run->used_atols = calloc(crk_model_count(run->model, CRK_STATE), sizeof *run->used_atols);
    return (run->used_atols != NULL || FAIL("out of memory")) &&
           succeeded(
               crk_run_atols(run->model, &run->given->run, run->used.precision, run->used_atols));
}

bool job_compile(job *run) {
    const settings *given = run->given;
    if (!settle_contraction(given, run->model, run->members, &run->contraction,
                            &run->certificate)) {
        return false;
    }
    progress_stage("compiling the kernel");
    run->options = given->solver;
    run->options.progress = until_interrupted;
    run->options.contraction = &run->contraction;
    run->options.until_steady = given->contraction.until_steady;
    if (!succeeded(crk_solver_create(run->model, &run->options, &run->solver)) || interrupted()) {
        return false;
    }
    progress_clear();
    for (size_t i = 0; crk_solver_warning(run->solver, i) != NULL; i++) {
        say("warning: %s", crk_solver_warning(run->solver, i));
    }
    return rehearse(run) && note_atols(run);
}

bool wants_results(const settings *given) {
    return given->out != NULL || (given->digest.summary == NULL && given->digest.plot == NULL);
}

bool job_open_digest(const job *run, bool writes, digest **opened) {
    const settings *given = run->given;
    const digest_request request = {.given = &given->digest,
                                    .model_path = given->model,
                                    .model = run->model,
                                    .member_flags = &given->members,
                                    .members = run->members,
                                    .run = &given->run,
                                    .threads = given->solver.threads,
                                    .writes = writes};
    return digest_open(&request, opened);
}

void job_free(job *run) {
    crk_solver_free(run->solver);
    crk_certificate_free(run->certificate);
    free(run->times);
    free(run->atols);
    free(run->used_atols);
    crk_members_free(run->members);
    crk_model_free(run->model);
}
