/* Which trials are made. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/list.h"
#include "base/number.h"
#include "base/sized.h"
#include "contrakt/method.h"
#include "members/members.h"
#include "solve/solver.h"
#include "tuning/batch.h"
#include "tuning/trial.h"

enum { NOTICE_BYTES = 700 };

struct crk_tuning {
    CRK_LIST(crk_trial) trials; /* each owns its device, description and method */
};

static void notify(const crk_problem *problem, crk_notice notice, const char *text) {
    if (problem->options.notify != NULL) {
        problem->options.notify(problem->options.notify_context, notice, text);
    }
}

/* Among the trials from `first` on. Their count if none was timed. */
static size_t find_fastest(const crk_tuning *tuning, size_t first) {
    const crk_trial *trials = tuning->trials.items;
    const size_t count = tuning->trials.count;
    size_t best = count;
    for (size_t i = first; i < count; i++) {
        if (trials[i].setback == NULL &&
            (best == count || trials[i].members_per_second > trials[best].members_per_second)) {
            best = i;
        }
    }
    return best;
}

static crk_status add_trial(crk_problem *problem, crk_tuning *tuning, const char *device,
                            const char *method, crk_iteration iteration, crk_precision precision) {
    CRK_TRY(CRK_PUSH(tuning->trials, (crk_trial)CRK_TRIAL_INIT));
    crk_trial *trial = &tuning->trials.items[tuning->trials.count - 1];
    trial->device = strdup(device);
    trial->method = strdup(method);
    trial->iteration = iteration;
    trial->precision = precision;
    if (trial->device == NULL || trial->method == NULL) {
        return CRK_FAIL_MEMORY();
    }
    char stage[NOTICE_BYTES];
    (void)snprintf(stage, sizeof stage, "%s on %s", method, device);
    notify(problem, CRK_NOTICE_STAGE, stage);
    return crk_trial_run(problem, trial);
}

/* The fastest method is tried again with the other weight and in single precision. */
static crk_status vary_fastest(crk_problem *problem, crk_tuning *tuning, size_t first) {
    crk_trial best = tuning->trials.items[find_fastest(tuning, first)];
    if (best.iteration == CRK_ITERATION_JACOBIAN &&
        problem->solver.iteration == CRK_ITERATION_AUTO) {
        CRK_TRY(add_trial(problem, tuning, best.device, best.method, CRK_ITERATION_DIAGONAL,
                          best.precision));
        best = tuning->trials.items[find_fastest(tuning, first)];
    }
    return best.precision == CRK_SINGLE || problem->options.accuracy < 1e-5
               ? CRK_OK
               : add_trial(problem, tuning, best.device, best.method, best.iteration, CRK_SINGLE);
}

static crk_status try_device(crk_problem *problem, crk_tuning *tuning, const char *device) {
    static const char *const usual[] = {"radau5", "radau7", "radau9", "auto", "tsit5", "dopri8"};
    enum { USUAL = sizeof usual / sizeof *usual, USUAL_IMPLICIT = 4 };
    const crk_solver_options *solver = &problem->solver;
    const bool named = problem->options.method_count > 0;
    const size_t count = named                                     ? problem->options.method_count
                         : solver->iteration == CRK_ITERATION_AUTO ? USUAL
                                                                   : USUAL_IMPLICIT;
    const size_t first = tuning->trials.count;
    for (size_t i = 0; i < count; i++) {
        CRK_TRY(add_trial(problem, tuning, device, named ? problem->options.methods[i] : usual[i],
                          solver->iteration, solver->precision));
    }
    if (find_fastest(tuning, first) == tuning->trials.count) {
        return CRK_OK;
    }
    CRK_TRY(named ? CRK_OK : vary_fastest(problem, tuning, first));
    return crk_trial_time_batches(problem, &tuning->trials.items[find_fastest(tuning, first)]);
}

static crk_status try_devices(crk_problem *problem, crk_tuning *tuning) {
    const char *chosen = problem->solver.device;
    if (chosen != NULL && strcmp(chosen, "auto") != 0) {
        return try_device(problem, tuning, chosen);
    }
    crk_devices *devices = NULL;
    crk_status status = crk_devices_find(&devices);
    for (size_t i = 0; status == CRK_OK && crk_devices_name(devices, i) != NULL; i++) {
        status = try_device(problem, tuning, crk_devices_name(devices, i));
    }
    crk_devices_free(devices);
    return status;
}

static crk_status find_reference(crk_problem *problem) {
    crk_reference *reference = &problem->reference;
    notify(problem, CRK_NOTICE_STAGE, "finding a tight solution");
    CRK_TRY(crk_reference_make(problem->members, &problem->solver, &problem->run, reference));
    char text[NOTICE_BYTES];
    if (reference->failed > 0) {
        (void)snprintf(text, sizeof text,
                       "%zu of %zu sampled members fail, and are left out of the error",
                       reference->failed, reference->count);
        notify(problem, CRK_NOTICE_WARNING, text);
    }
    if (!(reference->uncertainty <= problem->options.accuracy)) {
        (void)snprintf(
            text, sizeof text,
            "two tight solutions differ by %.1e, more than the accuracy; if the model is "
            "chaotic, end earlier",
            reference->uncertainty);
        notify(problem, CRK_NOTICE_WARNING, text);
    }
    return CRK_OK;
}

static crk_status read_options(const crk_solver_options *solver, const crk_run_options *run,
                               const crk_tuning_options *given, crk_problem *problem) {
    crk_tuning_options *options = &problem->options;
    CRK_TRY(crk_solver_options_read(solver, &problem->solver));
    CRK_TRY(crk_sized_read(&problem->run, run, CRK_SIZE_THROUGH(crk_run_options, member_count),
                           "CRK_RUN_OPTIONS_INIT"));
    CRK_TRY(crk_sized_read(options, given, CRK_SIZE_THROUGH(crk_tuning_options, notify_context),
                           "CRK_TUNING_OPTIONS_INIT"));
    problem->run.atols = NULL;
    problem->run.step = 0;
    problem->run.first_member = problem->run.member_count = 0;
    if (!(options->accuracy > 0 && options->seconds > 0 &&
          isfinite(options->accuracy + options->seconds))) {
        return CRK_FAIL(
            CRK_ERROR_INPUT,
            "the accuracy is %s and the seconds are %s; both must be finite and above 0",
            crk_number_show(options->accuracy).text, crk_number_show(options->seconds).text);
    }
    for (size_t i = 0; i < options->method_count; i++) {
        if (options->methods == NULL || options->methods[i] == NULL) {
            return CRK_FAIL(CRK_ERROR_INPUT, "method %zu of %zu is NULL", i, options->method_count);
        }
        crk_method *method = NULL;
        CRK_TRY(crk_method_load(options->methods[i], &method));
        crk_method_free(method);
    }
    return CRK_OK;
}

/* `own` stands in for members in which nothing varies. */
static crk_status search(crk_problem *problem, crk_subset *own, crk_tuning *tuning,
                         crk_tuning_report *report) {
    const crk_members *given = problem->members;
    if (given != NULL && given->model != problem->model) {
        return CRK_FAIL(CRK_ERROR_INPUT, "the members belong to another model");
    }
    report->varied = NULL;
    if (given == NULL || given->varying_count == 0) {
        CRK_TRY(given != NULL ? crk_batch_make(given, 1, own)
                              : crk_members_create(problem->model, &own->members));
        report->varied = crk_batch_vary(own->members);
        problem->members = own->members;
    }
    CRK_TRY(crk_members_check_on_host(problem->members));
    CRK_TRY(find_reference(problem));
    CRK_TRY(try_devices(problem, tuning));
    report->trial_count = tuning->trials.count;
    report->fastest = find_fastest(tuning, 0);
    report->compared = problem->reference.count - problem->reference.failed;
    report->atol_share = problem->reference.atol_share;
    report->reference_uncertainty = problem->reference.uncertainty;
    return CRK_OK;
}

crk_status crk_tune(const crk_model *model, const crk_members *members,
                    const crk_solver_options *solver, const crk_run_options *run,
                    const crk_tuning_options *options, crk_tuning **tuning,
                    crk_tuning_report *report) {
    crk_problem problem = {.model = model,
                           .members = members,
                           .run = CRK_RUN_OPTIONS_INIT,
                           .options = CRK_TUNING_OPTIONS_INIT};
    crk_tuning_report found = CRK_TUNING_REPORT_INIT;
    *tuning = NULL;
    CRK_TRY(crk_sized_read(&found, report,
                           CRK_SIZE_THROUGH(crk_tuning_report, reference_uncertainty),
                           "CRK_TUNING_REPORT_INIT"));
    CRK_TRY(read_options(solver, run, options, &problem));
    crk_tuning *made = calloc(1, sizeof *made);
    if (made == NULL) {
        return CRK_FAIL_MEMORY();
    }
    crk_subset own = {0};
    const crk_status status = search(&problem, &own, made, &found);
    crk_reference_free(&problem.reference);
    crk_subset_free(&own);
    if (status != CRK_OK) {
        crk_tuning_free(made);
        return status;
    }
    crk_sized_write(report, &found);
    *tuning = made;
    return CRK_OK;
}

crk_status crk_tuning_trial(const crk_tuning *tuning, size_t index, crk_trial *trial) {
    crk_trial checked = CRK_TRIAL_INIT;
    CRK_TRY(crk_sized_read(&checked, trial, CRK_SIZE_THROUGH(crk_trial, batch_members_per_second),
                           "CRK_TRIAL_INIT"));
    if (index >= tuning->trials.count) {
        return CRK_FAIL(CRK_ERROR_INPUT, "there is no trial number %zu among %zu", index,
                        tuning->trials.count);
    }
    crk_sized_write(trial, &tuning->trials.items[index]);
    return CRK_OK;
}

void crk_tuning_free(crk_tuning *tuning) {
    if (tuning == NULL) {
        return;
    }
    for (size_t i = 0; i < tuning->trials.count; i++) {
        free((char *)tuning->trials.items[i].device);
        free((char *)tuning->trials.items[i].description);
        free((char *)tuning->trials.items[i].method);
    }
    free(tuning->trials.items);
    free(tuning);
}
