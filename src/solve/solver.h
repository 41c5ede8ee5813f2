/* A model's kernel on a device. */
#ifndef CRK_SOLVE_SOLVER_H
#define CRK_SOLVE_SOLVER_H

#include "codegen/traits.h"
#include "contrakt/run.h"
#include "device/device.h"
#include "method/method.h"

struct crk_solver {
    const crk_model *model;
    crk_device *device;
    crk_method *method;
    size_t columns; /* of the results, when it was made */
    crk_traits traits;
    bool until_steady;
    crk_iteration iteration;
    crk_precision precision;
};

/* The caller's options, which may be NULL, over the defaults. */
crk_status crk_solver_options_read(const crk_solver_options *given, crk_solver_options *options);

/* Whether they leave the choice of the device to the library. */
bool crk_takes_any_device(const crk_solver_options *options);

/* Refuses a run that the solver is not made for. */
crk_status crk_solver_check_run(const crk_solver *solver, const crk_job *job);

/* The number in a name such as "cuda:1" or "sm_80", or -1. */
int crk_number_after(const char *prefix, const char *name);

#endif
