#include "tuning/trial.h"

#include <string.h>

#include "base/error.h"
#include "tuning/batch.h"

enum { REPEATS = 5, LARGEST_BATCH = 1 << 20, MOST_BATCH_VALUES = 1 << 24, PER_DECADE = 4 };

static crk_status make_solver(const crk_problem *problem, const crk_trial *trial,
                              crk_solver **solver) {
    crk_solver_options options = problem->solver;
    options.device = trial->device;
    options.method = trial->method;
    options.iteration = trial->iteration;
    options.precision = trial->precision;
    return crk_solver_create(problem->model, &options, solver);
}

/* A method that needs many times the steps of the reference is given up quickly. */
static crk_run_options options_of(const crk_problem *problem, const crk_trial *trial) {
    crk_run_options run = problem->run;
    run.rtol = trial->rtol;
    run.atol = trial->atol;
    run.max_steps = run.max_steps > 0 ? run.max_steps : 20000 + 20 * problem->reference.most_steps;
    return run;
}

/* Tolerances have two digits, so that they can be typed. */
static void set_tolerance(const crk_problem *problem, crk_trial *trial, unsigned place) {
    static const double digits[PER_DECADE] = {10, 5.6, 3.2, 1.8};
    const unsigned decade = place / PER_DECADE + 1;
    trial->rtol = digits[place % PER_DECADE] / pow(10, decade);
    trial->atol = trial->rtol * problem->reference.atol_share;
}

/* Goes down in strides until the accuracy is met, then back up while it still is. */
static crk_status calibrate(crk_problem *problem, crk_trial *trial, crk_solver *solver) {
    const int loosest = 2 * PER_DECADE;
    const int tightest = (trial->precision == CRK_SINGLE ? 6 : 13) * PER_DECADE;
    int missed = loosest - 1;
    int met = -1;
    int failures = 0;
    int place = (int)fmin(fmax(-log10(problem->options.accuracy) * PER_DECADE, loosest), tightest);
    while (met != missed + 1 && missed < tightest && failures < 2) {
        set_tolerance(problem, trial, (unsigned)place);
        const crk_run_options run = options_of(problem, trial);
        double error = 0;
        CRK_TRY(crk_reference_error(&problem->reference, solver, &run, &error));
        failures += isinf(error) && met < 0;
        trial->error = error <= problem->options.accuracy || met < 0 ? error : trial->error;
        *(error <= problem->options.accuracy ? &met : &missed) = place;
        place = met >= 0 ? (met + missed + 1) / 2 : (int)fmin(place + PER_DECADE, tightest);
    }
    if (met < 0) {
        trial->setback = isinf(trial->error) ? "members fail or take too many steps"
                                             : "does not reach the accuracy";
        trial->rtol = trial->atol = trial->error = NAN;
        return CRK_OK;
    }
    set_tolerance(problem, trial, (unsigned)met);
    return CRK_OK;
}

static crk_status discard(void *context, const crk_chunk *chunk) {
    (void)context;
    (void)chunk;
    return CRK_OK;
}

/* The report gets the median time of several runs, or that of one if it is long. */
static crk_status time_batch(const crk_problem *problem, const crk_trial *trial, crk_solver *solver,
                             size_t count, int repeats, crk_report *report) {
    const crk_run_options run = options_of(problem, trial);
    double seconds[REPEATS];
    crk_subset batch;
    crk_status status = crk_batch_make(problem->members, count, &batch);
    int taken = 0;
    for (; taken < repeats && status == CRK_OK &&
           (taken == 0 || seconds[0] < problem->options.seconds);
         taken++) {
        status = crk_solver_stream(solver, batch.members, &run, discard, NULL, report);
        int place = taken;
        for (; place > 0 && seconds[place - 1] > report->solve_seconds; place--) {
            seconds[place] = seconds[place - 1];
        }
        seconds[place] = report->solve_seconds;
    }
    report->solve_seconds = taken > 0 ? seconds[taken / 2] : NAN;
    crk_subset_free(&batch);
    return status;
}

static size_t largest_batch(const crk_problem *problem) {
    const size_t inputs = crk_members_input_count(problem->members);
    return inputs == 0                                  ? 1
           : inputs * LARGEST_BATCH > MOST_BATCH_VALUES ? MOST_BATCH_VALUES / inputs
                                                        : LARGEST_BATCH;
}

/* The batch grows until one run takes its share of the time. That is also the warm-up. */
static crk_status measure(const crk_problem *problem, crk_trial *trial, crk_solver *solver) {
    const double wanted = problem->options.seconds / REPEATS;
    crk_report report = CRK_REPORT_INIT;
    size_t count = problem->reference.count;
    for (bool growing = true; growing;) {
        CRK_TRY(time_batch(problem, trial, solver, count, 1, &report));
        growing = report.solve_seconds < wanted / 2 && count < largest_batch(problem);
        const double factor = growing ? fmin(wanted / report.solve_seconds, 16) : 1;
        count = (size_t)fmin((double)count * factor, (double)largest_batch(problem));
    }
    CRK_TRY(time_batch(problem, trial, solver, count, REPEATS, &report));
    const double members = (double)report.members;
    trial->members = report.members;
    trial->members_per_second = members / report.solve_seconds;
    trial->steps = (double)report.steps / members;
    trial->rejections = (double)report.rejections / members;
    trial->evaluations = (double)report.evaluations / members;
    trial->iterations = (double)report.iterations / members;
    trial->lanes_busy = report.lanes_busy;
    return CRK_OK;
}

/* An empty span tells what the solver is, at no cost. */
static crk_status describe(const crk_problem *problem, crk_trial *trial, crk_solver *solver) {
    crk_run_options run = CRK_RUN_OPTIONS_INIT;
    run.t0 = problem->run.t0;
    if (isnan(run.t0)) {
        crk_model_span(problem->model, &run.t0, NULL, NULL);
    }
    run.t1 = run.t0;
    crk_report report = CRK_REPORT_INIT;
    CRK_TRY(crk_solver_stream(solver, NULL, &run, discard, NULL, &report));
    trial->iteration = report.iteration;
    trial->compile_seconds = report.compile_seconds;
    trial->description = strdup(report.description);
    return trial->description != NULL ? CRK_OK : CRK_FAIL_MEMORY();
}

static crk_status run_with(crk_problem *problem, crk_trial *trial, crk_solver *solver) {
    CRK_TRY(describe(problem, trial, solver));
    CRK_TRY(calibrate(problem, trial, solver));
    return trial->setback == NULL ? measure(problem, trial, solver) : CRK_OK;
}

crk_status crk_trial_run(crk_problem *problem, crk_trial *trial) {
    crk_solver *solver = NULL;
    CRK_TRY(make_solver(problem, trial, &solver));
    const crk_status status = run_with(problem, trial, solver);
    crk_solver_free(solver);
    return status;
}

crk_status crk_trial_time_batches(const crk_problem *problem, crk_trial *trial) {
    crk_solver *solver = NULL;
    crk_report report = CRK_REPORT_INIT;
    crk_status status = make_solver(problem, trial, &solver);
    for (size_t count = 1;
         status == CRK_OK && count <= largest_batch(problem) &&
         trial->batch_count < CRK_TRIAL_BATCHES &&
         (count == 1 || (double)count / trial->members_per_second < 2 * problem->options.seconds);
         count *= 16) {
        status = time_batch(problem, trial, solver, count, REPEATS, &report);
        trial->batch_members[trial->batch_count] = count;
        trial->batch_members_per_second[trial->batch_count++] =
            (double)count / report.solve_seconds;
    }
    crk_solver_free(solver);
    return status;
}
