/* The Jacobian along the trajectories of an ensemble. It is sampled, so it proves nothing. */
#ifndef CONTRAKT_OBSERVE_H
#define CONTRAKT_OBSERVE_H

#include "run.h"

CRK_BEGIN_DECLARATIONS

/* The norm, and how closely to look. At most one kind of weights is set. They are copied. */
typedef struct crk_observe_options {
    size_t size;
    crk_norm norm;
    const double *weights; /* [states], positive: the norm of x is that of weights[i] x[i] */
    /* [states][states], symmetric and positive definite, for CRK_NORM_2: the norm of x is
     * sqrt(x' P x) with this P. */
    const double *weight_matrix;
    /* The times in a run with CRK_SAVE_END, at least 2; 0: 128. Half are evenly spaced from t0 to
     * t1, and half lie at geometric distances from t0. Any other run is sampled where it saves. */
    size_t samples;
    /* Bytes for the samples in hand on each device; 0: 32 MiB for each CPU thread, and up to 4 GiB
     * on a GPU. A member whose samples need more is integrated several times. */
    size_t memory;
} crk_observe_options;

#define CRK_OBSERVE_OPTIONS_INIT                                                                   \
    { sizeof(crk_observe_options), CRK_NORM_2, NULL, NULL, 0, 0 }

/* A model's kernel with its Jacobian, ready on a device for any number of runs. */
typedef struct crk_observer crk_observer;

/* Compiles the kernel or takes it from the cache; it is the same for every norm. Either options may
 * be NULL. CRK_NORM_2 on a GPU needs cuSOLVER, and without it the device "auto" is the CPU. */
CRK_API crk_status crk_observer_create(const crk_model *model, const crk_solver_options *solver,
                                       const crk_observe_options *options, crk_observer **observer);

CRK_API void crk_observer_free(crk_observer *observer);

/* What was seen of consecutive members, valid during the sink's call. Only the times that a member
 * reached count, and one that reached none has NaN in the four arrays that follow `time_count`. */
typedef struct crk_observations {
    size_t size;
    size_t first; /* the number of the member in row 0 */
    size_t count;
    const double *times; /* [time_count]: at which every member is sampled */
    size_t time_count;
    /* [count]: the largest logarithmic norm of J, or of -J in backward time. Where it is negative,
     * its negative is the rate of contraction. It is 0 if rounding could explain its sign, and
     * infinite if J is not finite. */
    const double *log_norms;
    const double *norms;        /* [count]: the largest norm of J; infinite if J is not finite */
    const double *worst_times;  /* [count]: of the largest logarithmic norm */
    const double *worst_states; /* [count][states]: at that time */
    const int32_t *samples;     /* [count]: how many of the times it reached */
    const int32_t *outcomes;    /* [count]: a crk_outcome */
    const double *reached;      /* [count]: the time at which the member ended */
} crk_observations;

/* Receives chunks in member order on the thread that started the run. Any status but CRK_OK ends
 * the run with that status. */
typedef crk_status crk_observation_callback(void *context, const crk_observations *chunk);

/* The totals of a run. Its strings and its array belong to the observer, until its next run. */
typedef struct crk_observation_report {
    size_t size;
    const char *device; /* as in crk_report, as is the next */
    const char *description;
    size_t members;
    size_t failed;
    size_t contracting; /* members that did not fail and whose logarithmic norm is negative */
    int64_t samples;    /* of all members. Without any, the numbers in the next five are NaN. */
    double log_norm;    /* the largest of all members, as is the next */
    double norm;
    size_t worst_member; /* the first that has this logarithmic norm */
    double worst_time;
    const double *worst_state; /* [states] */
    double compile_seconds;    /* in the compiler, for this observer */
    double seconds;            /* without the time spent in the sink */
} crk_observation_report;

#define CRK_OBSERVATION_REPORT_INIT                                                                \
    { sizeof(crk_observation_report), NULL, NULL, 0, 0, 0, 0, NAN, NAN, 0, NAN, NULL, 0, 0 }

/* Integrates and samples every member, in memory that does not grow with their number. Members that
 * fail do not fail the call. `members` (one member with the model's values), `run`, `sink` and
 * `report` may be NULL. The members' arrays must be on the host. */
CRK_API crk_status crk_observer_run(crk_observer *observer, const crk_members *members,
                                    const crk_run_options *run, crk_observation_callback *sink,
                                    void *context, crk_observation_report *report);

CRK_END_DECLARATIONS

#endif
