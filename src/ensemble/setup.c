#include "ensemble/setup.h"

#include <stdarg.h>
#include <stdio.h>

#include "base/error.h"
#include "base/sized.h"
#include "solve/solver.h"

enum { NOTICE_BYTES = 8192 };

crk_status crk_setup_poll(const crk_setup *setup, size_t done, size_t total) {
    const crk_run_options *given = &setup->plan.options;
    return given->progress == NULL || given->progress(given->progress_context, done, total)
               ? CRK_OK
               : CRK_FAIL(CRK_CANCELLED, "stopped by the progress callback");
}

/* The members that a plot or an explanation integrates again are no progress of the run. */
static bool poll_uncounted(void *context, size_t done, size_t total) {
    (void)done;
    (void)total;
    return crk_setup_poll(context, 0, 0) == CRK_OK;
}

crk_status crk_setup_read(crk_setup *setup, const crk_solver_options *solver,
                          const crk_ensemble_options *options) {
    *setup = (crk_setup){.options = CRK_ENSEMBLE_OPTIONS_INIT,
                         .plot_options = CRK_PLOT_OPTIONS_INIT,
                         .contraction = CRK_CONTRACTION_INIT,
                         .used = CRK_REPORT_INIT};
    CRK_TRY(crk_solver_options_read(solver, &setup->solver_options));
    CRK_TRY(crk_sized_read(&setup->options, options,
                           CRK_SIZE_THROUGH(crk_ensemble_options, notify_context),
                           "CRK_ENSEMBLE_OPTIONS_INIT"));
    return crk_sized_read(&setup->plot_options, setup->options.plot_options,
                          CRK_SIZE_THROUGH(crk_plot_options, threads), "CRK_PLOT_OPTIONS_INIT");
}

crk_status crk_setup_plan(crk_setup *setup, const crk_model *model, const crk_members *members,
                          const crk_run_options *run) {
    CRK_TRY(crk_plan_make(model, run, CRK_DOUBLE, &setup->plan));
    setup->run = setup->plan.options;
    setup->run.progress = poll_uncounted;
    setup->run.progress_context = setup;
    if (setup->run.first_member != 0 || setup->run.member_count != 0) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "an ensemble runs all members; leave first_member and member_count at 0");
    }
    if (setup->options.checkpoint < 0) {
        return CRK_FAIL(CRK_ERROR_INPUT, "checkpoint is %g; it must be 0 or more seconds",
                        setup->options.checkpoint);
    }
    setup->model = model;
    setup->members = members;
    return CRK_OK;
}

static bool never(void *context, size_t done, size_t total) {
    (void)context;
    (void)done;
    (void)total;
    return false;
}

crk_status crk_setup_take_solver(crk_setup *setup, crk_solver *solver) {
    if (solver == NULL || solver->model != setup->model ||
        solver->precision != setup->solver_options.precision) {
        return CRK_FAIL(CRK_ERROR_INPUT, "crk_ensemble_run needs a solver with the model and the "
                                         "options that crk_ensemble_open was given");
    }
    setup->solver = solver;
    CRK_TRY(crk_sized_read(&setup->contraction, setup->solver_options.contraction,
                           CRK_SIZE_THROUGH(crk_contraction, overshoot), "CRK_CONTRACTION_INIT"));
    /* A run that is cancelled at once checks the options against the solver, and reports them. */
    crk_run_options run = setup->run;
    run.member_count = 1;
    run.progress = never;
    const crk_results nowhere = CRK_RESULTS_INIT;
    const crk_status status = crk_solver_run(solver, setup->members, &run, &nowhere, &setup->used);
    return status == CRK_CANCELLED ? CRK_OK : status;
}

bool crk_setup_wants_results(const crk_setup *setup) {
    const crk_ensemble_options *options = &setup->options;
    return options->out != NULL || (options->summary == NULL && options->plot == NULL);
}

crk_status crk_setup_open_reducer(const crk_setup *setup, bool writes, crk_reducer **reducer) {
    crk_plot_request request = {setup->plot_options, NULL, setup->members, &setup->plan,
                                setup->run};
    request.options.threads = setup->solver_options.threads;
    return crk_reducer_open(&setup->options, request, writes, reducer);
}

void crk_setup_notify(const crk_setup *setup, crk_notice notice, const char *format, ...) {
    if (setup->options.notify != NULL) {
        char text[NOTICE_BYTES];
        va_list arguments;
        va_start(arguments, format);
        (void)vsnprintf(text, sizeof text, format, arguments);
        va_end(arguments);
        setup->options.notify(setup->options.notify_context, notice, text);
    }
}
