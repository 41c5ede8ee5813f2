#include "codegen/contraction.h"

#include "base/error.h"
#include "base/number.h"
#include "base/sized.h"
#include "model/model.h"

static crk_status check_numbers(const crk_model *model, const crk_contraction *contraction) {
    if (!isfinite(contraction->rate) || !(contraction->overshoot >= 1) ||
        isinf(contraction->overshoot)) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "the contraction has the rate %s and the overshoot %s; both must be "
                        "finite, and the overshoot at least 1",
                        crk_number_show(contraction->rate).text,
                        crk_number_show(contraction->overshoot).text);
    }
    if ((unsigned)contraction->norm > CRK_NORM_INFINITY) {
        return CRK_FAIL(CRK_ERROR_INPUT, "%d is not a crk_norm", (int)contraction->norm);
    }
    for (size_t i = 0; i < model->state_count && contraction->weights != NULL; i++) {
        if (!(contraction->weights[i] > 0) || isinf(contraction->weights[i])) {
            return CRK_FAIL(
                CRK_ERROR_INPUT, "the weight of '%s' is %s; it must be positive and finite",
                crk_model_name(model, CRK_STATE, i), crk_number_show(contraction->weights[i]).text);
        }
    }
    return CRK_OK;
}

static crk_status check_steady(const crk_model *model, double rate) {
    for (size_t i = 0; i < model->state_count; i++) {
        if (model->graph.nodes[model->rates[i]].uses & CRK_USES_TIME) {
            return CRK_FAIL(
                CRK_ERROR_INPUT,
                "the rate of '%s' depends on the time, so the model has no steady state to stop at",
                crk_model_name(model, CRK_STATE, i));
        }
    }
    if (!(rate > 0)) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "the contraction rate is %s; only a positive one bounds the distance from "
                        "a steady state",
                        crk_number_show(rate).text);
    }
    return CRK_OK;
}

/* The weights are scaled to a largest of 1. */
static void append_numbers(const crk_contraction *contraction, size_t states, crk_text *weights) {
    double least = INFINITY;
    double largest = 0;
    for (size_t i = 0; i < states; i++) {
        least = fmin(least, contraction->weights != NULL ? contraction->weights[i] : 1);
        largest = fmax(largest, contraction->weights != NULL ? contraction->weights[i] : 1);
    }
    const double first[] = {contraction->rate, contraction->overshoot, least / largest};
    crk_text_append(weights, first, sizeof first);
    for (size_t i = 0; i < states; i++) {
        const double weight = contraction->weights != NULL ? contraction->weights[i] / largest : 1;
        crk_text_append(weights, &weight, sizeof weight);
    }
}

crk_status crk_emit_contraction(const crk_model *model, const crk_solver_options *options,
                                crk_generated *generated) {
    static const int norms[] = {[CRK_NORM_1] = 1, [CRK_NORM_2] = 2, [CRK_NORM_INFINITY] = 0};
    const bool contracts = options->until_steady || generated->traits.estimates_error;
    crk_text_format(&generated->sizes, "#define UNTIL_STEADY %d\n", options->until_steady);
    if (!contracts) {
        return CRK_OK;
    }
    const char *use = options->until_steady ? "stopping at a steady state" : "an error estimate";
    if (model->events.count > 0) {
        return CRK_FAIL(CRK_ERROR_INPUT, "%s rests on contraction, which the model's events void",
                        use);
    }
    if (options->contraction == NULL) {
        return CRK_FAIL(CRK_ERROR_INPUT, "%s needs the solver's option `contraction`", use);
    }
    crk_contraction contraction = CRK_CONTRACTION_INIT;
    CRK_TRY(crk_sized_read(&contraction, options->contraction,
                           CRK_SIZE_THROUGH(crk_contraction, overshoot), "CRK_CONTRACTION_INIT"));
    CRK_TRY(check_numbers(model, &contraction));
    if (options->until_steady) {
        CRK_TRY(check_steady(model, contraction.rate));
    }
    crk_text_format(&generated->sizes, "#define NORM %d\n", norms[contraction.norm]);
    append_numbers(&contraction, model->state_count, &generated->weights);
    return CRK_OK;
}
