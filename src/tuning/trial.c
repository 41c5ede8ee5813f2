#include "trial.h"

#include <stdio.h>
#include <string.h>

#include "../cli/interrupt.h"
#include "../cli/message.h"

enum { REPEATS = 5, LARGEST_BATCH = 1 << 20, MOST_BATCH_VALUES = 1 << 24, PER_DECADE = 4 };

static crk_status make_solver(const survey *whole, const trial *next, crk_solver **solver) {
    crk_solver_options options = whole->given->solver;
    options.device = next->device;
    options.method = next->method;
    options.iteration = next->iteration;
    options.precision = next->precision;
    options.progress = until_interrupted;
    return crk_solver_create(whole->all.model, &options, solver);
}

/* A method that needs many times the steps of the tight solution is given up quickly. */
static crk_run_options options_of(const survey *whole, const trial *next) {
    crk_run_options run = whole->given->run;
    run.rtol = next->rtol;
    run.atol = next->atol;
    run.max_steps = run.max_steps > 0 ? run.max_steps : 20000 + 20 * whole->stick.most_steps;
    run.progress = until_interrupted;
    return run;
}

/* Tolerances have two digits, so that they can be typed. */
static void set_tolerance(const survey *whole, trial *next, unsigned place) {
    static const double digits[PER_DECADE] = {10, 5.6, 3.2, 1.8};
    const unsigned decade = place / PER_DECADE + 1;
    next->rtol = digits[place % PER_DECADE] / pow(10, decade);
    next->atol = next->rtol * whole->stick.atol_share;
}

/* Goes down in strides until the accuracy is met, then back up while it still is. */
static bool calibrate(survey *whole, trial *next, crk_solver *solver) {
    const int loosest = 2 * PER_DECADE;
    const int tightest = (next->precision == CRK_SINGLE ? 6 : 13) * PER_DECADE;
    int missed = loosest - 1;
    int met = -1;
    int failures = 0;
    int place = (int)fmin(fmax(-log10(whole->accuracy) * PER_DECADE, loosest), tightest);
    while (met != missed + 1 && missed < tightest && failures < 2) {
        set_tolerance(whole, next, (unsigned)place);
        const crk_run_options run = options_of(whole, next);
        double error = 0;
        if (!yardstick_measure(&whole->stick, solver, &run, &error)) {
            return false;
        }
        failures += isinf(error) && met < 0;
        next->error = error <= whole->accuracy || met < 0 ? error : next->error;
        *(error <= whole->accuracy ? &met : &missed) = place;
        place = met >= 0 ? (met + missed + 1) / 2 : (int)fmin(place + PER_DECADE, tightest);
    }
    if (met < 0) {
        (void)snprintf(next->setback, sizeof next->setback, "%s",
                       isinf(next->error) ? "members fail or take too many steps"
                                          : "does not reach the accuracy");
    }
    set_tolerance(whole, next, (unsigned)(met < 0 ? missed : met));
    return true;
}

static crk_status discard(void *context, const crk_chunk *chunk) {
    (void)context;
    (void)chunk;
    return CRK_OK;
}

/* The report gets the median time of several runs, or that of one if it is long. */
static bool time_batch(const survey *whole, const trial *next, crk_solver *solver, size_t count,
                       int repeats, crk_report *report) {
    const crk_run_options run = options_of(whole, next);
    double seconds[REPEATS];
    batch members;
    bool done = batch_make(&whole->all, count, &members);
    int taken = 0;
    for (; taken < repeats && done && (taken == 0 || seconds[0] < whole->seconds); taken++) {
        done = succeeded(crk_solver_stream(solver, members.members, &run, discard, NULL, report));
        int place = taken;
        for (; place > 0 && seconds[place - 1] > report->solve_seconds; place--) {
            seconds[place] = seconds[place - 1];
        }
        seconds[place] = report->solve_seconds;
    }
    report->solve_seconds = taken > 0 ? seconds[taken / 2] : NAN;
    batch_free(&members);
    return done;
}

static speed speed_of(const crk_report *report) {
    return (speed){report->members, (double)report->members / report->solve_seconds};
}

static size_t largest_batch(const survey *whole) {
    const size_t inputs = crk_members_input_count(whole->all.members);
    return inputs == 0                                  ? 1
           : inputs * LARGEST_BATCH > MOST_BATCH_VALUES ? MOST_BATCH_VALUES / inputs
                                                        : LARGEST_BATCH;
}

/* The batch grows until one run takes its share of the time. That is also the warm-up. */
static bool measure(const survey *whole, trial *next, crk_solver *solver) {
    const double wanted = whole->seconds / REPEATS;
    crk_report report = CRK_REPORT_INIT;
    size_t count = whole->stick.count;
    for (bool growing = true; growing;) {
        if (!time_batch(whole, next, solver, count, 1, &report)) {
            return false;
        }
        growing = report.solve_seconds < wanted / 2 && count < largest_batch(whole);
        const double factor = growing ? fmin(wanted / report.solve_seconds, 16) : 1;
        count = (size_t)fmin((double)count * factor, (double)largest_batch(whole));
    }
    if (!time_batch(whole, next, solver, count, REPEATS, &report)) {
        return false;
    }
    const double members = (double)report.members;
    next->full = speed_of(&report);
    next->steps = (double)report.steps / members;
    next->rejections = (double)report.rejections / members;
    next->evaluations = (double)report.evaluations / members;
    next->iterations = (double)report.iterations / members;
    next->lanes_busy = report.lanes_busy;
    return true;
}

/* An empty span tells what the solver is, at no cost. */
static bool describe(const survey *whole, trial *next, crk_solver *solver) {
    crk_run_options run = CRK_RUN_OPTIONS_INIT;
    run.t0 = whole->given->run.t0;
    if (isnan(run.t0)) {
        crk_model_span(whole->all.model, &run.t0, NULL, NULL);
    }
    run.t1 = run.t0;
    crk_report report = CRK_REPORT_INIT;
    if (!succeeded(crk_solver_stream(solver, NULL, &run, discard, NULL, &report))) {
        return false;
    }
    (void)snprintf(next->description, sizeof next->description, "%s", report.description);
    next->iteration = report.iteration;
    next->compile_seconds = report.compile_seconds;
    return true;
}

bool trial_run(survey *whole, trial *next) {
    crk_solver *solver = NULL;
    const bool done = succeeded(make_solver(whole, next, &solver)) &&
                      describe(whole, next, solver) && calibrate(whole, next, solver) &&
                      (next->setback[0] != '\0' || measure(whole, next, solver));
    crk_solver_free(solver);
    return done;
}

bool trial_scale(const survey *whole, trial *next) {
    crk_solver *solver = NULL;
    crk_report report = CRK_REPORT_INIT;
    bool done = succeeded(make_solver(whole, next, &solver));
    for (size_t count = 1;
         done && count <= largest_batch(whole) && next->size_count < MOST_SIZES &&
         (count == 1 || (double)count / next->full.per_second < 2 * whole->seconds);
         count *= 16) {
        done = time_batch(whole, next, solver, count, REPEATS, &report);
        next->sizes[next->size_count++] = speed_of(&report);
    }
    crk_solver_free(solver);
    return done;
}

trial *fastest_trial(const survey *whole, const char *device) {
    trial *best = NULL;
    for (trial *next = whole->trials; next < whole->trials + whole->count; next++) {
        if (next->setback[0] == '\0' && (device == NULL || strcmp(device, next->device) == 0) &&
            (best == NULL || next->full.per_second > best->full.per_second)) {
            best = next;
        }
    }
    return best;
}
