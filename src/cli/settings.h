/* What the command line asks for. */
#ifndef CRK_CLI_SETTINGS_H
#define CRK_CLI_SETTINGS_H

#include "bench_settings.h"
#include "contraction_settings.h"
#include "contrakt.h"
#include "digest_settings.h"
#include "members.h"
#include "method_settings.h"

/* One --atol NAME=A. */
typedef struct named_atol {
    const char *typed;
    char *name;
    double value;
} named_atol;

/* Const strings point into the arguments, and are NULL if their flag was not given. */
typedef struct settings {
    const char *model; /* the operand */
    member_settings members;
    crk_solver_options solver;
    crk_run_options run;
    double *times;     /* behind run.times */
    named_atol *atols; /* find_atols makes run.atols of them, once there is a model */
    size_t atol_count;
    const char **features; /* as typed */
    size_t feature_count;
    const char *out;
    const char *report;
    digest_settings digest;
    bool resume;
    double checkpoint; /* NaN unless it was given */
    bool quiet;
    const char *arch;
    crk_kernel_part emit;
    bench_settings bench;
    method_settings method;
    contraction_settings contraction;
} settings;

#define SETTINGS_INIT                                                                              \
    {                                                                                              \
        .solver = CRK_SOLVER_OPTIONS_INIT, .run = CRK_RUN_OPTIONS_INIT, .checkpoint = NAN,         \
        .emit = CRK_KERNEL_GENERATED                                                               \
    }

void settings_free(settings *given);

#endif
