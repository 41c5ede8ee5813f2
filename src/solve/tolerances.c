#include "solve/tolerances.h"

#include <float.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/number.h"
#include "model/model.h"

/* With fixed steps the tolerances only say how well the stages are solved, and by default that is
 * nearly to rounding, so that the method's own error is what shows. */
static const struct {
    double epsilon;
    double rtol, atol;
    double fixed_rtol, fixed_atol;
    double least_rtol, least_atol;
} PRECISIONS[] = {
    [CRK_DOUBLE] = {DBL_EPSILON, 1e-6, 1e-9, 1e-10, 1e-12, 1e-14, CRK_LEAST_ATOL_DOUBLE},
    [CRK_SINGLE] = {FLT_EPSILON, 1e-4, 1e-7, 1e-5, 1e-8, 1e-6, CRK_LEAST_ATOL_SINGLE},
};

double crk_default_atol(crk_precision precision, bool fixed_steps) {
    return fixed_steps ? PRECISIONS[precision].fixed_atol : PRECISIONS[precision].atol;
}

crk_status crk_atol_check(const char *name, double atol) {
    if (atol <= 0 || isinf(atol)) {
        return CRK_FAIL(
            CRK_ERROR_INPUT,
            "atol%s%s is %s; it must be positive and finite, since a state at zero has no "
            "relative error",
            name != NULL ? " of " : "", name != NULL ? name : "", crk_number_show(atol).text);
    }
    return CRK_OK;
}

static crk_status settle_rtol(const crk_run_options *options, crk_precision precision,
                              crk_job *job) {
    const bool fixed = options->step != 0;
    double rtol = options->rtol;
    if (rtol < 0 || rtol >= 1) {
        return CRK_FAIL(CRK_ERROR_INPUT, "rtol is %s; it must be at least 0 and below 1",
                        crk_number_show(rtol).text);
    }
    if (isnan(rtol)) {
        rtol = fixed ? PRECISIONS[precision].fixed_rtol : PRECISIONS[precision].rtol;
    }
    job->rtol = fmax(rtol, PRECISIONS[precision].least_rtol);

    /* The estimate is of lower order than the method, whose own error is about rtol^1.5. The
     * iteration's error is kept to that, or to what rounding allows. */
    const double rounding = 10 * PRECISIONS[precision].epsilon / job->rtol;
    job->converged = fmax(fmin(sqrt(job->rtol), 0.03), rounding);
    job->noise = fmax(fixed ? 0.1 : 1e-6 * job->converged, rounding);
    return CRK_OK;
}

crk_status crk_tolerances_settle(const crk_model *model, const crk_run_options *options,
                                 crk_precision precision, crk_job *job, double **atols) {
    CRK_TRY(settle_rtol(options, precision, job));
    const double least = PRECISIONS[precision].least_atol;
    CRK_TRY(crk_atol_check(NULL, options->atol));
    job->atol = isnan(options->atol) ? crk_default_atol(precision, options->step != 0)
                                     : fmax(options->atol, least);
    job->atols = *atols = malloc(model->state_count * sizeof **atols);
    if (*atols == NULL) {
        return CRK_FAIL_MEMORY();
    }
    const double rest = isnan(options->atol) ? 0 : job->atol;
    for (size_t i = 0; i < model->state_count; i++) {
        const double own = options->atols != NULL ? options->atols[i] : NAN;
        CRK_TRY(crk_atol_check(model->names[CRK_STATE].items[i], own));
        (*atols)[i] = isnan(own) ? rest : fmax(own, least);
        job->has_default_atols |= (*atols)[i] == 0;
    }
    return CRK_OK;
}
