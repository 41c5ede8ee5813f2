/* What the command line asks for. */
#ifndef CRK_CLI_FLAGS_SETTINGS_H
#define CRK_CLI_FLAGS_SETTINGS_H

#include "contrakt.h"

enum { MOST_METHODS = 32 };

typedef enum assignment_kind { ASSIGNS_VALUE, ASSIGNS_SWEEP, ASSIGNS_SAMPLE } assignment_kind;

typedef struct assignment {
    assignment_kind kind;
    const char *argument; /* as typed */
    char *name;
    double first; /* the value, the low end, or a distribution's first parameter */
    double second;
    size_t count; /* of a sweep */
    crk_spacing spacing;
    crk_distribution distribution;
} assignment;

typedef struct member_settings {
    const char *table;
    crk_table_options reading;
    assignment *assignments; /* in the order given */
    size_t assignment_count;
    int64_t draws;
    uint64_t seed;
    bool seeded;
} member_settings;

typedef struct given_norm {
    bool given;
    crk_norm value;
} given_norm;

typedef struct contraction_settings {
    crk_side *box; /* owns the names */
    size_t side_count;
    given_norm norm;
    bool has_weights;
    crk_weighting weighting;
    double *weights; /* [weight_rows][weight_columns] */
    size_t weight_rows;
    size_t weight_columns;
    double effort;

    double step; /* NaN if it is not given, as is the rate */
    double tolerance;
    const char *input;

    bool until_steady;
    bool error_estimate;
    double rate;
} contraction_settings;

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
    bool json;
    const char *arch;
    crk_kernel_part emit;
    crk_tuning_options tuning;
    const char *methods[MOST_METHODS]; /* behind tuning.methods */
    crk_factor_query query;            /* of contrakt method, but for the norm */
    given_norm query_norm;
    contraction_settings contraction;
} settings;

/* Sets the defaults, and gives each list of a repeatable flag room for `most` items. The caller
 * frees the settings in either case. */
bool settings_start(settings *given, size_t most);

/* The outputs and the inputs. They point into `given`. */
crk_ensemble_options settings_ensemble(const settings *given);

/* Prints an error if an output would overwrite an input or another output. */
bool outputs_are_distinct(const settings *given);

void settings_free(settings *given);

#endif
