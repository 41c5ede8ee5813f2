/* The course of a proof: flaws, then the norms in turn, then the other bounds in the chosen one. */
#include "certify/certificate.h"

enum { NORMS = 3, CHEAP_EUCLIDEAN_STATES = 256 };

static void mark_place(crk_certificate *certificate, crk_search *search, const crk_interval *box) {
    crk_budget *budget = search->objective.enclosure->budget;
    int32_t *variables =
        crk_budget_allocate(budget, certificate->problem.region.variables, sizeof *variables);
    if (variables == NULL) {
        return;
    }
    (void)crk_objective_above(&search->objective, search->worst_line, box);
    const size_t count = crk_objective_variables(&search->objective, search->worst_line, variables);
    for (size_t k = 0; k < count; k++) {
        certificate->place[variables[k]] = crk_middle(box[variables[k]]);
    }
}

/* The Jacobian tells how solutions separate only where the rates are defined and continuous. */
static void look_for_flaws(crk_certificate *certificate, crk_prover *prover) {
    if (certificate->problem.region.model->events.count > 0) {
        certificate->problem.flaw = CRK_OBSTACLE_EVENTS;
        return;
    }
    crk_search search = crk_prover_search(prover, CRK_QUANTITY_FLAWS, CRK_NORM_2, NULL, NULL);
    if (!crk_budget_goes_on(&prover->budget) ||
        crk_objective_above(&search.objective, 0, search.region) < 0) {
        return;
    }
    /* Row by row, the cuts that clear one rate do not multiply those of another. */
    if (crk_tape_is_tractable(&certificate->problem.tape, CRK_NORM_INFINITY)) {
        search.objective.norm = CRK_NORM_INFINITY;
    }
    search.worst = crk_budget_allocate(&prover->budget, certificate->problem.region.variables,
                                       sizeof(crk_interval));
    crk_search_run(&search);
    if (search.above > 0 && prover->budget.status == CRK_OK) {
        mark_place(certificate, &search, search.worst);
        certificate->problem.flaw = (search.objective.flaws & CRK_FLAW_DOMAIN) != 0
                                        ? CRK_OBSTACLE_DOMAIN
                                        : CRK_OBSTACLE_JUMP;
    }
}

/* The 2-norm goes first, since its theorems cover the most methods, unless it is costly. */
static size_t list_norms(const crk_certificate *certificate, const crk_certify_options *options,
                         crk_norm norms[NORMS]) {
    static const crk_norm order[NORMS] = {CRK_NORM_2, CRK_NORM_INFINITY, CRK_NORM_1};
    const size_t first = certificate->problem.tape.rows <= CHEAP_EUCLIDEAN_STATES ? 0 : 1;
    for (size_t k = 0; k < NORMS; k++) {
        norms[k] = options->fixes_norm ? options->norm : order[(first + k) % NORMS];
    }
    return options->fixes_norm ? 1 : NORMS;
}

static void choose_norm(crk_certificate *certificate, crk_prover *prover,
                        const crk_certify_options *options) {
    crk_attempt *best = &certificate->attempt;
    crk_norm norms[NORMS];
    const size_t count = list_norms(certificate, options, norms);
    best->norm = norms[0];
    crk_attempt_decide(prover, best, 1);
    for (size_t k = 1; k < count && best->verdict != CRK_PROVED; k++) {
        crk_attempt next = crk_attempt_start(prover, norms[k], (crk_weights){0});
        if (options->weighting == CRK_WEIGHTS_DIAGONAL) {
            (void)crk_weights_make(&prover->budget, options->weights,
                                   certificate->problem.tape.rows, false, &next.weights);
        }
        crk_attempt_decide(prover, &next, 1);
        crk_attempt_keep(best, &next);
    }
    if (options->weighting != CRK_WEIGHTS_SEARCH ||
        certificate->problem.flaw != CRK_OBSTACLE_NONE) {
        return;
    }
    if (best->verdict == CRK_PROVED) {
        crk_attempt_weights(prover, best->norm, best);
    }
    for (size_t k = 0; k < count && best->verdict != CRK_PROVED; k++) {
        crk_attempt_weights(prover, norms[k], best);
    }
}

static double largest(crk_prover *prover, const crk_attempt *attempt, crk_quantity quantity) {
    const crk_weights *weights = quantity == CRK_QUANTITY_DIAGONAL ? NULL : &attempt->weights;
    crk_search search = crk_prover_search(prover, quantity, attempt->norm, weights, weights);
    search.below = quantity == CRK_QUANTITY_LOG_NORM ? attempt->below : search.below;
    crk_search_run(&search);
    return search.above;
}

/* Nagumo: no solution leaves a box on whose faces no rate points outward. */
static void check_invariance(crk_certificate *certificate, crk_prover *prover) {
    crk_findings *findings = &certificate->findings;
    crk_search search = crk_prover_search(prover, CRK_QUANTITY_OUTFLOW, CRK_NORM_2, NULL, NULL);
    search.aim = CRK_AIM_NOT_POSITIVE;
    search.most_work /= 2;
    crk_search_run(&search);
    if (search.above <= 0) {
        findings->invariance = search.boxes == 0 ? CRK_INVARIANCE_GLOBAL : CRK_INVARIANCE_PROVED;
    } else if (search.below > 0) {
        const size_t state = search.witness_line / 2;
        const crk_interval side =
            search.region[certificate->problem.region.model->parameter_count + state];
        findings->invariance = CRK_INVARIANCE_REFUTED;
        findings->exit_state = state;
        findings->exit_value = search.witness_line % 2 == 0 ? side.low : side.high;
    }
}

static void complete(crk_certificate *certificate, crk_prover *prover) {
    crk_attempt *attempt = &certificate->attempt;
    crk_findings *findings = &certificate->findings;
    if (certificate->problem.flaw != CRK_OBSTACLE_NONE || attempt->obstacle == CRK_OBSTACLE_SIZE) {
        return;
    }
    if (attempt->verdict == CRK_REFUTED) {
        attempt->above =
            crk_smaller(attempt->above, largest(prover, attempt, CRK_QUANTITY_LOG_NORM));
    }
    findings->lipschitz = largest(prover, attempt, CRK_QUANTITY_NORM);
    findings->diagonal = largest(prover, attempt, CRK_QUANTITY_DIAGONAL);
    if (!attempt->weights.full) {
        findings->diagonal = crk_smaller(findings->diagonal, findings->lipschitz);
    }
    if (attempt->verdict == CRK_PROVED) {
        check_invariance(certificate, prover);
    }
}

crk_status crk_certify(const crk_model *model, const crk_members *members,
                       const crk_run_options *run, const crk_certify_options *options,
                       crk_certificate **certificate) {
    crk_certify_options own = CRK_CERTIFY_OPTIONS_INIT;
    CRK_TRY(crk_certificate_start(model, members, run, options, &own, certificate));
    crk_prover prover;
    crk_prover_start(&prover, &(*certificate)->problem, &(*certificate)->problem.tape, run);
    look_for_flaws(*certificate, &prover);
    choose_norm(*certificate, &prover, &own);
    complete(*certificate, &prover);
    crk_certificate_record(*certificate, &prover);
    return crk_certificate_finish(crk_prover_end(&prover), certificate);
}
