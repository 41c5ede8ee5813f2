/* What the command line asks for. */
#ifndef CRK_CLI_FLAGS_SETTINGS_H
#define CRK_CLI_FLAGS_SETTINGS_H

#include "bench_settings.h"
#include "contraction.h"
#include "contrakt.h"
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
    crk_ensemble_options ensemble; /* settings_ensemble adds the rest */
    crk_plot_options plot;
    bool quiet;
    const char *arch;
    crk_kernel_part emit;
    bench_settings bench;
    method_settings method;
    contraction_settings contraction;
} settings;

#define SETTINGS_INIT                                                                              \
    {                                                                                              \
        .solver = CRK_SOLVER_OPTIONS_INIT, .run = CRK_RUN_OPTIONS_INIT,                            \
        .ensemble = CRK_ENSEMBLE_OPTIONS_INIT, .plot = CRK_PLOT_OPTIONS_INIT,                      \
        .emit = CRK_KERNEL_GENERATED                                                               \
    }

/* The outputs and the inputs. They point into `given`. */
crk_ensemble_options settings_ensemble(const settings *given);

/* Prints an error if an output would overwrite an input or another output. */
bool outputs_are_distinct(const settings *given);

void settings_free(settings *given);

#endif
