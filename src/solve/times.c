#include "solve/times.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/number.h"
#include "base/spacing.h"
#include "model/model.h"

enum { MOST_TIMES = 20000000 };

double crk_time_resolution(double t0, double t1) {
    return 4 * DBL_EPSILON * fmax(fabs(t0), fabs(t1));
}

double crk_steps_in_span(double t0, double t1, double size) {
    const double rounding = fmin(crk_time_resolution(t0, t1) / size + 1e-9, 0.5);
    return t0 == t1 ? 0 : fmax(ceil(fabs(t1 - t0) / size - rounding), 1);
}

static crk_status settle_span(const crk_model *model, const crk_run_options *options,
                              crk_job *job) {
    job->t0 = isnan(options->t0) ? model->t0 : options->t0;
    job->t1 = options->t1;
    if (isnan(job->t1)) {
        job->t1 = options->save == CRK_SAVE_TIMES ? options->times[options->time_count - 1]
                                                  : crk_spacing_step(job->t0, model->total, 1);
    }
    if (!isfinite(job->t1 - job->t0)) {
        return CRK_FAIL(CRK_ERROR_INPUT, "the span is from t0 = %s to t1 = %s; it must be finite",
                        crk_number_show(job->t0).text, crk_number_show(job->t1).text);
    }
    return CRK_OK;
}

static crk_status allocate_times(double count, double **saved) {
    if (!(count <= MOST_TIMES)) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "the run would save %s times for each member, and the limit is %d; save "
                        "less often or shorten the span",
                        crk_number_show(count).text, MOST_TIMES);
    }
    *saved = malloc((size_t)count * sizeof **saved);
    return *saved != NULL ? CRK_OK : CRK_FAIL_MEMORY();
}

static crk_status take_list(crk_job *job, const double *times, size_t count, double **saved) {
    const double direction = job->t1 < job->t0 ? -1 : 1;
    CRK_TRY(allocate_times((double)count, saved));
    for (size_t i = 1; i < count; i++) {
        if (direction * times[i] < direction * times[i - 1]) {
            return CRK_FAIL(
                CRK_ERROR_INPUT,
                "saved time number %zu is %s, after %s; the times must be in order from t0 to t1",
                i + 1, crk_number_show(times[i]).text, crk_number_show(times[i - 1]).text);
        }
    }
    for (size_t i = 0; i < count; i++) {
        if (!(times[i] >= fmin(job->t0, job->t1) && times[i] <= fmax(job->t0, job->t1))) {
            return CRK_FAIL(CRK_ERROR_INPUT,
                            "saved time number %zu is %s, outside the span from t0 = %s to t1 = %s",
                            i + 1, crk_number_show(times[i]).text, crk_number_show(job->t0).text,
                            crk_number_show(job->t1).text);
        }
    }
    memcpy(*saved, times, count * sizeof *times);
    job->time_count = (int)count;
    return CRK_OK;
}

/* The times before `transient` are left out. It is NaN if there are none. */
static crk_status make_grid(crk_job *job, double interval, double transient, double **saved) {
    const double resolution = crk_time_resolution(job->t0, job->t1);
    if (!(interval > 0 && isfinite(interval))) {
        return CRK_FAIL(
            CRK_ERROR_INPUT,
            "the interval between saved times is %s; it must be positive, also for backward time",
            crk_number_show(interval).text);
    }
    const double direction = job->t1 < job->t0 ? -1 : 1;
    const double intervals = crk_steps_in_span(job->t0, job->t1, interval);
    const double skipped = direction * (transient - job->t0) > 0
                               ? fmin(crk_steps_in_span(job->t0, transient, interval), intervals)
                               : 0;
    CRK_TRY(allocate_times(intervals - skipped + 1, saved));
    if (intervals > 0 && interval < resolution) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "the interval between saved times is %s, too small to tell apart at these "
                        "times; it must be at least %s",
                        crk_number_show(interval).text, crk_number_show(resolution).text);
    }
    for (size_t k = (size_t)skipped; k < (size_t)intervals; k++) {
        (*saved)[job->time_count++] = crk_spacing_step(job->t0, direction * interval, (double)k);
    }
    (*saved)[job->time_count++] = job->t1;
    return CRK_OK;
}

static crk_status choose_times(const crk_model *model, const crk_run_options *options, crk_job *job,
                               double **saved) {
    switch (options->save) {
    case CRK_SAVE_END:
        return take_list(job, &job->t1, 1, saved);
    case CRK_SAVE_GRID:
        return make_grid(job, model->spacing, model->transient, saved);
    case CRK_SAVE_EVERY:
        return make_grid(job, options->interval, NAN, saved);
    case CRK_SAVE_TIMES:
        return take_list(job, options->times, options->time_count, saved);
    }
    return CRK_FAIL(CRK_ERROR_INPUT, "%d is not a crk_save", (int)options->save);
}

crk_status crk_times_settle(const crk_model *model, const crk_run_options *options, crk_job *job,
                            double **times) {
    if (options->save == CRK_SAVE_TIMES && (options->times == NULL || options->time_count == 0)) {
        return CRK_FAIL(CRK_ERROR_INPUT, "the list of times to save is empty");
    }
    if (options->save != CRK_SAVE_TIMES && options->time_count > 0) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "there is a list of times to save, so `save` must be CRK_SAVE_TIMES");
    }
    CRK_TRY(settle_span(model, options, job));
    CRK_TRY(choose_times(model, options, job, times));
    job->times = *times;
    for (int i = 0; i < job->time_count; i++) {
        job->interpolates |= job->times[i] != job->t0 && job->times[i] != job->t1;
    }
    return CRK_OK;
}
