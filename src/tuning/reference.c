#include "reference.h"

#include <stdlib.h>

#include "../cli/interrupt.h"
#include "../cli/message.h"

enum { SAMPLE = 128, MOST_VALUES = 1 << 24 };

static const double tight = 1e-12;

static bool solve(const yardstick *stick, crk_solver *solver, const crk_run_options *run,
                  bool exact, int64_t *steps) {
    crk_run_options options = *run;
    options.progress = until_interrupted;
    crk_results results = CRK_RESULTS_INIT;
    results.values = exact ? stick->exact : stick->values;
    results.outcomes = stick->outcomes + (exact ? 0 : stick->count);
    results.steps = steps;
    return succeeded(crk_solver_run(solver, stick->sample.members, &options, &results, NULL));
}

static bool has_failed(const yardstick *stick, size_t place) {
    return crk_outcome_failed((crk_outcome)stick->outcomes[place]);
}

bool yardstick_measure(yardstick *stick, crk_solver *solver, const crk_run_options *run,
                       double *error) {
    if (!solve(stick, solver, run, false, NULL)) {
        return false;
    }
    *error = 0;
    for (size_t row = 0; row < stick->count * stick->times; row++) {
        const size_t member = row / stick->times;
        for (size_t i = 0; i < stick->states && !has_failed(stick, member); i++) {
            const double exact = stick->exact[row * stick->columns + i];
            const double value = stick->values[row * stick->columns + i];
            const double apart =
                isnan(exact) && isnan(value) ? 0 : fabs(value - exact) / stick->scales[i];
            *error =
                fmax(*error,
                     isnan(apart) || has_failed(stick, stick->count + member) ? INFINITY : apart);
        }
    }
    return true;
}

/* A state that stays below a billionth of the largest counts as that large. */
static void find_scales(yardstick *stick, const crk_model *model) {
    double largest = 0;
    for (size_t i = 0; i < stick->states; i++) {
        stick->scales[i] = fabs(crk_model_value(model, CRK_STATE, i));
        for (size_t row = 0; row < stick->count * stick->times; row++) {
            const double size = has_failed(stick, row / stick->times)
                                    ? 0
                                    : fabs(stick->exact[row * stick->columns + i]);
            stick->scales[i] = fmax(stick->scales[i], size);
        }
        largest = fmax(largest, stick->scales[i]);
    }
    stick->atol_share = INFINITY;
    for (size_t i = 0; i < stick->states; i++) {
        stick->scales[i] = largest > 0 ? fmax(stick->scales[i], 1e-9 * largest) : 1;
        stick->atol_share = fmin(stick->atol_share, pow(10, floor(log10(stick->scales[i]))));
    }
}

/* A rough solution finds the scales, which the tight one needs for its atol. */
static bool settle(yardstick *stick, const crk_model *model, crk_solver *solver,
                   crk_run_options run) {
    int64_t steps[SAMPLE];
    run.rtol = 1e-8;
    run.atol = 1e-16;
    for (int pass = 0; pass < 2; pass++) {
        if (!solve(stick, solver, &run, true, steps)) {
            return false;
        }
        find_scales(stick, model);
        run.rtol = tight;
        run.atol = tight * stick->atol_share;
    }
    for (size_t i = 0; i < stick->count; i++) {
        stick->failed += has_failed(stick, i);
        stick->most_steps =
            steps[i] > stick->most_steps && !has_failed(stick, i) ? steps[i] : stick->most_steps;
    }
    if (stick->failed == stick->count) {
        return FAIL("every member fails, the first with %s; 'contrakt run' tells more",
                    crk_outcome_name((crk_outcome)stick->outcomes[0]));
    }
    run.rtol *= 100;
    run.atol *= 100;
    return yardstick_measure(stick, solver, &run, &stick->uncertainty);
}

bool yardstick_make(const settings *given, const population *all, yardstick *made) {
    *made = (yardstick){.states = crk_model_count(all->model, CRK_STATE)};
    made->columns = made->states + crk_model_count(all->model, CRK_AUX);
    if (!succeeded(crk_run_times(all->model, &given->run, NULL, 0, &made->times))) {
        return false;
    }
    const size_t each = made->times * made->columns;
    const size_t count = crk_members_input_count(all->members) == 0 ? 1
                         : each * SAMPLE > MOST_VALUES              ? 1 + MOST_VALUES / each
                                                                    : SAMPLE;
    made->count = count < SAMPLE ? count : SAMPLE;
    made->exact = calloc(2 * made->count * each + made->states, sizeof *made->exact);
    made->outcomes = calloc(2 * made->count, sizeof *made->outcomes);
    if (made->exact == NULL || made->outcomes == NULL) {
        return FAIL("out of memory");
    }
    made->values = made->exact + made->count * each;
    made->scales = made->values + made->count * each;

    crk_solver_options options = CRK_SOLVER_OPTIONS_INIT;
    options.device = given->solver.device;
    options.progress = until_interrupted;
    crk_solver *solver = NULL;
    const bool done = batch_make(all, made->count, &made->sample) &&
                      succeeded(crk_solver_create(all->model, &options, &solver)) &&
                      settle(made, all->model, solver, given->run);
    crk_solver_free(solver);
    return done;
}

void yardstick_free(yardstick *stick) {
    batch_free(&stick->sample);
    free(stick->exact);
    free(stick->outcomes);
}
