/* contrakt run: integrate the members and write the results. */
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "../flags/command.h"
#include "../terminal/interrupt.h"
#include "../terminal/message.h"
#include "../terminal/progress.h"
#include "report.h"

/* What the ensemble's callbacks need. */
typedef struct display {
    bool quiet;
    bool results_reach_terminal; /* perhaps, directly or through a pipe */
    double start;                /* of the solving, or NaN before it */
} display;

static bool may_reach_terminal(const char *out) {
    struct stat file;
    if (out != NULL) {
        return stat(out, &file) == 0 && !S_ISREG(file.st_mode);
    }
    return isatty(STDOUT_FILENO) || (fstat(STDOUT_FILENO, &file) == 0 && S_ISFIFO(file.st_mode));
}

static bool on_progress(void *context, size_t done, size_t total) {
    display *screen = context;
    if (total == 0) {
        progress_clear();
    } else if (isnan(screen->start)) {
        screen->start = seconds_now();
        progress_resume(done);
    } else {
        progress_bar(done, total, screen->start);
    }
    return !interrupted();
}

static void on_notice(void *context, crk_notice notice, const char *text) {
    const display *screen = context;
    if (notice == CRK_NOTICE_START && !screen->quiet) {
        say("%s", text);
    } else if (notice == CRK_NOTICE_RELEASE) {
        say("note: %s", text);
    } else if (notice == CRK_NOTICE_WARNING) {
        say("warning: %s", text);
    } else if (notice == CRK_NOTICE_WRITING && screen->results_reach_terminal) {
        progress_clear();
    } else if (notice == CRK_NOTICE_UNSAVED) {
        interrupt_protect(true);
    }
}

static bool open_ensemble(const job *run, display *screen, crk_ensemble **ensemble) {
    crk_run_options options = run->given.run;
    options.progress = on_progress;
    options.progress_context = screen;
    crk_ensemble_options outputs = settings_ensemble(&run->given);
    outputs.notify = on_notice;
    outputs.notify_context = screen;
    return succeeded(
        crk_ensemble_open(run->model, run->members, &run->options, &options, &outputs, ensemble));
}

static int integrate(job *run, bool leads) {
    display screen = {run->given.quiet, may_reach_terminal(run->given.out), NAN};
    interrupt_catch();
    if (leads && !screen.quiet) {
        progress_enable();
    }
    crk_ensemble *ensemble = NULL;
    crk_report totals = CRK_REPORT_INIT;
    const bool done = open_ensemble(run, &screen, &ensemble) && job_compile(run) &&
                      succeeded(crk_ensemble_run(ensemble, run->solver, &totals));
    const char *folder = NULL;
    const size_t saved = ensemble != NULL ? crk_ensemble_saved(ensemble, &folder) : 0;
    if (saved > 0) {
        say("%zu of %zu members are kept in %s; add --resume to finish the run", saved,
            crk_members_count(run->members), folder);
    }
    if (done && leads) {
        interrupt_protect(false);
        print_report(run, ensemble, &totals);
    }
    crk_ensemble_free(ensemble);
    interrupt_protect(false);
    return !done ? EXIT_ERROR : totals.failed > 0 ? EXIT_MEMBERS_FAILED : EXIT_DONE;
}

/* Rank 0 speaks for all. A launcher that saw another rank fail would end it before it could. */
static int perform(const settings *given) {
    enum { SAVE_SECONDS = 50 };
    job run = {.given = *given};
    const char *slash = strrchr(given->model, '/');
    run.given.plot.title = slash != NULL ? slash + 1 : given->model;
    const crk_status joined = crk_ranks_join(&run.given.solver, &run.given.ensemble.ranks);
    const bool leads = crk_ranks_index(run.given.ensemble.ranks) == 0;
    if (!leads) {
        message_hold();
        /* After a signal it must outlive the save on rank 0, which a launcher ends once any rank
         * has died. */
        interrupt_allow(SAVE_SECONDS);
    }
    const bool ready =
        succeeded(joined) && (!leads || outputs_are_distinct(given)) && job_read(&run);
    const int status = ready ? integrate(&run, leads) : EXIT_ERROR;
    crk_ranks_leave(run.given.ensemble.ranks, interrupted() ? "ended by a signal" : message_held());
    job_free(&run);
    return leads ? status : EXIT_DONE;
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
