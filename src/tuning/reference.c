#include "tuning/reference.h"

#include <stdlib.h>

#include "base/error.h"
#include "members/members.h"
#include "tuning/batch.h"

enum { SAMPLE = 128, MOST_VALUES = 1 << 24 };

static const double tight = 1e-12;

static crk_status solve(const crk_reference *reference, crk_solver *solver,
                        const crk_run_options *run, bool exact, int64_t *steps) {
    crk_results results = CRK_RESULTS_INIT;
    results.values = exact ? reference->exact : reference->values;
    results.outcomes = reference->outcomes + (exact ? 0 : reference->count);
    results.steps = steps;
    return crk_solver_run(solver, reference->sample.members, run, &results, NULL);
}

static bool has_failed(const crk_reference *reference, size_t place) {
    return crk_outcome_failed((crk_outcome)reference->outcomes[place]);
}

crk_status crk_reference_error(crk_reference *reference, crk_solver *solver,
                               const crk_run_options *run, double *error) {
    CRK_TRY(solve(reference, solver, run, false, NULL));
    *error = 0;
    for (size_t row = 0; row < reference->count * reference->times; row++) {
        const size_t member = row / reference->times;
        for (size_t i = 0; i < reference->states && !has_failed(reference, member); i++) {
            const double exact = reference->exact[row * reference->columns + i];
            const double value = reference->values[row * reference->columns + i];
            const double apart =
                isnan(exact) && isnan(value) ? 0 : fabs(value - exact) / reference->scales[i];
            *error = fmax(*error, isnan(apart) || has_failed(reference, reference->count + member)
                                      ? INFINITY
                                      : apart);
        }
    }
    return CRK_OK;
}

/* The scales start from the members' own initial values. */
static crk_status start_scales(crk_reference *reference, const crk_model *model) {
    const size_t parameters = crk_model_count(model, CRK_PARAMETER);
    const size_t inputs = parameters + reference->states;
    double *low = calloc(2 * inputs, sizeof *low);
    if (low == NULL) {
        return CRK_FAIL_MEMORY();
    }
    double *high = low + inputs;
    const crk_status status = crk_members_ranges(reference->sample.members, low, high);
    for (size_t i = 0; i < reference->states; i++) {
        reference->scales[i] = fmax(fmax(-low[parameters + i], high[parameters + i]), 0);
    }
    free(low);
    return status;
}

/* A state that stays below a billionth of the largest counts as that large. */
static void find_scales(crk_reference *reference) {
    double largest = 0;
    for (size_t i = 0; i < reference->states; i++) {
        for (size_t row = 0; row < reference->count * reference->times; row++) {
            const double size = has_failed(reference, row / reference->times)
                                    ? 0
                                    : fabs(reference->exact[row * reference->columns + i]);
            reference->scales[i] = fmax(reference->scales[i], size);
        }
        largest = fmax(largest, reference->scales[i]);
    }
    reference->atol_share = INFINITY;
    for (size_t i = 0; i < reference->states; i++) {
        reference->scales[i] = largest > 0 ? fmax(reference->scales[i], 1e-9 * largest) : 1;
        reference->atol_share =
            fmin(reference->atol_share, pow(10, floor(log10(reference->scales[i]))));
    }
}

/* A rough solution finds the scales, which the tight one needs for its atol. */
static crk_status solve_tightly(crk_reference *reference, const crk_model *model,
                                crk_solver *solver, crk_run_options run) {
    int64_t steps[SAMPLE];
    run.rtol = 1e-8;
    run.atol = 1e-16;
    for (int pass = 0; pass < 2; pass++) {
        CRK_TRY(solve(reference, solver, &run, true, steps));
        CRK_TRY(start_scales(reference, model));
        find_scales(reference);
        run.rtol = tight;
        run.atol = tight * reference->atol_share;
    }
    for (size_t i = 0; i < reference->count; i++) {
        reference->failed += has_failed(reference, i);
        reference->most_steps = steps[i] > reference->most_steps && !has_failed(reference, i)
                                    ? steps[i]
                                    : reference->most_steps;
    }
    if (reference->failed == reference->count) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "every member fails, the first with %s; 'contrakt run' tells more",
                        crk_outcome_name((crk_outcome)reference->outcomes[0]));
    }
    run.rtol *= 100;
    run.atol *= 100;
    return crk_reference_error(reference, solver, &run, &reference->uncertainty);
}

crk_status crk_reference_make(const crk_members *all, const crk_solver_options *solver,
                              const crk_run_options *run, crk_reference *made) {
    *made = (crk_reference){.states = crk_model_count(all->model, CRK_STATE)};
    made->columns = made->states + crk_model_count(all->model, CRK_AUX);
    CRK_TRY(crk_run_times(all->model, run, NULL, 0, &made->times));
    const size_t each = made->times * made->columns;
    const size_t count = crk_members_input_count(all) == 0 ? 1
                         : each * SAMPLE > MOST_VALUES     ? 1 + MOST_VALUES / each
                                                           : SAMPLE;
    made->count = count < SAMPLE ? count : SAMPLE;
    made->exact = calloc(2 * made->count * each + made->states, sizeof *made->exact);
    made->outcomes = calloc(2 * made->count, sizeof *made->outcomes);
    if (made->exact == NULL || made->outcomes == NULL) {
        return CRK_FAIL_MEMORY();
    }
    made->values = made->exact + made->count * each;
    made->scales = made->values + made->count * each;

    crk_solver_options options = CRK_SOLVER_OPTIONS_INIT;
    options.device = solver->device;
    options.progress = solver->progress;
    options.progress_context = solver->progress_context;
    crk_solver *own = NULL;
    CRK_TRY(crk_batch_make(all, made->count, &made->sample));
    CRK_TRY(crk_solver_create(all->model, &options, &own));
    const crk_status status = solve_tightly(made, all->model, own, *run);
    crk_solver_free(own);
    return status;
}

void crk_reference_free(crk_reference *reference) {
    crk_subset_free(&reference->sample);
    free(reference->exact);
    free(reference->outcomes);
}
