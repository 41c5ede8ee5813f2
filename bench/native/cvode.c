/* CVODE, initialised anew for each member. */
#include <cvode/cvode.h>
#include <math.h>
#include <nvector/nvector_serial.h>
#include <stdbool.h>
#include <string.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>

#include "peers.h"

#if SUNDIALS_VERSION_MAJOR * 100 + SUNDIALS_VERSION_MINOR < 602
#error "The benchmark needs SUNDIALS 6.2 or later."
#endif

typedef struct integrator {
    const batch *work;
    const double *k; /* of the current member */
    SUNContext context;
    N_Vector x;
    SUNMatrix matrix;
    SUNLinearSolver linear_solver;
    SUNNonlinearSolver nonlinear_solver;
    void *memory;
} integrator;

static int rates(double t, N_Vector x, N_Vector result, void *context) {
    (void)t;
    const integrator *self = context;
    self->work->rates(self->k, NV_DATA_S(x), NV_DATA_S(result));
    return 0;
}

/* CVODE has zeroed the matrix. Each column of a band is stored one place above the one before. */
static int jacobian(double t, N_Vector x, N_Vector f, SUNMatrix matrix, void *context,
                    N_Vector spare1, N_Vector spare2, N_Vector spare3) {
    (void)t, (void)f, (void)spare1, (void)spare2, (void)spare3;
    const integrator *self = context;
    const batch *work = self->work;
    double *corner = work->band ? SM_COLUMN_B(matrix, 0) : SM_DATA_D(matrix);
    const size_t stride = work->band ? (size_t)SM_LDIM_B(matrix) - 1 : work->states;
    work->jacobian(self->k, NV_DATA_S(x), corner, 1, stride);
    return 0;
}

static bool use_dense(integrator *self) {
    const sunindextype n = (sunindextype)self->work->states;
    self->matrix = SUNDenseMatrix(n, n, self->context);
    self->linear_solver = self->matrix ? SUNLinSol_Dense(self->x, self->matrix, self->context) : 0;
    return !CVodeSetLinearSolver(self->memory, self->linear_solver, self->matrix) &&
           !CVodeSetJacFn(self->memory, jacobian);
}

/* CVODE's defaults suit large systems with costly Jacobians. With these, the kinetics take about
 * 40% fewer steps at equal error. Fused vector operations, a stop time and a looser convergence
 * test gain nothing. */
static bool use_dense_tuned(integrator *self) {
    return use_dense(self) && !CVodeSetJacEvalFrequency(self->memory, 1) &&
           !CVodeSetLSetupFrequency(self->memory, 5) &&
           !CVodeSetEtaFixedStepBounds(self->memory, 0, 1.2);
}

static bool use_band(integrator *self) {
    const sunindextype band = (sunindextype)self->work->band;
    self->matrix = SUNBandMatrix((sunindextype)self->work->states, band, band, self->context);
    self->linear_solver = self->matrix ? SUNLinSol_Band(self->x, self->matrix, self->context) : 0;
    return !CVodeSetLinearSolver(self->memory, self->linear_solver, self->matrix) &&
           !CVodeSetJacFn(self->memory, jacobian);
}

static bool use_gmres(integrator *self) {
    self->linear_solver = SUNLinSol_SPGMR(self->x, SUN_PREC_NONE, 0, self->context);
    return !CVodeSetLinearSolver(self->memory, self->linear_solver, NULL);
}

static bool use_fixed_point(integrator *self) {
    self->nonlinear_solver = SUNNonlinSol_FixedPoint(self->x, 0, self->context);
    return !CVodeSetNonlinearSolver(self->memory, self->nonlinear_solver);
}

typedef struct variant {
    const char *name;
    int family;
    bool (*attach)(integrator *self);
} variant;

static const variant variants[] = {
    {"BDF", CV_BDF, use_dense},           {"BDF, tuned", CV_BDF, use_dense_tuned},
    {"BDF, banded", CV_BDF, use_band},    {"BDF, GMRES", CV_BDF, use_gmres},
    {"Adams", CV_ADAMS, use_fixed_point}, {"Adams, Newton", CV_ADAMS, use_dense_tuned}};

/* Members are expected to fail at the loosest tolerances, and need no message. */
static bool create_silently(integrator *self, int family) {
#if SUNDIALS_VERSION_MAJOR >= 7
    if (SUNContext_Create(SUN_COMM_NULL, &self->context) ||
        SUNContext_ClearErrHandlers(self->context)) {
        return false;
    }
    self->memory = CVodeCreate(family, self->context);
#else
    if (SUNContext_Create(NULL, &self->context)) {
        return false;
    }
    self->memory = CVodeCreate(family, self->context);
    (void)CVodeSetErrFile(self->memory, NULL);
#endif
    return !CVodeSetMaxHnilWarns(self->memory, -1);
}

static bool set_up(integrator *self, const variant *method) {
    const batch *work = self->work;
    if (!create_silently(self, method->family)) {
        return false;
    }
    self->x = N_VMake_Serial((sunindextype)work->states, work->x, self->context);
    return !CVodeInit(self->memory, rates, 0, self->x) && !CVodeSetUserData(self->memory, self) &&
           !CVodeSStolerances(self->memory, work->rtol, work->atol) &&
           !CVodeSetMaxNumSteps(self->memory, (long)work->step_limit) && method->attach(self);
}

static int64_t solve_members(integrator *self) {
    const batch *work = self->work;
    int64_t steps = 0;
    for (size_t i = 0; i < work->members; i++) {
        double *x = work->x + i * work->states;
        double t = 0;
        long taken = 0;
        self->k = work->k + i * work->parameters;
        N_VSetArrayPointer(x, self->x);
        if (CVodeReInit(self->memory, 0, self->x) ||
            CVode(self->memory, work->end, self->x, &t, CV_NORMAL) < 0) {
            x[0] = NAN;
        }
        (void)CVodeGetNumSteps(self->memory, &taken);
        steps += taken;
    }
    return steps;
}

int64_t solve_cvode(const batch *work, const char *method) {
    integrator self = {.work = work};
    int64_t steps = -1;
    for (size_t i = 0; i < sizeof variants / sizeof *variants; i++) {
        if (strcmp(variants[i].name, method) == 0 && set_up(&self, &variants[i])) {
            steps = solve_members(&self);
        }
    }
    CVodeFree(&self.memory);
    SUNNonlinSolFree(self.nonlinear_solver);
    SUNLinSolFree(self.linear_solver);
    SUNMatDestroy(self.matrix);
    N_VDestroy(self.x);
    if (self.context) {
        SUNContext_Free(&self.context);
    }
    return steps;
}

const char *describe_cvode(void) {
    return CVODE_OPTIMISED ? SUNDIALS_VERSION : SUNDIALS_VERSION " (unoptimised)";
}
