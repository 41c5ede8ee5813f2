/* Contraction certificates: whether any two solutions approach each other, and what follows.
 *
 * The variables of a model are its parameters, then its states, then the time. A region gives each
 * of them a range. If the run goes backward in time, so does every statement here. */
#ifndef CONTRAKT_CERTIFY_H
#define CONTRAKT_CERTIFY_H

#include "method.h"
#include "observe.h"

CRK_BEGIN_DECLARATIONS

/* One side of a box. Either end may be infinite. */
typedef struct crk_side {
    const char *name; /* a parameter, a state, a vector of either, "*" for all states, or "t" */
    double low;
    double high;
} crk_side;

/* The W of the norm |W x|. */
typedef enum crk_weighting {
    CRK_WEIGHTS_NONE = 0,
    CRK_WEIGHTS_DIAGONAL = 1, /* [states], positive */
    CRK_WEIGHTS_MATRIX = 2,   /* [states][states], invertible; for CRK_NORM_2 */
    CRK_WEIGHTS_SEARCH = 3    /* as an option only: whichever can be found */
} crk_weighting;

/* Arrays and strings are read during the call only. */
typedef struct crk_certify_options {
    size_t size;
    /* [side_count]. Without a side, a state ranges over all numbers, a parameter over the members'
     * values and the time over the run's span. An element's own side overrides its vector's. */
    const crk_side *box;
    size_t side_count;
    bool fixes_norm; /* to `norm`; else all three are tried, and the first that proves is taken */
    crk_norm norm;
    crk_weighting weighting;
    const double *weights;
    double effort; /* multiplies the budget for subdivision, which is under a second's work */
} crk_certify_options;

#define CRK_CERTIFY_OPTIONS_INIT                                                                   \
    { sizeof(crk_certify_options), NULL, 0, false, CRK_NORM_2, CRK_WEIGHTS_NONE, NULL, 1 }

typedef struct crk_certificate crk_certificate;

/* Bounds the Jacobian over the region. This integrates and compiles nothing, so the verdict is
 * never CRK_OBSERVED. `members` (one with the model's values), `run` (for its span and its progress
 * callback) and `options` may be NULL. The members' arrays must be on the host. Thread-safe. */
CRK_API crk_status crk_certify(const crk_model *model, const crk_members *members,
                               const crk_run_options *run, const crk_certify_options *options,
                               crk_certificate **certificate);

CRK_API void crk_certificate_free(crk_certificate *certificate);

/* Observes the certificate's own members and run in its norm, as crk_observer_run does. That can
 * turn CRK_UNKNOWN into CRK_OBSERVED or CRK_REFUTED, and changes no other verdict. All but the
 * first argument may be NULL. The report's pointers belong to the certificate, until this is called
 * again. */
CRK_API crk_status crk_certificate_observe(crk_certificate *certificate, const crk_members *members,
                                           const crk_solver_options *solver,
                                           const crk_run_options *run,
                                           crk_observation_callback *sink, void *context,
                                           crk_observation_report *report);

typedef enum crk_verdict {
    CRK_UNKNOWN = 0,
    CRK_PROVED = 1,   /* the logarithmic norm is below 0 in all of the region */
    CRK_OBSERVED = 2, /* it was so at every sample of the members' trajectories */
    CRK_REFUTED = 3   /* it is at least 0 at a point of the region, in this norm */
} crk_verdict;

/* "unknown", "proved", "observed" or "refuted"; NULL for any other value. */
CRK_API const char *crk_verdict_name(crk_verdict verdict);

/* What stood in the way of a proof, other than a refutation. */
typedef enum crk_obstacle {
    CRK_OBSTACLE_NONE = 0,
    CRK_OBSTACLE_EVENTS = 1,
    CRK_OBSTACLE_JUMP = 2,   /* a rate may jump as a state changes */
    CRK_OBSTACLE_DOMAIN = 3, /* a rate or its slope may be undefined */
    CRK_OBSTACLE_BOUNDS = 4, /* they stay too wide, however the region is split */
    CRK_OBSTACLE_BUDGET = 5, /* they were too wide when the budget ran out */
    CRK_OBSTACLE_SIZE = 6    /* the model is past the limits for this norm */
} crk_obstacle;

/* "none", "events", "jump", "domain", "bounds", "budget" or "size"; NULL for any other value. */
CRK_API const char *crk_obstacle_name(crk_obstacle obstacle);

typedef enum crk_invariance {
    CRK_INVARIANCE_UNKNOWN = 0,
    CRK_INVARIANCE_GLOBAL = 1, /* no state has a limit */
    CRK_INVARIANCE_PROVED = 2, /* no solution leaves the box */
    CRK_INVARIANCE_REFUTED = 3 /* some do */
} crk_invariance;

/* "unknown", "global", "proved" or "refuted"; NULL for any other value. */
CRK_API const char *crk_invariance_name(crk_invariance invariance);

/* Its arrays belong to the certificate. */
typedef struct crk_findings {
    size_t size;
    crk_verdict verdict;
    crk_obstacle obstacle;
    crk_norm norm;
    crk_weighting weighting;
    const double *weights;
    double overshoot; /* |W| |W^-1|: the price of stating a result in the plain norm */

    /* Bounds that hold in all of the region whatever the verdict, and are infinite if none was
     * found. The logarithmic norm of the Jacobian is at most -rate. */
    double rate;
    double lipschitz; /* the Jacobian's norm */
    double diagonal;  /* the size of its diagonal entries */
    size_t boxes;     /* into which the region was split for the rate */

    double attained;     /* the logarithmic norm is at least this at `point`; -infinity: no point */
    const double *point; /* [variables]; NaN for a parameter that follows others */
    const double *place; /* [variables]: near the obstacle; NaN for those that play no part */

    crk_invariance invariance; /* examined only for CRK_PROVED */
    size_t exit_state;         /* for CRK_INVARIANCE_REFUTED: through which end solutions leave */
    double exit_value;
    bool holds_members; /* their parameters, their starts and the run's span are in the region */
    bool uses_time;
    bool backward;
} crk_findings;

#define CRK_FINDINGS_INIT                                                                          \
    {                                                                                              \
        sizeof(crk_findings), CRK_UNKNOWN, CRK_OBSTACLE_NONE, CRK_NORM_2, CRK_WEIGHTS_NONE, NULL,  \
            1, -INFINITY, INFINITY, INFINITY, 0, -INFINITY, NULL, NULL, CRK_INVARIANCE_UNKNOWN, 0, \
            NAN, false, false, false                                                               \
    }

CRK_API crk_status crk_certificate_findings(const crk_certificate *certificate,
                                            crk_findings *findings);

/* The range of a variable in the region. False past the last one, and for a parameter that follows
 * others by the formula of its default. */
CRK_API bool crk_certificate_range(const crk_certificate *certificate, size_t variable, double *low,
                                   double *high);

/* What is known of the equations for the stages of a step. In a box, "one" means at most one with
 * its stages in the box. */
typedef enum crk_solvability {
    CRK_STAGES_UNKNOWN = 0,
    CRK_STAGES_EXPLICIT = 1, /* there are none to solve */
    CRK_STAGES_UNIQUE = 2    /* they have one solution */
} crk_solvability;

/* "unknown", "explicit" or "unique"; NULL for any other value. */
CRK_API const char *crk_solvability_name(crk_solvability stages);

/* What follows from the bounds, while solutions and stages stay in the region. A number that no
 * theorem gives is NaN, as all but `growth` are unless the verdict is CRK_PROVED. */
typedef struct crk_consequences {
    size_t size;
    /* For plain distances between solutions: the most that one grows by over the run's span, and
     * the time in which it shrinks to the tolerance times itself. */
    double growth;
    double forgetting_time;

    double factor;       /* the most that one step multiplies a distance by, in the weighted norm */
    const char *theorem; /* static: the one that gives the factor or that fails; may be NULL */
    char condition[256]; /* that fails; empty if there is a factor or no step */
    double
        largest_step; /* up to which the factor is at most 1; 0: none is known; may be infinite */

    crk_solvability stages; /* at the step, or if there is none at every step */
    double unique_below;    /* the stages have one solution at every step below; may be infinite */

    /* The auxiliary dynamics with this weight and step tau shrinks the stages' error by
     * `iteration_factor`, and so to the tolerance in `iterations`. CRK_ITERATION_AUTO: no
     * guarantee. */
    crk_iteration iteration;
    double tau;
    double iteration_factor;
    double iterations;
} crk_consequences;

#define CRK_CONSEQUENCES_INIT                                                                      \
    {                                                                                              \
        sizeof(crk_consequences), NAN, NAN, NAN, NULL, {0}, NAN, CRK_STAGES_UNKNOWN, NAN,          \
            CRK_ITERATION_AUTO, NAN, NAN, NAN                                                      \
    }

/* `step` is positive, or NaN for none. `tolerance` is between 0 and 1. */
CRK_API crk_status crk_certificate_consequences(const crk_certificate *certificate,
                                                const crk_method *method, double step,
                                                double tolerance, crk_consequences *consequences);

/* How far a change of an input, constant or not, can move a solution from the same start, at any
 * time and for each unit of the change. All is measured in the plain norm of the certificate's
 * kind. A gain that could not be bounded is infinite. */
typedef struct crk_gain {
    size_t size;
    double states;
    double outputs;  /* the aux outputs; NaN if there are none */
    bool any_change; /* else the changed input must stay within its range in the region */
} crk_gain;

#define CRK_GAIN_INIT                                                                              \
    { sizeof(crk_gain), INFINITY, NAN, false }

/* `input` names a parameter or a vector of them. The gains are infinite unless CRK_PROVED. */
CRK_API crk_status crk_certificate_gain(const crk_certificate *certificate, const char *input,
                                        crk_gain *gain);

/* Finds the contraction for a run. It is `rate` in the options' norm unless that is NaN. Otherwise
 * it is proved: on the box, if the members start in it and cannot leave, or else for all states.
 * Otherwise it is observed along the members' trajectories, and may then be negative or -infinity.
 * The contraction's weights belong to `certificate`, which the caller frees and which tells why
 * there was no proof. `members`, `solver`, `run` and `options` may be NULL. Thread-safe. */
CRK_API crk_status crk_contraction_settle(const crk_model *model, const crk_members *members,
                                          const crk_solver_options *solver,
                                          const crk_run_options *run,
                                          const crk_certify_options *options, double rate,
                                          crk_contraction *contraction,
                                          crk_certificate **certificate);

/* A CSV file with a row for each observed member. An existing file stays as it was until the
 * commit. docs/certificates.md has its columns. */
typedef struct crk_rate_table crk_rate_table;

/* The name ends in .csv. `members` must outlive the table. */
CRK_API crk_status crk_rate_table_open(const char *path, const crk_model *model,
                                       const crk_members *members, crk_rate_table **table);

/* Appends the next chunk. */
CRK_API crk_status crk_rate_table_write(crk_rate_table *table, const crk_observations *chunk);

/* Puts the complete file in place. It is an error if members are missing. */
CRK_API crk_status crk_rate_table_commit(crk_rate_table *table);

/* Discards a file that was not committed. */
CRK_API void crk_rate_table_free(crk_rate_table *table);

CRK_END_DECLARATIONS

#endif
