/* GSL's steppers under its driver. */
#include <gsl/gsl_cblas.h>
#include <gsl/gsl_errno.h>
#include <gsl/gsl_odeiv2.h>
#include <gsl/gsl_version.h>
#include <math.h>
#include <string.h>

#include "peers.h"

/* GSL does not choose a first step. */
#define FIRST_STEP 1e-6

/* These replace GSL's handlers, which abort, and whose use of stderr would keep its static archives
 * out of a shared library. A failure shows in the driver's status. */
void gsl_error(const char *reason, const char *file, int line, int gsl_errno) {
    (void)reason, (void)file, (void)line, (void)gsl_errno;
}

void cblas_xerbla(int p, const char *rout, const char *form, ...) {
    (void)p, (void)rout, (void)form;
}

typedef struct member {
    const batch *work;
    const double *k;
} member;

static int rates(double t, const double x[], double result[], void *context) {
    (void)t;
    const member *current = context;
    current->work->rates(current->k, x, result);
    return GSL_SUCCESS;
}

static int jacobian(double t, const double x[], double *matrix, double by_time[], void *context) {
    (void)t;
    const member *current = context;
    const size_t n = current->work->states;
    memset(matrix, 0, n * n * sizeof *matrix);
    memset(by_time, 0, n * sizeof *by_time);
    current->work->jacobian(current->k, x, matrix, n, 1);
    return GSL_SUCCESS;
}

static const gsl_odeiv2_step_type *find_stepper(const char *method) {
    const gsl_odeiv2_step_type *steppers[] = {gsl_odeiv2_step_msbdf, gsl_odeiv2_step_bsimp,
                                              gsl_odeiv2_step_rk8pd, gsl_odeiv2_step_rkck, NULL};
    const gsl_odeiv2_step_type **found = steppers;
    while (*found && strcmp((*found)->name, method) != 0) {
        found++;
    }
    return *found;
}

int64_t solve_gsl(const batch *work, const char *method) {
    member current = {work, NULL};
    const gsl_odeiv2_system system = {rates, jacobian, work->states, &current};
    const gsl_odeiv2_step_type *stepper = find_stepper(method);
    gsl_odeiv2_driver *driver =
        stepper
            ? gsl_odeiv2_driver_alloc_y_new(&system, stepper, FIRST_STEP, work->atol, work->rtol)
            : NULL;
    if (!driver) {
        return -1;
    }
    gsl_odeiv2_driver_set_nmax(driver, work->step_limit);
    int64_t steps = 0;
    for (size_t i = 0; i < work->members; i++) {
        double *x = work->x + i * work->states;
        double t = 0;
        current.k = work->k + i * work->parameters;
        gsl_odeiv2_driver_reset_hstart(driver, FIRST_STEP);
        if (gsl_odeiv2_driver_apply(driver, &t, work->end, x) != GSL_SUCCESS) {
            x[0] = NAN;
        }
        steps += (int64_t)driver->n;
    }
    gsl_odeiv2_driver_free(driver);
    return steps;
}

const char *describe_gsl(void) {
    return GSL_VERSION;
}
