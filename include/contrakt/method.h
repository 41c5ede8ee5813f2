/* Methods and their analysis. Every call is thread-safe, and only crk_method_free changes a method.
 * docs/analyser.md has the names, the file format and the theorems. */
#ifndef CONTRAKT_METHOD_H
#define CONTRAKT_METHOD_H

#include "base.h"

CRK_BEGIN_DECLARATIONS

typedef struct crk_method crk_method;

/* The built-in methods' names, which are static; NULL past the last. */
CRK_API const char *crk_method_name(size_t index);

/* `name` is a built-in name or the path of a tableau file, then any options as :key=value. NULL
 * names the default. The caller frees the method, which is NULL after a failure. */
CRK_API crk_status crk_method_load(const char *name, crk_method **method);

/* The same from the `length` bytes of a tableau file. `label`, which may be NULL, is its name. */
CRK_API crk_status crk_method_parse(const char *text, size_t length, const char *label,
                                    crk_method **method);

/* NULL is allowed. */
CRK_API void crk_method_free(crk_method *method);

typedef enum crk_method_kind {
    CRK_METHOD_EXPLICIT = 0,
    CRK_METHOD_DIAGONALLY_IMPLICIT = 1,
    CRK_METHOD_FULLY_IMPLICIT = 2,
    CRK_METHOD_SPLIT = 3,
    CRK_METHOD_RATIONAL = 4,
    CRK_METHOD_SWITCHING = 5 /* its tableau is that of its implicit half */
} crk_method_kind;

/* Static; NULL if there is no such kind. */
CRK_API const char *crk_method_kind_name(crk_method_kind kind);

/* The length of the arrays below, of which a method fills only the start. */
enum { CRK_METHOD_ROOM = 64 };

/* The strings live as long as the method. */
typedef struct crk_method_info {
    size_t size;
    const char *name; /* as it was given */
    const char *summary;
    const char *warning; /* for whoever runs it, or NULL */
    crk_method_kind kind;
    int stages;
    int order;
    bool order_is_exact;  /* else it may be higher */
    double residual;      /* the largest of the conditions up to that order */
    int embedded_order;   /* -1 if there are no embedded weights */
    int extension_degree; /* 0 unless it is split */
} crk_method_info;

#define CRK_METHOD_INFO_INIT                                                                       \
    { sizeof(crk_method_info), NULL, NULL, NULL, CRK_METHOD_EXPLICIT, 0, 0, false, 0, 0, 0 }

CRK_API crk_status crk_method_describe(const crk_method *method, crk_method_info *info);

/* Copies A (stages x stages, by rows), b and c (stages each). Any of the three may be NULL. */
CRK_API void crk_method_tableau(const crk_method *method, double *A, double *b, double *c);

/* Copies the embedded weights (stages) and the extension (extension_degree x stages; row k has the
 * coefficients of theta^(k + 1)), if the method has them. Either may be NULL. */
CRK_API void crk_method_weights(const crk_method *method, double *embedded, double *extension);

/* What the tableau says of a method. A split method is its tableau only on a single equation. Of a
 * rational method only the stability function holds, and that on a single equation; the whole
 * numbers before it are then -1, and the radii NaN. */
typedef struct crk_analysis {
    size_t size;

    /* The largest arguments, up to twice the stages, for which Butcher's assumptions hold.
     * e[eta - 1] is the largest xi with E(eta, xi). */
    int b, c, d;
    int e[CRK_METHOD_ROOM];

    int order_linear;      /* on x' = J(t) x + g(t) */
    int order_constant;    /* on x' = J x + g(t) */
    int order_homogeneous; /* on x' = J x */

    /* The stability function R(z), the constant terms first. */
    int numerator_degree, denominator_degree;
    double numerator[CRK_METHOD_ROOM], denominator[CRK_METHOD_ROOM];
    double at_infinity; /* INFINITY if R is not bounded */
    bool a_stable, l_stable, algebraically_stable, stiffly_accurate;

    /* Of A_f(0)- and AN_f(0)-stability, from 0 to INFINITY. For a split method they are the semi
     * radii, which also cover the extension at the nodes. */
    double af_radius, anf_radius;

    /* For diagonally implicit methods. One of the elementary family is B-stable if each weight is
     * in [0, 2 a_ii]; any other, if it is algebraically stable. */
    bool elementary, b_stable;
    /* The diagonal of A if it is one number above 0, else NaN. If it is, these have stages + 2
     * coefficients of R and of exp(z) in powers of z / (1 - gamma z). */
    double gamma;
    double moebius[CRK_METHOD_ROOM], laguerre[CRK_METHOD_ROOM];
} crk_analysis;

#define CRK_ANALYSIS_INIT                                                                          \
    {                                                                                              \
        sizeof(crk_analysis), 0, 0, 0, {0}, 0, 0, 0, 0, 0, {0}, {0}, 0, false, false, false,       \
            false, 0, 0, false, false, 0, {0}, {                                                   \
            0                                                                                      \
        }                                                                                          \
    }

CRK_API crk_status crk_method_analyse(const crk_method *method, crk_analysis *analysis);

/* The constants of the auxiliary dynamics that solves for all stages at once (Kawano and Bullo).
 * With Q = I it contracts at the rate 1 - h norm_1 lipschitz (Corollary 5). With Q = A x I it does
 * at the rate alpha + h rate, in the 2-norm with these weights on the stages (Corollary 6). All are
 * NaN for a split or rational method, and all but norm_1 if A is singular. */
typedef struct crk_auxiliary {
    size_t size;
    double norm_1; /* of A */
    double alpha;
    double inverse_norm; /* of A^-1, with those weights */
    double weights[CRK_METHOD_ROOM];
} crk_auxiliary;

#define CRK_AUXILIARY_INIT                                                                         \
    {                                                                                              \
        sizeof(crk_auxiliary), NAN, NAN, NAN, {                                                    \
            0                                                                                      \
        }                                                                                          \
    }

CRK_API crk_status crk_method_auxiliary(const crk_method *method, crk_auxiliary *auxiliary);

/* What is known of a system, in one norm, which may be weighted. */
typedef struct crk_factor_query {
    size_t size;
    double rate;      /* lambda: the one-sided Lipschitz constant is at most its negative */
    double lipschitz; /* at least the rate; may be INFINITY */
    double diagonal;  /* the largest |df_i/dx_i|; NaN: as large as `lipschitz` allows */
    double step;
    crk_norm norm;
} crk_factor_query;

#define CRK_FACTOR_QUERY_INIT                                                                      \
    { sizeof(crk_factor_query), NAN, NAN, NAN, NAN, CRK_NORM_2 }

typedef enum crk_theorem {
    CRK_THEOREM_STAGEWISE = 0,  /* explicit methods */
    CRK_THEOREM_MEAN_VALUE = 1, /* explicit methods */
    CRK_THEOREM_NORM_2 = 2,
    CRK_THEOREM_NORM_1 = 3,
    CRK_THEOREM_NORM_INFINITY = 4,
    CRK_THEOREM_SPLIT = 5
} crk_theorem;

/* In words, with its source. Static; NULL if there is no such theorem. */
CRK_API const char *crk_theorem_name(crk_theorem theorem);

typedef struct crk_factor {
    size_t size;
    /* One step multiplies the distance between two solutions by at most this. It may be above 1,
     * and is NaN if no theorem gives one. */
    double factor;
    /* Static. The theorem behind the factor or the one that fails; NULL if none is about this. */
    const char *theorem;
    char condition[256];            /* the one that fails; empty if there is a factor */
    double bounds[CRK_METHOD_ROOM]; /* from each crk_theorem, or NaN; the factor is the least */
} crk_factor;

#define CRK_FACTOR_INIT                                                                            \
    {                                                                                              \
        sizeof(crk_factor), NAN, NULL, {0}, {                                                      \
            0                                                                                      \
        }                                                                                          \
    }

/* A rate below 0 gives no factor, but no error. */
CRK_API crk_status crk_method_factor(const crk_method *method, const crk_factor_query *query,
                                     crk_factor *factor);

/* Every step up to `*step` has a factor of at most 1. It is 0 if none has, and may be INFINITY. The
 * query's own step is not read. */
CRK_API crk_status crk_method_largest_step(const crk_method *method, const crk_factor_query *query,
                                           double *step);

/* For the message about an unknown option that another solver has, such as "max_step" or
 * "--RelTol". Gives NULL if the name is not known, and else a remark, which may be empty. `flag`
 * and `keyword` receive what the command and the Python package have in its place, or NULL.
 * Thread-safe. */
CRK_API const char *crk_option_equivalent(const char *name, const char **flag,
                                          const char **keyword);

CRK_END_DECLARATIONS

#endif
