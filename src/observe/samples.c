#include "observe/samples.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/spacing.h"
#include "solve/times.h"

/* The first geometric distance, as a share of the span. A long span does not make the first
 * transient any slower, so it counts as 1 at most. */
static const double FIRST_SHARE = 1e-9;

/* Merges the two series, without the times that come twice. Gives their number. */
static int fill_times(double t0, double t1, size_t samples, double *times) {
    const double direction = t1 < t0 ? -1 : 1;
    const double span = fabs(t1 - t0);
    const double first = fmax(FIRST_SHARE * fmin(span, 1), crk_time_resolution(t0, t0));
    const size_t geometric = first < span && first > 0 ? (samples - 1) / 2 : 0;
    const size_t parts = samples - geometric - 1;
    int count = 0;
    for (size_t even = 0, near = 0; even <= parts;) {
        double time = crk_spacing_point(CRK_LINEAR, t0, t1, even, parts);
        const double early =
            near < geometric
                ? t0 + direction * crk_spacing_point(CRK_LOGARITHMIC, first, span, near, geometric)
                : time;
        const bool sooner = direction * early < direction * time;
        time = sooner ? early : time;
        near += sooner;
        even += !sooner;
        if (count == 0 || direction * time > direction * times[count - 1]) {
            times[count++] = direction * time > direction * t1 ? t1 : time;
        }
    }
    return count;
}

crk_status crk_samples_plan(const crk_model *model, const crk_run_options *run,
                            crk_precision precision, size_t samples, crk_plan *plan) {
    CRK_TRY(crk_plan_make(model, run, precision, plan));
    crk_job *job = &plan->job;
    if (plan->options.save == CRK_SAVE_END) {
        free(plan->times);
        job->times = plan->times = malloc(samples * sizeof *plan->times);
        if (plan->times == NULL) {
            return CRK_FAIL_MEMORY();
        }
        job->time_count = fill_times(job->t0, job->t1, samples, plan->times);
    }
    plan->options.t0 = job->t0;
    plan->options.t1 = job->t1;
    plan->options.save = CRK_SAVE_TIMES;
    plan->options.times = plan->times;
    plan->options.time_count = (size_t)job->time_count;
    return CRK_OK;
}
