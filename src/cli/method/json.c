#include "json.h"

#include "../flags/values.h"
#include "../terminal/json.h"

enum { ANALYSIS_FORMAT = 1 };

/* JSON has neither NaN nor infinity. */
static json_t *number(double value) {
    if (isinf(value)) {
        return json_string(value > 0 ? "inf" : "-inf");
    }
    return isnan(value) ? json_null() : json_real(value);
}

static json_t *whole(int value) {
    return value < 0 ? json_null() : json_integer(value);
}

static json_t *numbers(const double *values, int count) {
    json_t *array = count > 0 ? json_array() : json_null();
    for (int i = 0; i < count; i++) {
        array = with_item(array, number(values[i]));
    }
    return array;
}

static json_t *rows(const double *values, int count, int width) {
    json_t *array = count > 0 ? json_array() : json_null();
    for (int i = 0; i < count; i++) {
        array = with_item(array, numbers(values + i * width, width));
    }
    return array;
}

static json_t *tableau(const method_report *report) {
    const crk_method_info *info = &report->info;
    const int stages = info->stages;
    if (info->kind == CRK_METHOD_RATIONAL) {
        return json_null();
    }
    return json_pack("{so so so so so}", "A", rows(report->A, stages, stages), "b",
                     numbers(report->b, stages), "c", numbers(report->c, stages), "embedded",
                     numbers(report->embedded, info->embedded_order >= 0 ? stages : 0), "extension",
                     rows(report->extension, info->extension_degree, stages));
}

static json_t *pairs_of_e(const method_report *report) {
    json_t *pairs = report->analysis.e[0] >= 0 ? json_array() : json_null();
    for (int eta = 1; eta <= 2 * report->info.stages; eta++) {
        if (method_e_is_maximal(report, eta)) {
            pairs = with_item(pairs, json_pack("[ii]", eta, report->analysis.e[eta - 1]));
        }
    }
    return pairs;
}

static json_t *stability_function(const crk_analysis *analysis) {
    return json_pack("{so so so}", "numerator",
                     numbers(analysis->numerator, analysis->numerator_degree + 1), "denominator",
                     numbers(analysis->denominator, analysis->denominator_degree + 1),
                     "at_infinity", number(analysis->at_infinity));
}

static json_t *moebius(const method_report *report) {
    const crk_analysis *analysis = &report->analysis;
    const int count = isnan(analysis->gamma) ? 0 : report->info.stages + 2;
    if (report->info.kind != CRK_METHOD_DIAGONALLY_IMPLICIT) {
        return json_null();
    }
    return json_pack("{so sb sb so so}", "gamma", number(analysis->gamma), "elementary",
                     analysis->elementary, "b_stable", analysis->b_stable, "polynomial",
                     numbers(analysis->moebius, count - 1), "laguerre",
                     numbers(analysis->laguerre, count));
}

static json_t *query(const method_report *report) {
    const crk_factor_query *asked = &report->query;
    if (!report->has_query) {
        return json_null();
    }
    return json_pack("{so so so so ss}", "rate", number(asked->rate), "lipschitz",
                     number(asked->lipschitz), "diagonal", number(asked->diagonal), "step",
                     number(asked->step), "norm", norm_name(asked->norm));
}

static json_t *bounds(const method_report *report) {
    json_t *array = json_array();
    for (crk_theorem theorem = 0; crk_theorem_name(theorem) != NULL; theorem++) {
        const double bound = report->factor.bounds[theorem];
        if (report->has_query && !isnan(bound)) {
            array = with_item(array, json_pack("{ss so}", "theorem", crk_theorem_name(theorem),
                                               "factor", number(bound)));
        }
    }
    return array;
}

static json_t *identity(const crk_method_info *info) {
    return json_pack("{so ss ss si si}", "name", text_or_null(info->name), "summary", info->summary,
                     "kind", crk_method_kind_name(info->kind), "stages", info->stages, "order",
                     info->order);
}

/* Prints the version, then what `body` holds, and frees it. */
static bool print_with_version(json_t *body) {
    json_t *document =
        json_pack("{si ss}", "format_version", ANALYSIS_FORMAT, "version", crk_version());
    const bool joined = json_object_update(document, body) == 0;
    json_decref(body);
    if (!joined) {
        json_decref(document);
    }
    return print_json(joined ? document : NULL, 0);
}

bool method_print_json(const method_report *report) {
    const crk_method_info *info = &report->info;
    const crk_analysis *analysis = &report->analysis;
    const crk_auxiliary *auxiliary = &report->auxiliary;
    const keyed entries[] = {
        {"order_is_exact", json_boolean(info->order_is_exact)},
        {"residual", number(info->residual)},
        {"embedded_order", whole(info->embedded_order)},
        {"warning", text_or_null(info->warning)},
        {"tableau", tableau(report)},
        {"B", whole(analysis->b)},
        {"C", whole(analysis->c)},
        {"D", whole(analysis->d)},
        {"E", pairs_of_e(report)},
        {"order_linear", whole(analysis->order_linear)},
        {"order_constant", whole(analysis->order_constant)},
        {"order_homogeneous", whole(analysis->order_homogeneous)},
        {"stability_function", stability_function(analysis)},
        {"a_stable", json_boolean(analysis->a_stable)},
        {"l_stable", json_boolean(analysis->l_stable)},
        {"algebraically_stable", json_boolean(analysis->algebraically_stable)},
        {"stiffly_accurate", json_boolean(analysis->stiffly_accurate)},
        {"alpha", number(auxiliary->alpha)},
        {"alpha_weights", numbers(auxiliary->weights, isnan(auxiliary->alpha) ? 0 : info->stages)},
        {"af_radius", number(analysis->af_radius)},
        {"anf_radius", number(analysis->anf_radius)},
        {"moebius", moebius(report)},
        {"query", query(report)},
        {"factor", number(report->factor.factor)},
        {"theorem", text_or_null(report->factor.theorem)},
        {"condition", text_or_null(report->factor.condition)},
        {"bounds", bounds(report)},
        {"largest_step", number(report->largest_step)},
    };
    return print_with_version(
        with_entries(identity(info), entries, sizeof entries / sizeof *entries));
}

bool method_list_json(const crk_method_info *infos, size_t count) {
    json_t *methods = json_array();
    for (size_t i = 0; i < count; i++) {
        methods = with_item(methods, identity(&infos[i]));
    }
    return print_with_version(json_pack("{so}", "methods", methods));
}
