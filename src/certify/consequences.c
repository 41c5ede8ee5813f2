/* What the rate and the Lipschitz constant imply for solutions and for a method's steps. The
 * corollaries are Kawano and Bullo's, Contractivity of multi-stage Runge-Kutta dynamics. */
#include <string.h>

#include "base/number.h"
#include "base/sized.h"
#include "certify/certificate.h"
#include "method/method.h"

const char *crk_solvability_name(crk_solvability stages) {
    static const char *const names[] = {"unknown", "explicit", "unique"};
    return (unsigned)stages < sizeof names / sizeof *names ? names[stages] : NULL;
}

typedef struct step_query {
    const crk_findings *findings;
    const crk_method *method;
    double step;
    double tolerance;
} step_query;

static crk_status find_factor(const step_query *asked, crk_consequences *found) {
    crk_factor_query query = CRK_FACTOR_QUERY_INIT;
    query.rate = asked->findings->rate;
    query.lipschitz = asked->findings->lipschitz;
    query.diagonal = asked->findings->norm == CRK_NORM_2 ? NAN : asked->findings->diagonal;
    query.norm = asked->findings->norm;
    query.step = asked->step;
    CRK_TRY(crk_method_largest_step(asked->method, &query, &found->largest_step));
    if (!isnan(asked->step)) {
        crk_factor factor = CRK_FACTOR_INIT;
        CRK_TRY(crk_method_factor(asked->method, &query, &factor));
        found->factor = factor.factor;
        found->theorem = factor.theorem;
        _Static_assert(sizeof found->condition == sizeof factor.condition,
                       "one is the other's copy");
        memcpy(found->condition, factor.condition, sizeof factor.condition);
    }
    return CRK_OK;
}

static void offer_iteration(const step_query *asked, crk_iteration weight, double tau,
                            double log_factor, crk_consequences *found) {
    const double count = fmax(ceil(log(asked->tolerance) / log_factor), 1);
    found->stages = CRK_STAGES_UNIQUE;
    if (log_factor < 0 && isfinite(count) && !(found->iterations <= count)) {
        found->iteration = weight;
        found->tau = tau;
        found->iteration_factor = exp(log_factor);
        found->iterations = count;
    }
}

/* Stage by stage, y - h a f(y) is strongly monotone for a >= 0, in any norm. */
static bool has_resolvents(const crk_tableau *tableau) {
    bool has = crk_tableau_is_triangular(tableau);
    for (int i = 0; i < tableau->A.size; i++) {
        has = has && tableau->A.at[i][i] >= 0;
    }
    return has;
}

/* With Q = I and tau = 1 the iteration shrinks by h |A|_1 l (Corollary 5). With Q = A x I the flow
 * has the rate r = alpha + h lambda (Corollary 6) and the Lipschitz constant L = |A^-1| + h l, and
 * its Euler step is best at tau = r / L^2, where it shrinks by sqrt(1 - r^2 / L^2). */
static crk_status find_stages(const step_query *asked, crk_consequences *found) {
    const crk_findings *findings = asked->findings;
    crk_auxiliary flow = CRK_AUXILIARY_INIT;
    CRK_TRY(crk_method_auxiliary(asked->method, &flow));
    const crk_method_kind kind = crk_method_kind_of(asked->method);
    if (kind == CRK_METHOD_EXPLICIT || kind == CRK_METHOD_RATIONAL) {
        found->stages = CRK_STAGES_EXPLICIT;
        return CRK_OK;
    }
    if (isnan(flow.norm_1)) {
        return CRK_OK;
    }
    const bool euclidean = findings->norm == CRK_NORM_2;
    const bool always = has_resolvents(&asked->method->tableau) || (euclidean && flow.alpha >= 0);
    found->unique_below = always ? INFINITY : 1 / (flow.norm_1 * findings->lipschitz);
    found->stages = always ? CRK_STAGES_UNIQUE : CRK_STAGES_UNKNOWN;
    const double pull = asked->step * flow.norm_1 * findings->lipschitz;
    if (pull < 1) {
        offer_iteration(asked, CRK_ITERATION_IDENTITY, 1, log(pull), found);
    }
    const double rate = flow.alpha + asked->step * findings->rate;
    if (euclidean && rate > 0) {
        const double lipschitz = flow.inverse_norm + asked->step * findings->lipschitz;
        const double ratio = fmin(rate / lipschitz, 1);
        offer_iteration(asked, CRK_ITERATION_TABLEAU, ratio / lipschitz, log1p(-ratio * ratio) / 2,
                        found);
    }
    return CRK_OK;
}

crk_status crk_certificate_consequences(const crk_certificate *certificate,
                                        const crk_method *method, double step, double tolerance,
                                        crk_consequences *consequences) {
    if (certificate == NULL || method == NULL || consequences == NULL) {
        return CRK_FAIL(CRK_ERROR_INPUT, "%s: an argument is NULL", __func__);
    }
    if (step <= 0 || isinf(step) || !(tolerance > 0 && tolerance < 1)) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "the step is %s and the tolerance %s; a step must be above 0, and the "
                        "tolerance between 0 and 1",
                        crk_number_show(step).text, crk_number_show(tolerance).text);
    }
    crk_consequences found = CRK_CONSEQUENCES_INIT;
    CRK_TRY(crk_sized_read(&found, consequences, CRK_SIZE_THROUGH(crk_consequences, iterations),
                           "CRK_CONSEQUENCES_INIT"));
    found = (crk_consequences)CRK_CONSEQUENCES_INIT;
    const crk_findings *findings = &certificate->findings;
    const crk_region *region = &certificate->problem.region;
    const crk_interval span = region->held[region->variables - 1];
    const crk_interval times = region->sides[region->variables - 1];
    const bool covers = !findings->uses_time || (times.low <= span.low && span.high <= times.high);
    const double growth = findings->overshoot * exp(-findings->rate * (span.high - span.low));
    found.growth = covers && isfinite(growth) ? growth : NAN;
    if (findings->verdict == CRK_PROVED) {
        const step_query asked = {findings, method, step, tolerance};
        found.forgetting_time = (log(findings->overshoot) - log(tolerance)) / findings->rate;
        CRK_TRY(find_factor(&asked, &found));
        CRK_TRY(find_stages(&asked, &found));
    }
    crk_sized_write(consequences, &found);
    return CRK_OK;
}
