/* contrakt run: integrate the members and write the results. */
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "account.h"
#include "command.h"
#include "contraction.h"
#include "draft.h"
#include "extras.h"
#include "interrupt.h"
#include "message.h"
#include "paths.h"
#include "progress.h"

typedef struct job {
    const settings *given;
    crk_model *model;
    crk_members *members;
    crk_contraction contraction;
    crk_certificate *certificate; /* holds its weights */
    crk_writer *writer;
    draft report;
    crk_solver *solver;
    account account;
    bool may_reach_terminal; /* the results, directly or through a pipe */
    double start;
} job;

static bool plan_times(job *run) {
    crk_run_options options = run->given->run;
    if (!succeeded(crk_run_times(run->model, &options, NULL, 0, &run->account.time_count))) {
        return false;
    }
    run->account.t0 = options.t0;
    if (isnan(options.t0)) {
        crk_model_span(run->model, &run->account.t0, NULL, NULL);
    }
    if (options.save == CRK_SAVE_TIMES && isnan(options.t1)) {
        options.t1 = options.times[options.time_count - 1];
    }
    options.save = CRK_SAVE_END;
    options.times = NULL;
    options.time_count = 0;
    options.interval = 0;
    size_t count = 0;
    return succeeded(crk_run_times(run->model, &options, &run->account.t1, 1, &count));
}

static bool open_outputs(job *run) {
    const settings *given = run->given;
    struct stat stream;
    run->may_reach_terminal =
        given->out != NULL ? path_is_special(given->out)
                           : isatty(STDOUT_FILENO) ||
                                 (fstat(STDOUT_FILENO, &stream) == 0 && S_ISFIFO(stream.st_mode));
    interrupt_catch();
    return succeeded(crk_writer_open(given->out, run->model, run->members, run->account.time_count,
                                     given->solver.precision, &run->writer)) &&
           (given->report == NULL || draft_open(&run->report, given->report)) && !interrupted();
}

static bool on_progress(void *context, size_t done, size_t total) {
    const job *run = context;
    progress_bar(done, total, run->start);
    return !interrupted();
}

static crk_status on_chunk(void *context, const crk_chunk *chunk) {
    job *run = context;
    if (interrupted()) {
        return CRK_CANCELLED;
    }
    if (run->may_reach_terminal) {
        progress_clear();
    }
    account_add(&run->account, chunk);
    const double start = seconds_now();
    const crk_status status = crk_writer_write(run->writer, chunk);
    run->account.write_seconds += seconds_now() - start;
    return status;
}

static bool solve(job *run) {
    const settings *given = run->given;
    if (!given->quiet) {
        progress_enable();
    }
    progress_stage("compiling the kernel");
    crk_solver_options solver = given->solver;
    solver.progress = until_interrupted;
    solver.contraction = &run->contraction;
    solver.until_steady = given->contraction.until_steady;
    if (!succeeded(crk_solver_create(run->model, &solver, &run->solver)) || interrupted()) {
        return false;
    }
    progress_clear();
    for (size_t i = 0; crk_solver_warning(run->solver, i) != NULL; i++) {
        say("warning: %s", crk_solver_warning(run->solver, i));
    }
    interrupt_protect(given->out != NULL && !path_is_special(given->out));
    crk_run_options options = given->run;
    options.progress = on_progress;
    options.progress_context = run;
    run->start = seconds_now();
    const crk_status status =
        crk_solver_stream(run->solver, run->members, &options, on_chunk, run, &run->account.totals);
    progress_clear();
    return succeeded(status);
}

static bool write_report(job *run) {
    char *text = account_json(&run->account);
    const bool written = text != NULL ? draft_write(&run->report, text) : FAIL("out of memory");
    free(text);
    return written;
}

/* Nothing is replaced before everything is written. */
static bool commit(job *run) {
    interrupt_protect(true);
    return (run->given->report == NULL || write_report(run)) && !interrupted() &&
           succeeded(crk_writer_commit(run->writer)) && draft_commit(&run->report);
}

static int perform(const settings *given) {
    job run = {
        .given = given, .contraction = CRK_CONTRACTION_INIT, .account.totals = CRK_REPORT_INIT};
    const bool done =
        paths_are_distinct(given) && load_model(given->model, &run.model) &&
        add_features(given, run.model) && plan_times(&run) &&
        gather_members(&given->members, run.model, &run.members) && open_outputs(&run) &&
        settle_contraction(given, run.model, run.members, &run.contraction, &run.certificate) &&
        solve(&run) && commit(&run);
    draft_free(&run.report);
    crk_writer_free(run.writer);
    interrupt_protect(false);
    if (done) {
        account_print(&run.account, given, run.members);
    }
    crk_solver_free(run.solver);
    crk_certificate_free(run.certificate);
    crk_members_free(run.members);
    crk_model_free(run.model);
    return !done ? EXIT_ERROR : run.account.totals.failed > 0 ? EXIT_MEMBERS_FAILED : EXIT_DONE;
}

const command run_command = {
    .name = "run",
    .bit = RUN,
    .operand = "MODEL",
    .summary = "Integrate a model for one or many members",
    .closing = "NAME is a parameter, or a state for its initial value.\n"
               "Exit status: 0 done; 1 some members failed, but the output is complete;\n"
               "2 an error, and existing files are as they were.\n\n"
               "Example:\n"
               "  contrakt run model.ode --sweep k1=0.01:1:1000:log --t1 40 --out result.csv\n",
    .perform = perform,
};
