/* What the members' trajectories add to a certificate, and the contraction of a run. */
#include "certify/certificate.h"

#include "base/number.h"
#include "base/sized.h"

enum { REFITS = 3 };

typedef struct watching {
    const crk_members *members;
    const crk_solver_options *solver;
    const crk_run_options *run;
    crk_observation_callback *sink;
    void *context;
} watching;

static crk_status make_observer(crk_certificate *certificate, crk_meter *meter,
                                const crk_attempt *attempt, const crk_solver_options *solver) {
    const crk_weights *weights = &attempt->weights;
    const size_t n = weights->n;
    double *square = weights->full ? crk_meter_borrow(meter, n * n, sizeof *square) : NULL;
    CRK_TRY(meter->status);
    for (size_t k = 0; square != NULL && k < n * n; k++) {
        for (size_t i = 0; i < n; i++) {
            square[k] += weights->values[i * n + k / n] * weights->values[i * n + k % n];
        }
    }
    crk_observe_options options = CRK_OBSERVE_OPTIONS_INIT;
    options.norm = attempt->norm;
    options.weights = weights->full ? NULL : weights->values;
    options.weight_matrix = square;
    crk_observer_free(certificate->observer);
    certificate->observer = NULL;
    return crk_observer_create(certificate->region.model, solver, &options, &certificate->observer);
}

static bool watch(crk_certificate *certificate, crk_prover *prover, const crk_attempt *attempt,
                  const watching *how, crk_observation_report *report) {
    crk_status *status = &prover->meter.status;
    *status = make_observer(certificate, &prover->meter, attempt, how->solver);
    if (*status == CRK_OK) {
        *status = crk_observer_run(certificate->observer, how->members, how->run, how->sink,
                                   how->context, report);
    }
    return *status == CRK_OK;
}

/* The variables at the worst sample, or NULL if there is none. */
static crk_interval *worst_point(crk_prover *prover, const crk_members *members,
                                 const crk_observation_report *report) {
    const crk_region *region = &prover->certificate->region;
    const size_t parameters = region->model->parameter_count;
    crk_interval *point = crk_meter_borrow(&prover->meter, region->variables, sizeof *point);
    if (point == NULL || !isfinite(report->log_norm)) {
        return NULL;
    }
    for (size_t v = 0; v + 1 < region->variables; v++) {
        point[v] = crk_exactly(v < parameters ? crk_middle(region->held[v])
                                              : report->worst_state[v - parameters]);
    }
    point[region->variables - 1] = crk_exactly(report->worst_time);
    for (size_t k = 0; members != NULL && k < crk_members_input_count(members); k++) {
        crk_kind kind = CRK_STATE;
        size_t index = 0;
        (void)crk_model_find(region->model, crk_members_input_name(members, k), &kind, &index);
        if (kind == CRK_PARAMETER) {
            point[index] = crk_exactly(crk_members_input(members, k, report->worst_member));
        }
    }
    bool finite = true;
    for (size_t v = 0; v < region->variables; v++) {
        finite = finite && isfinite(point[v].low);
    }
    return finite ? point : NULL;
}

/* A Jacobian says nothing of jumps and events, so sampling it cannot speak for a model with those.
 */
static void judge(crk_certificate *certificate, crk_prover *prover, const crk_members *members,
                  const crk_observation_report *report) {
    crk_attempt *attempt = &certificate->attempt;
    const crk_interval *point = worst_point(prover, members, report);
    if (point != NULL && crk_region_holds(&certificate->region, point) &&
        crk_tape_is_tractable(&certificate->tape, attempt->norm)) {
        crk_attempt_probe(prover, attempt, point);
    }
    const bool jumps =
        certificate->flaw == CRK_OBSTACLE_JUMP || certificate->flaw == CRK_OBSTACLE_EVENTS;
    if (attempt->verdict != CRK_REFUTED) {
        const bool seen =
            report->contracting == report->members && certificate->findings.holds_members;
        attempt->verdict = seen && !jumps ? CRK_OBSERVED : CRK_UNKNOWN;
    }
    crk_certificate_record(certificate, prover);
}

crk_status crk_certificate_observe(crk_certificate *certificate, const crk_members *members,
                                   const crk_solver_options *solver, const crk_run_options *run,
                                   crk_observation_callback *sink, void *context,
                                   crk_observation_report *report) {
    if (certificate == NULL) {
        return CRK_FAIL(CRK_ERROR_INPUT, "%s: the certificate is NULL", __func__);
    }
    crk_observation_report own = CRK_OBSERVATION_REPORT_INIT;
    CRK_TRY(crk_sized_read(&own, report, CRK_SIZE_THROUGH(crk_observation_report, seconds),
                           "CRK_OBSERVATION_REPORT_INIT"));
    const watching how = {members, solver, run, sink, context};
    const crk_verdict before = certificate->attempt.verdict;
    crk_prover prover;
    crk_prover_start(&prover, certificate, &certificate->tape, NULL);
    if (watch(certificate, &prover, &certificate->attempt, &how, &own)) {
        if (before == CRK_UNKNOWN || before == CRK_OBSERVED) {
            judge(certificate, &prover, members, &own);
        }
        crk_sized_write(report, &own);
    }
    return crk_prover_end(&prover);
}

static void describe(crk_certificate *certificate, crk_prover *prover, const crk_attempt *attempt,
                     double rate, crk_contraction *contraction) {
    contraction->rate = rate;
    contraction->norm = attempt->norm;
    contraction->weights = attempt->weights.values != NULL ? certificate->diagonal : NULL;
    contraction->overshoot = crk_weights_diagonal(&prover->meter, &attempt->weights,
                                                  certificate->tape.rows, certificate->diagonal);
}

/* While the members do not contract, weights are fitted to the worst samples so far. */
static void observe_rate(crk_certificate *certificate, crk_prover *prover, const watching *how,
                         bool may_fit, crk_contraction *contraction) {
    crk_jacobians worst = crk_jacobians_start(prover);
    crk_attempt fitted = {.norm = certificate->attempt.norm};
    const crk_attempt *attempt = &certificate->attempt;
    crk_observation_report report = CRK_OBSERVATION_REPORT_INIT;
    for (int round = 0; watch(certificate, prover, attempt, how, &report); round++) {
        const double rate = isnan(report.log_norm) ? -INFINITY : 0 - report.log_norm;
        if (round == 0 || rate > 0) {
            describe(certificate, prover, attempt, rate, contraction);
        }
        const crk_interval *point = worst_point(prover, how->members, &report);
        crk_weights_free(&fitted.weights);
        if (rate > 0 || !may_fit || round == REFITS || point == NULL ||
            !crk_jacobians_add(prover, &worst, point) ||
            !crk_jacobians_fit(prover, &worst, fitted.norm, &fitted.weights)) {
            break;
        }
        attempt = &fitted;
    }
    crk_weights_free(&fitted.weights);
}

static bool holds_for_run(const crk_certificate *certificate) {
    const crk_findings *findings = &certificate->findings;
    return findings->verdict == CRK_PROVED && findings->holds_members &&
           (findings->invariance == CRK_INVARIANCE_GLOBAL ||
            findings->invariance == CRK_INVARIANCE_PROVED);
}

static crk_status prove_for_run(const crk_model *model, const watching *how,
                                crk_certify_options options, crk_certificate **certificate) {
    crk_certificate_free(*certificate);
    CRK_TRY(crk_certify(model, how->members, how->run, &options, certificate));
    if (options.side_count == 0 || holds_for_run(*certificate)) {
        return CRK_OK;
    }
    crk_certificate *global = NULL;
    options.side_count = 0;
    const crk_status status = crk_certify(model, how->members, how->run, &options, &global);
    const bool helps = status == CRK_OK && holds_for_run(global);
    crk_certificate_free(helps ? *certificate : global);
    *certificate = helps ? global : *certificate;
    return crk_certificate_finish(status, certificate);
}

crk_status crk_contraction_settle(const crk_model *model, const crk_members *members,
                                  const crk_solver_options *solver, const crk_run_options *run,
                                  const crk_certify_options *options, double rate,
                                  crk_contraction *contraction, crk_certificate **certificate) {
    crk_certify_options own = CRK_CERTIFY_OPTIONS_INIT;
    crk_contraction found = CRK_CONTRACTION_INIT;
    CRK_TRY(crk_certificate_start(model, members, run, options, &own, certificate));
    crk_status status = crk_sized_read(
        &found, contraction, CRK_SIZE_THROUGH(crk_contraction, overshoot), "CRK_CONTRACTION_INIT");
    if (status == CRK_OK && !isnan(rate) && (isinf(rate) || own.weighting == CRK_WEIGHTS_SEARCH)) {
        status =
            CRK_FAIL(CRK_ERROR_INPUT,
                     "the given rate is %s; it must be finite, and belong to the plain norm or "
                     "to given weights",
                     crk_number_show(rate).text);
    }
    CRK_TRY(crk_certificate_finish(status, certificate));
    const watching how = {members, solver, run, NULL, NULL};
    if (isnan(rate)) {
        CRK_TRY(prove_for_run(model, &how, own, certificate));
    }
    crk_prover prover;
    crk_prover_start(&prover, *certificate, &(*certificate)->tape, NULL);
    if (!isnan(rate) || holds_for_run(*certificate)) {
        found.source = isnan(rate) ? CRK_RATE_PROVED : CRK_RATE_GIVEN;
        describe(*certificate, &prover, &(*certificate)->attempt,
                 isnan(rate) ? (*certificate)->findings.rate : rate, &found);
    } else {
        found.source = CRK_RATE_OBSERVED;
        observe_rate(*certificate, &prover, &how, own.weighting == CRK_WEIGHTS_SEARCH, &found);
    }
    CRK_TRY(crk_certificate_finish(crk_prover_end(&prover), certificate));
    crk_sized_write(contraction, &found);
    return CRK_OK;
}
