/* Making a certificate, and what it tells. */
#include "certify/certificate.h"

#include <stdlib.h>

#include "base/number.h"
#include "base/sized.h"
#include "certify/tape/lower.h"

/* The work of one search at an effort of 1. */
static const double WORK_PER_EFFORT = 4e8;

static const char *name_among(const char *const *names, size_t count, unsigned index) {
    return index < count ? names[index] : NULL;
}

const char *crk_verdict_name(crk_verdict verdict) {
    static const char *const names[] = {"unknown", "proved", "observed", "refuted"};
    return name_among(names, sizeof names / sizeof *names, verdict);
}

const char *crk_obstacle_name(crk_obstacle obstacle) {
    static const char *const names[] = {"none",   "events", "jump", "domain",
                                        "bounds", "budget", "size"};
    return name_among(names, sizeof names / sizeof *names, obstacle);
}

const char *crk_invariance_name(crk_invariance invariance) {
    static const char *const names[] = {"unknown", "global", "proved", "refuted"};
    return name_among(names, sizeof names / sizeof *names, invariance);
}

static crk_status read_options(const crk_certify_options *theirs, crk_certify_options *ours) {
    CRK_TRY(crk_sized_read(ours, theirs, CRK_SIZE_THROUGH(crk_certify_options, effort),
                           "CRK_CERTIFY_OPTIONS_INIT"));
    const bool gives_weights =
        ours->weighting == CRK_WEIGHTS_DIAGONAL || ours->weighting == CRK_WEIGHTS_MATRIX;
    if ((unsigned)ours->norm > CRK_NORM_INFINITY ||
        (unsigned)ours->weighting > CRK_WEIGHTS_SEARCH) {
        return CRK_FAIL(CRK_ERROR_INPUT, "the norm or the kind of weights is none that exists");
    }
    if (ours->norm != CRK_NORM_2 && !ours->fixes_norm) {
        return CRK_FAIL(CRK_ERROR_INPUT, "the options give a norm; set fixes_norm too");
    }
    if (gives_weights != (ours->weights != NULL) || (ours->side_count > 0 && ours->box == NULL)) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "the options' weights do not suit their weighting, or their box is NULL");
    }
    if (ours->weighting == CRK_WEIGHTS_MATRIX && ours->norm != CRK_NORM_2) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "a matrix of weights needs the 2-norm; in the other norms, "
                        "give one weight for each state");
    }
    if (!(ours->effort > 0 && isfinite(ours->effort))) {
        return CRK_FAIL(CRK_ERROR_INPUT, "the effort is %s; it must be a number above 0",
                        crk_number_show(ours->effort).text);
    }
    ours->fixes_norm = ours->fixes_norm || ours->weighting == CRK_WEIGHTS_MATRIX;
    return CRK_OK;
}

static crk_status take_weights(crk_certificate *certificate, const crk_certify_options *options) {
    crk_prover prover;
    crk_prover_start(&prover, &certificate->problem, &certificate->problem.tape, NULL);
    certificate->attempt = crk_attempt_start(&prover, options->norm, (crk_weights){0});
    const bool full = options->weighting == CRK_WEIGHTS_MATRIX;
    const bool usable =
        options->weights == NULL ||
        crk_weights_make(&prover.budget, options->weights, certificate->problem.tape.rows, full,
                         &certificate->attempt.weights);
    if (usable) {
        crk_certificate_record(certificate, &prover);
    }
    CRK_TRY(crk_prover_end(&prover));
    if (!usable) {
        return CRK_FAIL(CRK_ERROR_INPUT, "%s",
                        full ? "the matrix of weights is singular, nearly so or not finite; a norm "
                               "|W x| needs an invertible W"
                             : "a weight is not a finite number above 0");
    }
    return CRK_OK;
}

static crk_status fill(crk_certificate *certificate, const crk_certify_options *options) {
    const crk_region *region = &certificate->problem.region;
    const crk_model *model = region->model;
    certificate->problem.most_work = WORK_PER_EFFORT * options->effort;
    certificate->point = calloc(region->variables, sizeof(double));
    certificate->place = calloc(region->variables, sizeof(double));
    certificate->diagonal = calloc(model->state_count, sizeof(double));
    if (certificate->point == NULL || certificate->place == NULL || certificate->diagonal == NULL) {
        return CRK_FAIL_MEMORY();
    }
    for (size_t v = 0; v < region->variables; v++) {
        certificate->place[v] = NAN;
    }
    crk_findings *findings = &certificate->findings;
    *findings = (crk_findings)CRK_FINDINGS_INIT;
    findings->point = certificate->point;
    findings->place = certificate->place;
    findings->holds_members = crk_region_holds(region, region->held);
    findings->backward = region->backward;
    for (size_t i = 0; i < model->state_count; i++) {
        findings->uses_time |= (model->graph.nodes[model->rates[i]].uses & CRK_USES_TIME) != 0;
    }
    const crk_range states = {(int32_t)model->parameter_count, (int32_t)model->state_count};
    const crk_tape_request request = {model,  model->rates, model->state_count, region->backward,
                                      states, region->given};
    CRK_TRY(crk_tape_make(&request, &certificate->problem.tape));
    return take_weights(certificate, options);
}

crk_status crk_certificate_start(const crk_model *model, const crk_members *members,
                                 const crk_run_options *run, const crk_certify_options *theirs,
                                 crk_certify_options *options, crk_certificate **certificate) {
    if (certificate != NULL) {
        *certificate = NULL;
    }
    if (model == NULL || certificate == NULL) {
        return CRK_FAIL(CRK_ERROR_INPUT, "the model or the place for the certificate is NULL");
    }
    CRK_TRY(read_options(theirs, options));
    *certificate = calloc(1, sizeof **certificate);
    if (*certificate == NULL) {
        return CRK_FAIL_MEMORY();
    }
    const crk_status status =
        crk_region_make(model, members, run, options, &(*certificate)->problem.region);
    return crk_certificate_finish(status == CRK_OK ? fill(*certificate, options) : status,
                                  certificate);
}

void crk_certificate_free(crk_certificate *certificate) {
    if (certificate != NULL) {
        crk_observer_free(certificate->observer);
        crk_attempt_free(&certificate->attempt);
        crk_tape_free(&certificate->problem.tape);
        crk_region_free(&certificate->problem.region);
        free(certificate->point);
        free(certificate->place);
        free(certificate->diagonal);
        free(certificate);
    }
}

void crk_certificate_record(crk_certificate *certificate, crk_prover *prover) {
    const crk_attempt *attempt = &certificate->attempt;
    const crk_region *region = &certificate->problem.region;
    crk_findings *findings = &certificate->findings;
    if (prover->budget.status != CRK_OK) {
        return;
    }
    findings->verdict = attempt->verdict;
    findings->obstacle = attempt->obstacle;
    findings->norm = attempt->norm;
    findings->weights = attempt->weights.values;
    findings->weighting = attempt->weights.full ? CRK_WEIGHTS_MATRIX : CRK_WEIGHTS_DIAGONAL;
    findings->weighting = findings->weights != NULL ? findings->weighting : CRK_WEIGHTS_NONE;
    findings->overshoot = crk_weights_spread(&prover->budget, &attempt->weights);
    findings->rate = 0 - attempt->above;
    findings->boxes = attempt->boxes;
    findings->attained = attempt->below + 0;
    for (size_t v = 0; v < region->variables; v++) {
        const bool known = attempt->below > -INFINITY && !crk_region_follows(region, v);
        certificate->point[v] = known ? attempt->witness[v].low + 0 : NAN;
    }
}

crk_status crk_certificate_findings(const crk_certificate *certificate, crk_findings *findings) {
    if (certificate == NULL || findings == NULL) {
        return CRK_FAIL(CRK_ERROR_INPUT, "%s: an argument is NULL", __func__);
    }
    crk_findings checked = CRK_FINDINGS_INIT;
    CRK_TRY(crk_sized_read(&checked, findings, CRK_SIZE_THROUGH(crk_findings, backward),
                           "CRK_FINDINGS_INIT"));
    crk_sized_write(findings, &certificate->findings);
    return CRK_OK;
}

bool crk_certificate_range(const crk_certificate *certificate, size_t variable, double *low,
                           double *high) {
    if (certificate == NULL || low == NULL || high == NULL ||
        variable >= certificate->problem.region.variables ||
        crk_region_follows(&certificate->problem.region, variable)) {
        return false;
    }
    *low = certificate->problem.region.sides[variable].low;
    *high = certificate->problem.region.sides[variable].high;
    return true;
}
