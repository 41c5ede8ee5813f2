#include "solve/plan.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/number.h"
#include "base/sized.h"
#include "model/model.h"
#include "solve/times.h"
#include "solve/tolerances.h"

enum { SPARE_STEPS = 1000000, MOST_STEPS = 2000000000 };

static crk_status settle_fixed_step(double step, crk_job *job) {
    if (!(step > 0 && isfinite(step))) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "the step is %s; it must be positive, also for backward time",
                        crk_number_show(step).text);
    }
    const double count = crk_steps_in_span(job->t0, job->t1, step);
    if (count > MOST_STEPS || (count > 0 && step < crk_time_resolution(job->t0, job->t1))) {
        return CRK_FAIL(
            CRK_ERROR_INPUT,
            "the step %s is too small for the span from %s to %s; it must be at least %s",
            crk_number_show(step).text, crk_number_show(job->t0).text,
            crk_number_show(job->t1).text,
            crk_number_show(
                fmax(fabs(job->t1 - job->t0) / MOST_STEPS, crk_time_resolution(job->t0, job->t1)))
                .text);
    }
    job->step = job->t1 < job->t0 ? -step : step;
    job->step_count = (int)count;
    return CRK_OK;
}

static crk_status check_steps(const crk_run_options *options, crk_job *job) {
    if (options->max_steps < 0) {
        return CRK_FAIL(CRK_ERROR_INPUT, "the limit on steps is %" PRId64 "; it must be positive",
                        options->max_steps);
    }
    if (options->step != 0) {
        CRK_TRY(settle_fixed_step(options->step, job));
    }
    if (!(options->largest_step >= 0) || (options->largest_step > 0 && options->step != 0)) {
        return CRK_FAIL(
            CRK_ERROR_INPUT,
            "the largest step is %s; it must be positive, and is for adaptive steps only",
            crk_number_show(options->largest_step).text);
    }
    return CRK_OK;
}

crk_status crk_plan_make(const crk_model *model, const crk_run_options *run,
                         crk_precision precision, crk_plan *plan) {
    *plan = (crk_plan){.options = CRK_RUN_OPTIONS_INIT};
    CRK_TRY(crk_sized_read(&plan->options, run, CRK_SIZE_THROUGH(crk_run_options, member_count),
                           "CRK_RUN_OPTIONS_INIT"));
    CRK_TRY(crk_times_settle(model, &plan->options, &plan->job, &plan->times));
    CRK_TRY(crk_model_check_span(model, plan->job.t0, plan->job.t1));
    CRK_TRY(crk_tolerances_settle(model, &plan->options, precision, &plan->job, &plan->atols));
    CRK_TRY(check_steps(&plan->options, &plan->job));
    crk_job *job = &plan->job;
    job->at_end = plan->options.save == CRK_SAVE_END;
    job->single.rtol = (float)job->rtol;
    job->single.atol = (float)job->atol;
    job->single.converged = (float)job->converged;
    job->single.noise = (float)job->noise;
    return CRK_OK;
}

void crk_plan_limit_steps(crk_plan *plan, bool can_surprise) {
    enum { LEAST_STEPS = 64 };
    const crk_run_options *options = &plan->options;
    crk_job *job = &plan->job;
    const double span = fabs(job->t1 - job->t0);
    job->max_size = options->largest_step;
    if (job->max_size == 0) {
        job->max_size = can_surprise ? span / LEAST_STEPS : INFINITY;
    }
    job->single.max_size = (float)job->max_size;
    const double forced = job->step_count + job->time_count + (span > 0 ? span / job->max_size : 0);
    job->max_steps = (int)fmin(
        options->max_steps > 0 ? (double)options->max_steps : SPARE_STEPS + forced, MOST_STEPS);
}

crk_status crk_plan_count(const crk_plan *plan, const crk_members *members, size_t *total) {
    const size_t all = crk_members_count(members);
    const size_t first = plan->options.first_member;
    const size_t count = plan->options.member_count;
    if (first >= all || count > all - first) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "the run asks for %zu members from number %zu, but there are %zu", count,
                        first, all);
    }
    *total = count > 0 ? count : all - first;
    return CRK_OK;
}

void crk_plan_free(crk_plan *plan) {
    free(plan->times);
    free(plan->atols);
}

crk_status crk_run_times(const crk_model *model, const crk_run_options *run, double *times,
                         size_t capacity, size_t *count) {
    crk_plan plan;
    const crk_status status = crk_plan_make(model, run, CRK_DOUBLE, &plan);
    const size_t saved = status == CRK_OK ? (size_t)plan.job.time_count : 0;
    if (times != NULL && saved > 0) {
        memcpy(times, plan.times, (saved < capacity ? saved : capacity) * sizeof *times);
    }
    if (count != NULL) {
        *count = saved;
    }
    crk_plan_free(&plan);
    return status;
}

crk_status crk_run_atols(const crk_model *model, const crk_run_options *run,
                         crk_precision precision, double *atols) {
    if (model == NULL || atols == NULL || (unsigned)precision > CRK_SINGLE) {
        return CRK_FAIL(CRK_ERROR_INPUT, "crk_run_atols needs a model, a precision and an array");
    }
    crk_plan plan;
    const crk_status status = crk_plan_make(model, run, precision, &plan);
    if (status == CRK_OK) {
        memcpy(atols, plan.atols, model->state_count * sizeof *atols);
    }
    crk_plan_free(&plan);
    return status;
}

static double widest_gap(const double *times, int count) {
    double widest = 0;
    for (int i = 1; i < count; i++) {
        widest = fmax(widest, fabs(times[i] - times[i - 1]));
    }
    return widest;
}

bool crk_run_starts_early(const crk_model *model, const crk_run_options *run) {
    const double rounding = 1.001;
    crk_plan plan;
    const bool is_early =
        crk_plan_make(model, run, CRK_DOUBLE, &plan) == CRK_OK && isnan(plan.options.t0) &&
        plan.options.time_count > 1 &&
        fabs(plan.times[0] - plan.job.t0) > rounding * widest_gap(plan.times, plan.job.time_count);
    crk_plan_free(&plan);
    return is_early;
}
