/* contrakt selftest: every device against known answers. */
#include <stdio.h>

#include "flags/command.h"
#include "terminal/interrupt.h"
#include "terminal/message.h"
#include "terminal/progress.h"

/* Three problems side by side, so that one compilation serves for all: Robertson's stiff reaction,
 * a state that follows sin(t / 10) with the stiffness k, and one whose solution is log(1 + t). */
static const char MODEL[] = "par k=1\n"
                            "init a=1\n"
                            "a' = 1e4*b*c - 0.04*a\n"
                            "b' = 0.04*a - 1e4*b*c - 3e7*b^2\n"
                            "c' = 3e7*b^2\n"
                            "y' = k*(sin(t/10) - y) + cos(t/10)/10\n"
                            "z' = exp(-z)\n"
                            "@ total=40\n";

/* More members than a warp or a vector, and a multiple of neither. One has an input that must fail.
 */
enum { MEMBERS = 131, BAD_MEMBER = 40, TIMES = 5, STATES = 5 };

typedef struct trial {
    double stiffness[MEMBERS];
    double values[MEMBERS][TIMES][STATES];
    int32_t outcomes[MEMBERS];
} trial;

static double worse(double error, double value, double exact) {
    const double own = fabs(value - exact) / fmax(fabs(exact), 1);
    return isnan(own) ? INFINITY : fmax(error, own);
}

/* Infinite if an outcome is wrong. */
static double largest_error(const trial *run) {
    static const double reaction_at_end[] = {0.715827069, 9.18553476e-6, 0.284163746};
    double error = 0;
    for (int member = 0; member < MEMBERS; member++) {
        const double(*values)[STATES] = run->values[member];
        if (run->outcomes[member] !=
            (member == BAD_MEMBER ? CRK_OUTCOME_INVALID_INPUT : CRK_OUTCOME_OK)) {
            return INFINITY;
        }
        for (int k = 0; k < TIMES && member != BAD_MEMBER; k++) {
            error = worse(error, values[k][3], sin(k));
            error = worse(error, values[k][4], log1p(10 * k));
        }
        for (int i = 0; i < 3 && member != BAD_MEMBER; i++) {
            error = worse(error, values[TIMES - 1][i] / reaction_at_end[i], 1);
        }
    }
    return error;
}

/* Prints one line, and gives whether the device passed. */
static bool try_device(const crk_model *model, const crk_members *members, const char *device,
                       crk_precision precision, trial *run) {
    crk_solver_options options = CRK_SOLVER_OPTIONS_INIT;
    options.device = device;
    options.precision = precision;
    options.progress = until_interrupted;
    crk_run_options span = CRK_RUN_OPTIONS_INIT;
    span.save = CRK_SAVE_EVERY;
    span.interval = 10;
    span.progress = until_interrupted;
    crk_results results = CRK_RESULTS_INIT;
    results.values = &run->values[0][0][0];
    results.outcomes = run->outcomes;
    for (int member = 0; member < MEMBERS; member++) {
        run->outcomes[member] = -1;
    }
    crk_report report = CRK_REPORT_INIT;
    crk_solver *solver = NULL;
    const double start = seconds_now();
    bool passed = crk_solver_create(model, &options, &solver) == CRK_OK &&
                  crk_solver_run(solver, members, &span, &results, &report) == CRK_OK;
    crk_solver_free(solver);
    if (interrupted()) {
        return false;
    }
    (void)printf("%-8s%-8s", device, precision == CRK_SINGLE ? "single" : "double");
    if (passed) {
        const double error = largest_error(run);
        passed = error <= 3 * report.rtol;
        (void)printf("%-8serror %.1e at rtol %.0e, %.1f s\n", passed ? "ok" : "WRONG", error,
                     report.rtol, seconds_now() - start);
    } else {
        (void)printf("FAILED  %s\n", crk_error_message());
    }
    (void)fflush(stdout);
    return passed;
}

static int try_all(const crk_devices *devices, const crk_model *model, const crk_members *members,
                   trial *run) {
    (void)printf("%s\n", crk_devices_facts(devices));
    int failures = 0;
    for (size_t i = 0; crk_devices_name(devices, i) != NULL && !interrupted(); i++) {
        failures += !try_device(model, members, crk_devices_name(devices, i), CRK_DOUBLE, run);
        failures += !try_device(model, members, crk_devices_name(devices, i), CRK_SINGLE, run);
    }
    if (!interrupted()) {
        (void)puts(failures == 0 ? "\nEvery device gives the known answers."
                                 : "\nA check failed. Put all of this output in a bug report.");
    }
    return failures == 0 ? EXIT_DONE : EXIT_MEMBERS_FAILED;
}

static int selftest(const settings *given) {
    (void)given;
    static trial run;
    for (int member = 0; member < MEMBERS; member++) {
        run.stiffness[member] = member == BAD_MEMBER ? NAN : pow(10, 6.0 * member / MEMBERS);
    }
    interrupt_catch();
    crk_devices *devices = NULL;
    crk_model *model = NULL;
    crk_members *members = NULL;
    const bool ready = succeeded(crk_devices_find(&devices)) &&
                       succeeded(crk_model_parse(MODEL, "selftest", &model)) &&
                       succeeded(crk_members_create(model, &members)) &&
                       succeeded(crk_members_array(members, "k", run.stiffness, MEMBERS, 1));
    const int status = ready ? try_all(devices, model, members, &run) : EXIT_ERROR;
    crk_members_free(members);
    crk_model_free(model);
    crk_devices_free(devices);
    return status;
}

const command selftest_command = {
    .name = "selftest",
    .bit = SELFTEST,
    .summary = "Check every device against known answers",
    .closing =
        "It also prints what a bug report needs. Exit status: 0 all passed; 1 one did not.\n",
    .perform = selftest,
};
