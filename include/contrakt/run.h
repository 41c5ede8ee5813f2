/* Runs: integrating members with a solver. */
#ifndef CONTRAKT_RUN_H
#define CONTRAKT_RUN_H

#include "members.h"
#include "solver.h"

CRK_BEGIN_DECLARATIONS

typedef enum crk_save {
    CRK_SAVE_END = 0,   /* t1 alone, or the time at which a member stopped or came to rest */
    CRK_SAVE_GRID = 1,  /* the model's own output grid, and t1 */
    CRK_SAVE_EVERY = 2, /* t0, then every `interval`, and t1 */
    CRK_SAVE_TIMES = 3  /* `times` */
} crk_save;

/* What one run does. None of it is compiled into the kernel. */
typedef struct crk_run_options {
    size_t size;
    double t0; /* NaN: the model's */
    double t1; /* below t0 for backward time; NaN: the last of `times`, or t0 + the model's span */
    double rtol; /* NaN: 1e-6 in double, 1e-4 in single, tighter with fixed steps */
    /* NaN: it follows each state's size, and is at most 1e-9 in double and 1e-7 in single, or less
     * with fixed steps. */
    double atol;
    double step;       /* the size of fixed steps, positive in either direction; 0: adaptive */
    int64_t max_steps; /* attempts per member; 0: a million beyond those that are forced */
    crk_save save;
    double interval;     /* for CRK_SAVE_EVERY; positive in either direction */
    const double *times; /* for CRK_SAVE_TIMES: [time_count], in order from t0 to t1 */
    size_t time_count;
    crk_progress_callback *progress; /* may be NULL */
    void *progress_context;
    /* The cudaStream_t or CUstream on which a run with arrays on a GPU does all its work, after
     * what is queued there. NULL is the default stream. The call returns when the work is done. */
    void *stream;
    /* Of the adaptive steps, so that none passes over a short input. 0: what the model suggests. */
    double largest_step;
    /* Only these members are run, and row 0 of the caller's arrays is the first of them. A count of
     * 0 means all from there on. */
    size_t first_member;
    size_t member_count;
    /* [states]: each state's own absolute tolerance, or NaN to leave it to `atol`. May be NULL. */
    const double *atols;
} crk_run_options;

#define CRK_RUN_OPTIONS_INIT                                                                       \
    {                                                                                              \
        sizeof(crk_run_options), NAN, NAN, NAN, NAN, 0, 0, CRK_SAVE_END, 0, NULL, 0, NULL, NULL,   \
            NULL, 0, 0, 0, NULL                                                                    \
    }

/* Checks a run's options and gives the number of times that it saves. If `times` is not NULL it
 * receives the first `capacity` of them. `run` may be NULL. Thread-safe. */
CRK_API crk_status crk_run_times(const crk_model *model, const crk_run_options *run, double *times,
                                 size_t capacity, size_t *count);

/* Whether the run was probably meant to start at the first of its `times`, as with most other
 * solvers: it has no t0, and the model's is further from that time than any two neighbours in the
 * list are from each other. `run` may be NULL. Thread-safe. */
CRK_API bool crk_run_starts_early(const crk_model *model, const crk_run_options *run);

/* Sets the entries of `atols` [states] that `name` stands for: a state, a vector of states, or
 * elements of an array as in "x[1..20]". Start with NaN in every entry, since it is an error if one
 * is set already. After an error the entries are unspecified. Thread-safe. */
CRK_API crk_status crk_atols_set(const crk_model *model, const char *name, double value,
                                 double *atols);

/* Fills `atols` [states] with the absolute tolerances that a run uses in a precision: what was
 * given, raised to the least that there is, or 0 where it follows the state's size. `run` may be
 * NULL. Thread-safe. */
CRK_API crk_status crk_run_atols(const crk_model *model, const crk_run_options *run,
                                 crk_precision precision, double *atols);

/* How a member ended. Later versions may add reasons. */
typedef enum crk_outcome {
    CRK_OUTCOME_OK = 0,
    CRK_OUTCOME_INVALID_INPUT = 1,  /* a parameter or initial value is not a finite number */
    CRK_OUTCOME_MAX_STEPS = 2,      /* the attempts ran out */
    CRK_OUTCOME_STEP_TOO_SMALL = 3, /* no step meets the tolerance, as at a pole */
    CRK_OUTCOME_NO_CONVERGENCE = 4, /* the stage iteration does not converge at a usable step */
    CRK_OUTCOME_NOT_FINITE = 5,     /* the equations give NaN or infinity */
    CRK_OUTCOME_CHATTERING = 6,     /* events pile up, and time does not go on */
    CRK_OUTCOME_STOPPED = 7,        /* no failure: an event of the model ended it */
    CRK_OUTCOME_STEADY = 8 /* no failure: it came to rest, and later times hold that state */
} crk_outcome;

/* "ok", "invalid-input", "max-steps", "step-too-small", "no-convergence", "not-finite",
 * "chattering", "stopped" or "steady"; NULL for any other value. */
CRK_API const char *crk_outcome_name(crk_outcome outcome);

CRK_API bool crk_outcome_failed(crk_outcome outcome);

/* Why the values of a member may not be what the model meant, although it did not fail. A member's
 * warnings are a sum of these. Later versions may add more. */
typedef enum crk_warning {
    /* An event did not fire, because its condition started at or beyond zero. */
    CRK_WARNING_EVENT_AT_START = 1,
    /* A condition had no value for a time, in which its event could not fire. */
    CRK_WARNING_CONDITION_NOT_FINITE = 2,
    /* A condition came so slowly to zero that the tolerances do not tell when, or whether. */
    CRK_WARNING_EVENT_UNCERTAIN = 4,
    CRK_WARNING_OUTPUT_NOT_FINITE = 8, /* a saved aux output is NaN or infinite */
    CRK_WARNING_BELOW_ZERO = 16, /* a fixed step took a state below zero, and its rate cannot */
    CRK_WARNING_UNRESOLVED = 32, /* a state was too small to be followed to its own digits */
    /* A formula of the time stayed so near a switch that a brief pulse may have been missed. */
    CRK_WARNING_SWITCH_UNCERTAIN = 64,
    /* Long implicit steps held the member at an equilibrium that is unstable. */
    CRK_WARNING_UNSTABLE = 128,
    /* The member slid where more switching surfaces meet than are independent. */
    CRK_WARNING_SURFACES_MEET = 256
} crk_warning;

/* Every warning is 1 << k for some k below this. */
#define CRK_WARNING_ROOM 16

/* "event-at-start", "condition-not-finite", "event-uncertain", "output-not-finite", "below-zero",
 * "unresolved", "switch-uncertain", "unstable" or "surfaces-meet"; NULL for any other value, and so
 * for a sum. */
CRK_API const char *crk_warning_name(crk_warning warning);

/* What a warning means in any model, as a clause; NULL where crk_warning_name is. */
CRK_API const char *crk_warning_meaning(crk_warning warning);

/* Arrays that receive results. Any may be NULL, and at most one of the first two is set; either
 * suits either precision. Saved times that a member did not reach hold NaN. */
typedef struct crk_results {
    size_t size;
    double *values;       /* [members][times][states, then aux outputs] */
    float *values_single; /* the same shape */
    int32_t *outcomes;    /* [members]: a crk_outcome */
    double *reached;      /* [members]: the time at which the member ended */
    int64_t *steps;       /* [members]: accepted steps */
    int64_t *rejections;  /* [members]: attempts that were not accepted */
    int64_t *evaluations; /* [members]: evaluations of the right-hand side */
    int64_t *iterations;  /* [members]: stage iterations */
    bool on_device;       /* all these arrays are in the memory of one GPU of a CUDA solver */
    int32_t *warnings;    /* [members]: a sum of crk_warning, or 0 */
} crk_results;

#define CRK_RESULTS_INIT                                                                           \
    { sizeof(crk_results), NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, false, NULL }

/* The totals of a run. Its strings belong to the solver. */
typedef struct crk_report {
    size_t size;
    const char *device;      /* "cpu", "cuda:N", or "cuda" for several GPUs */
    const char *description; /* the device in words, such as "AVX2, 4 lanes, 8 threads" */
    const char *method;
    crk_iteration iteration; /* CRK_ITERATION_AUTO only for an explicit or split method */
    crk_precision precision;
    double rtol; /* as used: a tolerance below what the precision can give is raised */
    double atol; /* of the states without their own, or its upper limit; see crk_run_atols */
    size_t members;
    size_t failed;
    int64_t steps;
    int64_t rejections;
    int64_t evaluations;
    int64_t iterations;
    double compile_seconds; /* in the compiler, for this solver; 0 if its kernel was cached */
    double solve_seconds;   /* without the time spent in a sink */
    crk_cuda_driver driver; /* never CRK_DRIVER_AUTO */
    double lanes_busy; /* the share of the CPU's evaluations that a member needed; NaN on a GPU */
    size_t warned;     /* members with any warning */
    size_t warnings[CRK_WARNING_ROOM]; /* entry k: members with the warning 1 << k */
} crk_report;

#define CRK_REPORT_INIT                                                                            \
    {                                                                                              \
        sizeof(crk_report), NULL, NULL, NULL, CRK_ITERATION_AUTO, CRK_DOUBLE, 0, 0, 0, 0, 0, 0, 0, \
            0, 0, 0, CRK_DRIVER_AUTO, NAN, 0, {                                                    \
            0                                                                                      \
        }                                                                                          \
    }

/* Integrates every member into the caller's arrays. Members that fail do not fail the call: see
 * `outcomes` or `failed`. `members` (one member with the model's values), `run` and `report` may be
 * NULL. After an error the arrays' contents are unspecified. */
CRK_API crk_status crk_solver_run(crk_solver *solver, const crk_members *members,
                                  const crk_run_options *run, const crk_results *results,
                                  crk_report *report);

/* The results of consecutive members, valid during the sink's call. Every array is there, with
 * `values` in a double-precision run and `values_single` in a single-precision one. */
typedef struct crk_chunk {
    size_t size;
    size_t first; /* the number of the member in row 0 */
    size_t count;
    const double *times; /* [time_count] */
    size_t time_count;
    const crk_results *results;
    bool at_end; /* CRK_SAVE_END: the values of a member that did not fail are those at `reached` */
} crk_chunk;

/* Receives chunks in member order on the thread that started the run. Any status but CRK_OK ends
 * the run with that status. */
typedef crk_status crk_sink_callback(void *context, const crk_chunk *chunk);

/* As crk_solver_run, but hands the results to `sink`, so that memory does not grow with the number
 * of members. */
CRK_API crk_status crk_solver_stream(crk_solver *solver, const crk_members *members,
                                     const crk_run_options *run, crk_sink_callback *sink,
                                     void *context, crk_report *report);

CRK_END_DECLARATIONS

#endif
