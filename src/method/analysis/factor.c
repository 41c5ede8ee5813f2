/* The best of the bounds that hold for a method as it is run. */
#include <float.h>
#include <stdio.h>

#include "base/error.h"
#include "base/number.h"
#include "base/sized.h"
#include "method/analysis/bounds.h"
#include "method/analysis/radii.h"
#include "method/analysis/stability.h"
#include "method/tableau/polynomial.h"

static const char *const THEOREMS[] = {
    [CRK_THEOREM_STAGEWISE] = "Kawano and Bullo, Theorem 3, corrected",
    [CRK_THEOREM_MEAN_VALUE] = "the mean-value bound for explicit methods",
    [CRK_THEOREM_NORM_2] = "Kawano and Bullo, Theorem 7",
    [CRK_THEOREM_NORM_1] = "Kawano and Bullo, Theorem 8, corrected",
    [CRK_THEOREM_NORM_INFINITY] = "Kawano and Bullo, Theorem 9",
    [CRK_THEOREM_SPLIT] = "Bellen, Jackiewicz and Zennaro, Theorems 4.2 and 4.4, with the rate",
};

enum { THEOREM_COUNT = sizeof THEOREMS / sizeof *THEOREMS };

const char *crk_theorem_name(crk_theorem theorem) {
    return (size_t)theorem < THEOREM_COUNT ? THEOREMS[theorem] : NULL;
}

typedef struct Verdict {
    crk_bound best;
    const char *theorem;
    long double bounds[THEOREM_COUNT];
} Verdict;

static Verdict no_verdict(const char *reason) {
    Verdict verdict = {.best = crk_bound_fail("%s", reason)};
    crk_vector_fill(verdict.bounds, NAN, THEOREM_COUNT);
    return verdict;
}

/* If none gives a factor, the first that was tried explains why. */
static void consider(Verdict *verdict, crk_theorem theorem, crk_bound bound) {
    if (bound.factor > DBL_MAX || (isnan(bound.factor) && bound.condition[0] == '\0')) {
        bound = crk_bound_fail("the Lipschitz constant is too large for a bound");
    }
    verdict->bounds[theorem] = bound.factor;
    const bool better =
        isnan(verdict->best.factor) ? !isnan(bound.factor) : bound.factor < verdict->best.factor;
    if (verdict->theorem == NULL || better) {
        verdict->best = bound;
        verdict->theorem = THEOREMS[theorem];
    }
}

static Verdict judge_tableau(const crk_tableau *tableau, long double defect,
                             const crk_scaled *system, bool lipschitz_known) {
    Verdict verdict = no_verdict("an explicit method needs a finite Lipschitz constant");
    const bool is_explicit = crk_tableau_is_explicit(tableau);
    if (is_explicit && lipschitz_known) {
        consider(&verdict, CRK_THEOREM_MEAN_VALUE, crk_bound_mean_value(tableau, system));
        consider(&verdict, CRK_THEOREM_STAGEWISE, crk_bound_stagewise(tableau, system));
    } else if (!is_explicit && system->norm == CRK_NORM_2) {
        consider(&verdict, CRK_THEOREM_NORM_2,
                 crk_bound_euclidean(tableau, crk_stability_tolerance(defect), system));
    }
    if (system->norm != CRK_NORM_2 && (lipschitz_known || !is_explicit)) {
        consider(&verdict,
                 system->norm == CRK_NORM_1 ? CRK_THEOREM_NORM_1 : CRK_THEOREM_NORM_INFINITY,
                 crk_bound_polyhedral(tableau, system));
    }
    return verdict;
}

/* The bounds on implicit methods have reached their limits long before this stands for infinity. */
static long double times_step(double constant, long double step) {
    return isinf(constant) ? 1e1000L : constant * step;
}

static Verdict judge(const crk_method *method, const crk_factor_query *query, long double step) {
    if (method->form == CRK_FORM_RATIONAL) {
        return no_verdict("no theorem covers a rational method, whose step is not linear in f");
    }
    if (query->rate < 0) {
        return no_verdict("the rate is below 0, so the system itself need not contract");
    }
    const crk_scaled system = {.rate = query->rate * step,
                               .lipschitz = times_step(query->lipschitz, step),
                               .diagonal = times_step(query->diagonal, step),
                               .norm = query->norm};
    if (method->form == CRK_FORM_SPLIT) {
        Verdict verdict = no_verdict("");
        consider(&verdict, CRK_THEOREM_SPLIT, crk_bound_split(method, &system));
        return verdict;
    }
    const bool known = isfinite(query->lipschitz);
    const Verdict verdict = judge_tableau(&method->tableau, method->defect, &system, known);
    if (!method->switches || isnan(verdict.best.factor)) {
        return verdict;
    }
    /* Either half may take the step, so the worse one counts. */
    const crk_tableau pair = crk_pair_tableau(method->pair);
    const Verdict before = judge_tableau(&pair, 0, &system, known);
    return before.best.factor <= verdict.best.factor ? verdict : before;
}

static crk_status read_query(const crk_factor_query *given, crk_factor_query *query) {
    *query = (crk_factor_query)CRK_FACTOR_QUERY_INIT;
    CRK_TRY(crk_sized_read(query, given, CRK_SIZE_THROUGH(crk_factor_query, norm),
                           "CRK_FACTOR_QUERY_INIT"));
    if (query->norm != CRK_NORM_2 && query->norm != CRK_NORM_1 &&
        query->norm != CRK_NORM_INFINITY) {
        return CRK_FAIL(CRK_ERROR_INPUT, "%d is not a crk_norm", (int)query->norm);
    }
    if (!isfinite(query->rate)) {
        return CRK_FAIL(CRK_ERROR_INPUT, "the rate must be a finite number, not %s",
                        crk_number_show(query->rate).text);
    }
    const double least = fmax(query->rate, 0);
    if (!(query->lipschitz >= least)) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "the Lipschitz constant is %s, but with this rate it is at least %s",
                        crk_number_show(query->lipschitz).text, crk_number_show(least).text);
    }
    if (query->diagonal < least) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "the largest |df_i/dx_i| is %s, but with this rate it is at least %s",
                        crk_number_show(query->diagonal).text, crk_number_show(least).text);
    }
    query->diagonal = fmin(query->diagonal, query->lipschitz);
    return CRK_OK;
}

static double round_up(long double value) {
    const double nearest = (double)value;
    return nearest < value ? nextafter(nearest, INFINITY) : nearest;
}

crk_status crk_method_factor(const crk_method *method, const crk_factor_query *query,
                             crk_factor *factor) {
    crk_factor found = CRK_FACTOR_INIT;
    crk_factor_query asked;
    CRK_TRY(crk_method_check_answer(method, factor, &found, CRK_SIZE_THROUGH(crk_factor, bounds),
                                    "CRK_FACTOR_INIT"));
    CRK_TRY(read_query(query, &asked));
    if (!(asked.step > 0 && isfinite(asked.step))) {
        return CRK_FAIL(CRK_ERROR_INPUT, "the step must be a finite number above 0, not %s",
                        crk_number_show(asked.step).text);
    }
    const Verdict verdict = judge(method, &asked, asked.step);
    found = (crk_factor){.factor = round_up(verdict.best.factor), .theorem = verdict.theorem};
    (void)snprintf(found.condition, sizeof found.condition, "%s", verdict.best.condition);
    for (int k = 0; k < CRK_METHOD_ROOM; k++) {
        found.bounds[k] = k < THEOREM_COUNT ? round_up(verdict.bounds[k]) : NAN;
    }
    crk_sized_write(factor, &found);
    return CRK_OK;
}

typedef struct Question {
    const crk_method *method;
    crk_factor_query query;
} Question;

static bool does_not_expand(const void *context, long double step) {
    const Question *question = context;
    return judge(question->method, &question->query, step).best.factor <= 1;
}

/* The steps that a theorem allows make an interval from 0. It is sought from where h times the
 * largest constant is tiny to where h times the smallest is huge. */
static long double find_largest_step(const Question *question) {
    enum { HALVINGS = 44, STRIDE = 16 };
    const double constants[] = {question->query.rate, question->query.diagonal,
                                question->query.lipschitz};
    double smallest = INFINITY;
    double largest = 0;
    for (size_t i = 0; i < sizeof constants / sizeof *constants; i++) {
        if (constants[i] > 0 && isfinite(constants[i])) {
            smallest = fmin(smallest, constants[i]);
            largest = fmax(largest, constants[i]);
        }
    }
    const long double last = largest > 0 ? CRK_FARTHEST / smallest : 1;
    long double good = 0;
    long double next = largest > 0 ? 1 / (CRK_FARTHEST * largest) : 1;
    while (does_not_expand(question, next)) {
        if (next >= last) {
            return INFINITY;
        }
        good = next;
        next *= STRIDE;
    }
    return good == 0 ? 0 : crk_bisect(does_not_expand, question, good, next, HALVINGS);
}

crk_status crk_method_largest_step(const crk_method *method, const crk_factor_query *query,
                                   double *step) {
    if (method == NULL || step == NULL) {
        return CRK_FAIL(CRK_ERROR_INPUT, "the method or the place for the step is NULL");
    }
    Question question = {.method = method};
    CRK_TRY(read_query(query, &question.query));
    *step = -round_up(-find_largest_step(&question));
    return CRK_OK;
}
