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
    double rtol;       /* NaN: 1e-6 in double, 1e-4 in single, tighter with fixed steps */
    double atol;       /* NaN: 1e-9 in double, 1e-7 in single, tighter with fixed steps */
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
} crk_run_options;

#define CRK_RUN_OPTIONS_INIT                                                                       \
    {                                                                                              \
        sizeof(crk_run_options), NAN, NAN, NAN, NAN, 0, 0, CRK_SAVE_END, 0, NULL, 0, NULL, NULL,   \
            NULL, 0, 0, 0                                                                          \
    }

/* Checks a run's options and gives the number of times that it saves. If `times` is not NULL it
 * receives the first `capacity` of them. `run` may be NULL. Thread-safe. */
CRK_API crk_status crk_run_times(const crk_model *model, const crk_run_options *run, double *times,
                                 size_t capacity, size_t *count);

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
} crk_results;

#define CRK_RESULTS_INIT                                                                           \
    { sizeof(crk_results), NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, false }

/* The totals of a run. Its strings belong to the solver. */
typedef struct crk_report {
    size_t size;
    const char *device;      /* "cpu", "cuda:N", or "cuda" for several GPUs */
    const char *description; /* the device in words, such as "AVX2, 4 lanes, 8 threads" */
    const char *method;
    crk_iteration iteration; /* CRK_ITERATION_AUTO only for an explicit or split method */
    crk_precision precision;
    double rtol; /* as used: a tolerance below what the precision can give is raised */
    double atol;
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
} crk_report;

#define CRK_REPORT_INIT                                                                            \
    {                                                                                              \
        sizeof(crk_report), NULL, NULL, NULL, CRK_ITERATION_AUTO, CRK_DOUBLE, 0, 0, 0, 0, 0, 0, 0, \
            0, 0, 0, CRK_DRIVER_AUTO, NAN                                                          \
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
