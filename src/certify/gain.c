/* How far an input can move a solution. With x for the input u and y for v,
 *     (x - y)' = [f(x, u) - f(y, u)] + [f(y, u) - f(y, v)].
 * The first part contracts at the rate r, and the second is at most |df/du| |u - v|. So the
 * distance stays below |df/du| / r times the largest |u - v|. In the maximum norm that holds row by
 * row, which matters where the rows have very different time scales. */
#include <stdlib.h>
#include <string.h>

#include "base/sized.h"
#include "certify/certificate.h"
#include "certify/tape/lower.h"

typedef struct gain_query {
    const crk_certificate *certificate;
    crk_range input;
    const crk_interval *sides;
    double unweigh; /* |W^-1| */
    crk_status status;
} gain_query;

static double row_by_row(const crk_attempt *attempt, const double *pushes, size_t rows) {
    double most = 0;
    for (size_t i = 0; i < rows; i++) {
        most = crk_larger(most, crk_quotient_up(pushes[i], -attempt->by_line[i]));
    }
    return most;
}

static double bound_tape(gain_query *asked, const crk_tape *tape, bool of_rates, bool by_states) {
    const crk_attempt *attempt = &asked->certificate->attempt;
    crk_prover prover;
    crk_prover_start(&prover, &asked->certificate->problem, tape, NULL);
    crk_search search = crk_prover_search(&prover, CRK_QUANTITY_NORM, attempt->norm,
                                          of_rates ? &attempt->weights : NULL,
                                          by_states ? &attempt->weights : NULL);
    search.region = asked->sides;
    if (of_rates && attempt->norm == CRK_NORM_INFINITY) {
        search.by_line = crk_budget_allocate(&prover.budget, tape->rows, sizeof(double));
    }
    crk_search_run(&search);
    double bound = search.above;
    if (of_rates) {
        bound = search.by_line != NULL ? row_by_row(attempt, search.by_line, tape->rows)
                                       : crk_quotient_up(bound, -attempt->above);
        asked->unweigh = crk_weights_inverse_norm(&prover.budget, &attempt->weights);
    }
    asked->status = crk_prover_end(&prover);
    return bound;
}

/* The Lipschitz constant of the aux outputs by the weighted states or by the input, or with
 * `of_rates` the gain from the input to the weighted states. */
static double bound_map(gain_query *asked, bool of_rates, bool by_states) {
    const crk_region *region = &asked->certificate->problem.region;
    const crk_model *model = region->model;
    const crk_range states = {(int32_t)model->parameter_count, (int32_t)model->state_count};
    const crk_tape_request request = {model,
                                      of_rates ? model->rates : model->aux,
                                      of_rates ? model->state_count : model->aux_count,
                                      false,
                                      by_states ? states : asked->input,
                                      region->given};
    crk_tape tape = {0};
    asked->status = asked->status == CRK_OK ? crk_tape_make(&request, &tape) : asked->status;
    const bool possible =
        asked->status == CRK_OK && crk_tape_is_tractable(&tape, asked->certificate->attempt.norm);
    const double bound = possible ? bound_tape(asked, &tape, of_rates, by_states) : INFINITY;
    crk_tape_free(&tape);
    return bound;
}

static crk_gain bound_gains(gain_query *asked, const crk_interval *sides) {
    const crk_interval *region = asked->certificate->problem.region.sides;
    crk_gain gain = CRK_GAIN_INIT;
    asked->sides = sides;
    const double weighted = bound_map(asked, true, false);
    gain.states = weighted < INFINITY ? crk_product_up(asked->unweigh, weighted) : INFINITY;
    if (asked->certificate->problem.region.model->aux_count > 0) {
        const double direct = bound_map(asked, false, false);
        asked->sides = region;
        gain.outputs = crk_sum_up(direct, crk_product_up(bound_map(asked, false, true), weighted));
    }
    gain.any_change = sides != region;
    return gain;
}

static crk_status find_gain(gain_query *asked, crk_gain *gain) {
    const crk_region *region = &asked->certificate->problem.region;
    crk_interval *sides = calloc(region->variables, sizeof *sides);
    if (sides == NULL) {
        return CRK_FAIL_MEMORY();
    }
    memcpy(sides, region->sides, region->variables * sizeof *sides);
    bool has_room = false;
    for (int32_t v = asked->input.low; v < asked->input.low + asked->input.count; v++) {
        has_room = has_room || (!crk_is_point(sides[v]) && !crk_region_follows(region, (size_t)v));
        sides[v] = crk_anything();
    }
    *gain = bound_gains(asked, sides);
    if (gain->states == INFINITY && has_room) {
        *gain = bound_gains(asked, region->sides);
    }
    free(sides);
    return asked->status;
}

crk_status crk_certificate_gain(const crk_certificate *certificate, const char *input,
                                crk_gain *gain) {
    if (certificate == NULL || gain == NULL) {
        return CRK_FAIL(CRK_ERROR_INPUT, "%s: an argument is NULL", __func__);
    }
    const crk_model *model = certificate->problem.region.model;
    crk_gain found = CRK_GAIN_INIT;
    CRK_TRY(crk_sized_read(&found, gain, CRK_SIZE_THROUGH(crk_gain, any_change), "CRK_GAIN_INIT"));
    gain_query asked = {.certificate = certificate};
    CRK_TRY(crk_variables_find(model, input, &asked.input));
    if ((size_t)asked.input.low >= model->parameter_count) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "'%s' is no parameter; an input is a parameter or a vector of them", input);
    }
    found = (crk_gain){sizeof found, INFINITY, model->aux_count > 0 ? INFINITY : NAN, false};
    if (certificate->attempt.verdict == CRK_PROVED) {
        CRK_TRY(find_gain(&asked, &found));
    }
    crk_sized_write(gain, &found);
    return CRK_OK;
}
