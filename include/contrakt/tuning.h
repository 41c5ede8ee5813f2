/* The search for a model's fastest method at a given accuracy. */
#ifndef CONTRAKT_TUNING_H
#define CONTRAKT_TUNING_H

#include "run.h"

CRK_BEGIN_DECLARATIONS

/* The trials of one search. The strings in its report and its trials belong to it. */
typedef struct crk_tuning crk_tuning;

typedef struct crk_tuning_options {
    size_t size;
    /* The largest error of a state at a saved time, as a share of the state's largest size in any
     * member. */
    double accuracy;
    double seconds; /* for each timing */
    /* [method_count], as crk_method_load takes them. With none, those that are ever the fastest are
     * tried, and the fastest also with the diagonal iteration and in single precision. */
    const char *const *methods;
    size_t method_count;
    crk_notice_callback *notify; /* gets stages and warnings; may be NULL */
    void *notify_context;
} crk_tuning_options;

#define CRK_TUNING_OPTIONS_INIT                                                                    \
    { sizeof(crk_tuning_options), 1e-5, 0.5, NULL, 0, NULL, NULL }

typedef struct crk_tuning_report {
    size_t size;
    size_t trial_count;
    size_t fastest;     /* the number of a trial, or trial_count if none reaches the accuracy */
    const char *varied; /* in words, what the search varied because the members did not; or NULL */
    size_t compared;    /* members whose error is measured */
    double atol_share;  /* a trial's atol, as a share of its rtol */
    double reference_uncertainty; /* its distance from a solution with 100 times its tolerance */
} crk_tuning_report;

#define CRK_TUNING_REPORT_INIT                                                                     \
    { sizeof(crk_tuning_report), 0, 0, NULL, 0, NAN, NAN }

#define CRK_TRIAL_BATCHES 6

/* One way to solve the model, at the loosest tolerance that gives the accuracy. */
typedef struct crk_trial {
    size_t size;
    const char *device;
    const char *description; /* this and the next three as in crk_report */
    const char *method;
    crk_iteration iteration;
    crk_precision precision;
    double compile_seconds;
    const char *setback; /* NULL, or why it was not timed; the rest is then NaN or 0 */
    double rtol;
    double atol;
    double error;
    size_t members; /* in the timed batch */
    double members_per_second;
    double steps; /* this and the next three for each member */
    double rejections;
    double evaluations;
    double iterations;
    double lanes_busy;
    /* The fastest trial on each device, and no other, is also timed with batches of rising sizes.
     */
    size_t batch_count;
    size_t batch_members[CRK_TRIAL_BATCHES];
    double batch_members_per_second[CRK_TRIAL_BATCHES];
} crk_trial;

#define CRK_TRIAL_INIT                                                                             \
    {                                                                                              \
        sizeof(crk_trial), NULL, NULL, NULL, CRK_ITERATION_AUTO, CRK_DOUBLE, 0, NULL, NAN, NAN,    \
            NAN, 0, NAN, NAN, NAN, NAN, NAN, NAN, 0, {0}, {                                        \
            0                                                                                      \
        }                                                                                          \
    }

/* Tries each method on the solver's device, or on every device if that is "auto". Errors are
 * measured in up to 128 members against a reference solution, by radau5 at rtol 1e-12. If nothing
 * varies in the members, parameters or initial values are varied by 5%. It ignores the solver's
 * method, and the run's tolerances, fixed step and range of members. The progress callbacks serve
 * only to cancel. All but `model` and `tuning` may be NULL, and is read during the call only. */
CRK_API crk_status crk_tune(const crk_model *model, const crk_members *members,
                            const crk_solver_options *solver, const crk_run_options *run,
                            const crk_tuning_options *options, crk_tuning **tuning,
                            crk_tuning_report *report);

/* Gives trial number `index`. Those of one device are consecutive. */
CRK_API crk_status crk_tuning_trial(const crk_tuning *tuning, size_t index, crk_trial *trial);

CRK_API void crk_tuning_free(crk_tuning *tuning);

CRK_END_DECLARATIONS

#endif
