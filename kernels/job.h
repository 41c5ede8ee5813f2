/* What the host hands to a kernel. Both include this file, so it uses built-in types only. */
#ifndef CRK_KERNELS_JOB_H
#define CRK_KERNELS_JOB_H

/* The values of crk_outcome, and one for a member that has not ended. */
enum {
    CRK_MEMBER_RUNNING = -1,
    CRK_MEMBER_OK,
    CRK_MEMBER_INVALID_INPUT,
    CRK_MEMBER_MAX_STEPS,
    CRK_MEMBER_STEP_TOO_SMALL,
    CRK_MEMBER_NO_CONVERGENCE,
    CRK_MEMBER_NOT_FINITE,
    CRK_MEMBER_CHATTERING,
    CRK_MEMBER_STOPPED,
    CRK_MEMBER_STEADY
};

/* The values of crk_warning. */
enum {
    CRK_WARNS_EVENT_AT_START = 1,
    CRK_WARNS_CONDITION_NOT_FINITE = 2,
    CRK_WARNS_EVENT_UNCERTAIN = 4,
    CRK_WARNS_OUTPUT_NOT_FINITE = 8,
    CRK_WARNS_BELOW_ZERO = 16,
    CRK_WARNS_UNRESOLVED = 32,
    CRK_WARNS_SWITCH_UNCERTAIN = 64,
    CRK_WARNS_UNSTABLE = 128,
    CRK_WARNS_SURFACES_MEET = 256
};

/* No absolute tolerance is below these. */
#define CRK_LEAST_ATOL_DOUBLE 1e-250
#define CRK_LEAST_ATOL_SINGLE 1e-30

/* The values of crk_iteration. */
enum { CRK_WEIGHT_IDENTITY = 1, CRK_WEIGHT_TABLEAU, CRK_WEIGHT_DIAGONAL, CRK_WEIGHT_JACOBIAN };

/* The numbers that a member keeps for each switching surface, and that the model's formulas read.
 */
enum { CRK_MODE_SIDE, CRK_MODE_SLIDING, CRK_MODE_WIDTH, CRK_MODE_CELLS };

/* The values of crk_feature. */
enum { CRK_KIND_MINIMUM, CRK_KIND_MAXIMUM, CRK_KIND_TIME_OF_MAXIMUM, CRK_KIND_MEAN };

/* Member i has values[i * stride], so a stride of 0 shares one value. */
typedef struct crk_input {
    const void *values; /* doubles, or floats if `single` */
    long long stride;
    int single;
    int on_device; /* for the host's use */
} crk_input;

enum { CRK_WARNING_BITS = 16 }; /* CRK_WARNING_ROOM */

/* Sums over members. */
typedef struct crk_totals {
    unsigned long long failed;
    unsigned long long steps;
    unsigned long long rejections;
    unsigned long long evaluations;
    unsigned long long iterations;
    unsigned long long warned;
    unsigned long long warnings[CRK_WARNING_BITS];
} crk_totals;

/* What the threads of the staged driver ask for in one tick: evaluations of the rates, and LUs. */
typedef struct crk_demand {
    int columns;
    int matrices;
} crk_demand;

/* The host queues this many ticks before it looks at the GPU again. */
enum { CRK_TICKS = 12 };

/* Where the staged driver meets those requests. */
typedef struct crk_staging {
    crk_demand *demand; /* of this tick */
    crk_demand granted; /* how many the host's calls cover */
    void *columns;      /* [cells][pitch] scalars */
    long long pitch;
    int *owners; /* [pitch]: thread * stages + stage, or -1 */
    /* Ticks take turns at two sets of matrices, since some threads read the last tick's factors
     * while others write new matrices. This is 0 or `threads`. */
    int first_matrix;
    void *real_matrices; /* [2 * threads][states * states], as is the next */
    void *complex_matrices;
    void **real_pointers; /* [threads]: to each matrix of this tick, as is the next */
    void **complex_pointers;
} crk_staging;

/* What a GPU tells the host about a job. It starts as zeros. */
typedef struct crk_counters {
    unsigned long long cursor;
    unsigned long long finished;
    crk_totals totals;
    crk_demand demand[CRK_TICKS];
} crk_counters;

/* Every pointer is to the memory of the device that runs the kernel. */
typedef struct crk_job {
    long long count;            /* members */
    const crk_input *inputs;    /* [parameters + states] */
    unsigned long long *cursor; /* the first member that no thread has claimed */
    long long claim;            /* how many members a thread claims at once */
    const void *weights;        /* of the model's networks, aligned to 64 bytes, or null */

    double t0;
    double t1;
    const double *times; /* [time_count], in order from t0 to t1 */
    int time_count;
    int interpolates; /* whether a saved time lies strictly between t0 and t1 */
    int at_end;       /* the one saved time is each member's own end */

    double step;     /* a fixed step with its sign, or 0 */
    int step_count;  /* fixed steps from t0 to t1, or 0 */
    int max_steps;   /* attempts per member */
    double max_size; /* of an adaptive step */
    double rtol;
    double atol;         /* the most that a state gets which has none of its own */
    const double *atols; /* [states]: each state's own, or 0 for one that follows its size */
    int has_default_atols;
    double converged; /* the iteration error that is accepted, in units of the tolerance */
    double noise;     /* updates below this, in the same units, may be rounding error */
    /* The same again. Converted in the kernel, they may be converted in its innermost loop. */
    struct {
        float max_size, rtol, atol, converged, noise;
    } single;

    double *values;       /* [count][time_count][states + aux], or null */
    float *values_single; /* the same */
    int *outcomes;        /* [count], as are the rest */
    int *warnings;
    double *reached;
    long long *steps;
    long long *rejections;
    long long *evaluations;
    long long *iterations;
    /* For a job of one member: `values` goes on with its last parameters and states, and then with
     * the warnings that concern each event and each state. */
    int explains;
    unsigned long long *lane_evaluations; /* on the CPU: a sum over all lanes, busy or not */
} crk_job;

#endif
