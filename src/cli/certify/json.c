#include "json.h"

#include "../flags/values.h"
#include "../terminal/json.h"

enum { CERTIFICATE_FORMAT = 1 };

static json_t *number(double value) {
    return isfinite(value) ? json_real(value + 0) : json_null();
}

static json_t *numbers(const double *values, size_t count) {
    json_t *list = json_array();
    for (size_t k = 0; k < count; k++) {
        list = with_item(list, number(values[k]));
    }
    return list;
}

static json_t *weights_of(const answer *found) {
    const size_t states = crk_model_count(found->model, CRK_STATE);
    const double *weights = found->findings.weights;
    if (found->findings.weighting != CRK_WEIGHTS_MATRIX) {
        return weights != NULL ? numbers(weights, states) : json_null();
    }
    json_t *rows = json_array();
    for (size_t i = 0; i < states; i++) {
        rows = with_item(rows, numbers(weights + i * states, states));
    }
    return rows;
}

static json_t *region_of(const answer *found) {
    json_t *region = json_object();
    for (size_t v = 0; v < variable_count(found->model); v++) {
        double ends[2];
        if (crk_certificate_range(found->certificate, v, &ends[0], &ends[1])) {
            region = with_entry(region, variable_name(found->model, v), numbers(ends, 2));
        }
    }
    return region;
}

static json_t *point_of(const answer *found, const double *values) {
    json_t *point = json_object();
    for (size_t v = 0; v < variable_count(found->model); v++) {
        if (!isnan(values[v])) {
            point = with_entry(point, variable_name(found->model, v), number(values[v]));
        }
    }
    return point;
}

static json_t *gains_of(const answer *found) {
    json_t *gains = json_object();
    for (size_t k = 0; k < found->gain_count; k++) {
        const crk_gain *gain = &found->gains[k].gain;
        gains = with_entry(gains, found->gains[k].name,
                           json_pack("{so so sb}", "states", number(gain->states), "outputs",
                                     number(gain->outputs), "any_change", gain->any_change));
    }
    return gains;
}

static json_t *stages_of(const crk_consequences *follows) {
    const bool iterates = follows->iteration != CRK_ITERATION_AUTO;
    return json_pack("{ss sb so ss? so so so}", "solution", crk_solvability_name(follows->stages),
                     "unique_at_every_step", follows->unique_below == INFINITY, "unique_below",
                     number(follows->unique_below), "iteration",
                     iterates ? crk_iteration_name(follows->iteration) : NULL, "tau",
                     number(follows->tau), "factor", number(follows->iteration_factor),
                     "iterations", number(follows->iterations));
}

static json_t *observation_of(const crk_observation_report *seen) {
    if (seen->members == 0) {
        return json_null();
    }
    return json_pack("{ss sI sI sI sI so so sI so}", "device", seen->device, "members",
                     (json_int_t)seen->members, "contracting", (json_int_t)seen->contracting,
                     "failed", (json_int_t)seen->failed, "samples", (json_int_t)seen->samples,
                     "rate", number(-seen->log_norm), "lipschitz", number(seen->norm),
                     "worst_member", (json_int_t)seen->worst_member, "worst_time",
                     number(seen->worst_time));
}

bool answer_print_json(const answer *found) {
    const crk_findings *findings = &found->findings;
    const crk_consequences *follows = &found->follows;
    const bool observed = findings->verdict == CRK_OBSERVED;
    const bool refuted = findings->verdict == CRK_REFUTED;
    const bool hinted = found->searched.verdict == CRK_PROVED;
    const keyed entries[] = {
        {"format_version", json_integer(CERTIFICATE_FORMAT)},
        {"verdict", json_string(crk_verdict_name(findings->verdict))},
        {"rate", number(observed ? -found->seen.log_norm : findings->rate)},
        {"lipschitz", number(observed ? found->seen.norm : findings->lipschitz)},
        {"factor", number(follows->factor)},
        {"norm", json_string(norm_name(findings->norm))},
        {"weights", weights_of(found)},
        {"overshoot", number(findings->overshoot)},
        {"diagonal", number(findings->diagonal)},
        {"region", region_of(found)},
        {"backward", json_boolean(findings->backward)},
        {"holds_members", json_boolean(findings->holds_members)},
        {"invariance", json_string(crk_invariance_name(findings->invariance))},
        {"boxes", json_integer((json_int_t)findings->boxes)},
        {"point", refuted ? point_of(found, findings->point) : json_null()},
        {"log_norm_at_point", number(refuted ? findings->attained : NAN)},
        {"obstacle", json_string(crk_obstacle_name(findings->obstacle))},
        {"obstacle_near", point_of(found, findings->place)},
        {"rate_with_weights", number(hinted ? found->searched.rate : NAN)},
        {"tolerance", number(found->tolerance)},
        {"forgetting_time", number(follows->forgetting_time)},
        {"growth", number(follows->growth)},
        {"gains", gains_of(found)},
        {"method", text_or_null(found->method)},
        {"step", number(found->step)},
        {"theorem", text_or_null(follows->theorem)},
        {"failed_condition", text_or_null(follows->condition)},
        {"contracts_at_every_step", json_boolean(follows->largest_step == INFINITY)},
        {"largest_step", number(follows->largest_step)},
        {"stages", stages_of(follows)},
        {"observation", observation_of(&found->seen)},
    };
    return print_json(with_entries(json_object(), entries, sizeof entries / sizeof *entries), 0);
}
