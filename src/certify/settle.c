/* The contraction of a run: given, proved or observed. */
#include "certify/observation.h"

#include "base/number.h"
#include "base/sized.h"

enum { REFITS = 3 };

static void describe(crk_certificate *certificate, crk_prover *prover, const crk_attempt *attempt,
                     double rate, crk_contraction *contraction) {
    contraction->rate = rate;
    contraction->norm = attempt->norm;
    contraction->weights = attempt->weights.values != NULL ? certificate->diagonal : NULL;
    contraction->overshoot = crk_weights_diagonal(
        &prover->budget, &attempt->weights, certificate->problem.tape.rows, certificate->diagonal);
}

/* Takes an attempt's norm if the members contract faster in it than in any before. Gives the point
 * at which they did worst, or NULL. */
static const crk_interval *try_norm(crk_certificate *certificate, crk_prover *prover,
                                    const crk_observation_request *how, const crk_attempt *attempt,
                                    crk_contraction *contraction) {
    crk_observation_report report = CRK_OBSERVATION_REPORT_INIT;
    if (prover->budget.status != CRK_OK ||
        !crk_attempt_observe(certificate, prover, attempt, how, &report)) {
        return NULL;
    }
    const double rate = isnan(report.log_norm) ? -INFINITY : 0 - report.log_norm;
    if (!(rate <= contraction->rate)) {
        describe(certificate, prover, attempt, rate, contraction);
    }
    return crk_worst_point(prover, how->members, &report);
}

/* An observation costs more than the run, so a norm is first tried at the worst point so far. */
static void try_plain_norms(crk_certificate *certificate, crk_prover *prover,
                            const crk_observation_request *how, const crk_interval *worst,
                            crk_contraction *contraction) {
    for (crk_norm norm = CRK_NORM_1; norm <= CRK_NORM_INFINITY && contraction->rate <= 0; norm++) {
        crk_attempt plain = crk_attempt_start(prover, norm, (crk_weights){0});
        if (norm != certificate->attempt.norm &&
            crk_tape_is_tractable(&certificate->problem.tape, norm)) {
            crk_attempt_probe(prover, &plain, worst);
            if (-plain.below > contraction->rate) {
                (void)try_norm(certificate, prover, how, &plain, contraction);
            }
        }
        crk_attempt_free(&plain);
    }
}

/* While the members do not contract, weights are fitted to the worst samples so far. */
static void observe_rate(crk_certificate *certificate, crk_prover *prover,
                         const crk_observation_request *how, const crk_certify_options *options,
                         crk_contraction *contraction) {
    contraction->rate = NAN;
    const crk_interval *worst =
        try_norm(certificate, prover, how, &certificate->attempt, contraction);
    if (worst != NULL && !options->fixes_norm && options->weights == NULL) {
        try_plain_norms(certificate, prover, how, worst, contraction);
    }
    crk_jacobians samples = crk_jacobians_start(prover);
    for (int round = 0; round < REFITS && options->weighting == CRK_WEIGHTS_SEARCH &&
                        worst != NULL && contraction->rate <= 0;
         round++) {
        crk_attempt fitted = {.norm = options->norm};
        const bool fits = crk_jacobians_add(prover, &samples, worst) &&
                          crk_jacobians_fit(prover, &samples, fitted.norm, true, &fitted.weights);
        worst = fits ? try_norm(certificate, prover, how, &fitted, contraction) : NULL;
        crk_attempt_free(&fitted);
    }
}

static bool holds_for_run(const crk_certificate *certificate) {
    const crk_findings *findings = &certificate->findings;
    return findings->verdict == CRK_PROVED && findings->holds_members &&
           (findings->invariance == CRK_INVARIANCE_GLOBAL ||
            findings->invariance == CRK_INVARIANCE_PROVED);
}

static crk_status prove_for_run(const crk_model *model, const crk_observation_request *how,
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
    const crk_observation_request how = {members, solver, run, NULL, NULL};
    if (isnan(rate)) {
        CRK_TRY(prove_for_run(model, &how, own, certificate));
    }
    crk_prover prover;
    crk_prover_start(&prover, &(*certificate)->problem, &(*certificate)->problem.tape, NULL);
    if (!isnan(rate) || holds_for_run(*certificate)) {
        found.source = isnan(rate) ? CRK_RATE_PROVED : CRK_RATE_GIVEN;
        describe(*certificate, &prover, &(*certificate)->attempt,
                 isnan(rate) ? (*certificate)->findings.rate : rate, &found);
    } else {
        found.source = CRK_RATE_OBSERVED;
        observe_rate(*certificate, &prover, &how, &own, &found);
    }
    CRK_TRY(crk_certificate_finish(crk_prover_end(&prover), certificate));
    crk_sized_write(contraction, &found);
    return CRK_OK;
}
