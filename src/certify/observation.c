/* What the members' trajectories add to a certificate. */
#include "certify/observation.h"

#include "base/sized.h"

static crk_status make_observer(crk_certificate *certificate, crk_budget *budget,
                                const crk_attempt *attempt, const crk_solver_options *solver) {
    const crk_weights *weights = &attempt->weights;
    const size_t n = weights->n;
    double *square = weights->full ? crk_budget_allocate(budget, n * n, sizeof *square) : NULL;
    CRK_TRY(budget->status);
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
    return crk_observer_create(certificate->problem.region.model, solver, &options,
                               &certificate->observer);
}

bool crk_attempt_observe(crk_certificate *certificate, crk_prover *prover,
                         const crk_attempt *attempt, const crk_observation_request *how,
                         crk_observation_report *report) {
    crk_status *status = &prover->budget.status;
    *status = make_observer(certificate, &prover->budget, attempt, how->solver);
    if (*status == CRK_OK) {
        *status = crk_observer_run(certificate->observer, how->members, how->run, how->sink,
                                   how->context, report);
    }
    return *status == CRK_OK;
}

crk_interval *crk_worst_point(crk_prover *prover, const crk_members *members,
                              const crk_observation_report *report) {
    const crk_region *region = &prover->problem->region;
    const size_t parameters = region->model->parameter_count;
    crk_interval *point = crk_budget_allocate(&prover->budget, region->variables, sizeof *point);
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
    const crk_interval *point = crk_worst_point(prover, members, report);
    if (point != NULL && crk_region_holds(&certificate->problem.region, point) &&
        crk_tape_is_tractable(&certificate->problem.tape, attempt->norm)) {
        crk_attempt_probe(prover, attempt, point);
    }
    const bool jumps = certificate->problem.flaw == CRK_OBSTACLE_JUMP ||
                       certificate->problem.flaw == CRK_OBSTACLE_EVENTS;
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
    const crk_observation_request how = {members, solver, run, sink, context};
    const crk_verdict before = certificate->attempt.verdict;
    crk_prover prover;
    crk_prover_start(&prover, &certificate->problem, &certificate->problem.tape, NULL);
    if (crk_attempt_observe(certificate, &prover, &certificate->attempt, &how, &own)) {
        if (before == CRK_UNKNOWN || before == CRK_OBSERVED) {
            judge(certificate, &prover, members, &own);
        }
        crk_sized_write(report, &own);
    }
    return crk_prover_end(&prover);
}
