/* Result columns that are added to a model after it is made. */
#include "model/model.h"

#include "base/suggest.h"
#include "model/limits.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static crk_expr state_node(const crk_model *model, int32_t state) {
    crk_expr x = 0;
    while (model->graph.nodes[x].op != CRK_OP_STATE || model->graph.nodes[x].index != state) {
        x++;
    }
    return x;
}

/* Gives the node of a state or an aux output, and its name as the model spells it. */
static crk_status find_variable(const crk_model *model, const char *name, crk_expr *node,
                                const char **spelling) {
    crk_suggestion near = crk_suggest_start(name, strlen(name));
    const size_t outputs = model->state_count + model->aux_count - model->features.count;
    for (size_t i = 0; i < outputs; i++) {
        const bool state = i < model->state_count;
        *spelling = state ? model->names[CRK_STATE].items[i]
                          : model->names[CRK_AUX].items[i - model->state_count];
        if (crk_word_is(crk_word_of(name), *spelling)) {
            *node = state ? state_node(model, (int32_t)i) : model->aux[i - model->state_count];
            return CRK_OK;
        }
        crk_suggest_consider(&near, *spelling, strlen(*spelling));
    }
    return CRK_FAIL(CRK_ERROR_INPUT, "the model has no state or aux output '%.*s'%s%s%s",
                    CRK_MAX_NAME_BYTES, name, near.best != NULL ? "; did you mean '" : "",
                    near.best != NULL ? near.best : "", near.best != NULL ? "'?" : "");
}

static bool is_taken(const crk_model *model, const char *name) {
    for (size_t i = 0; i < model->aux_count; i++) {
        if (crk_word_is(crk_word_of(name), model->names[CRK_AUX].items[i])) {
            return true;
        }
    }
    return crk_model_has_column(model, crk_word_of(name));
}

static crk_status find_nan(crk_graph *graph, crk_expr *found) {
    for (*found = 0; *found < graph->count; ++*found) {
        if (graph->nodes[*found].op == CRK_OP_CONSTANT && isnan(graph->nodes[*found].value)) {
            return CRK_OK;
        }
    }
    crk_node *nodes = reallocarray(graph->nodes, (size_t)graph->count + 1, sizeof *nodes);
    if (nodes == NULL) {
        return CRK_FAIL_MEMORY();
    }
    graph->nodes = nodes;
    nodes[graph->count++] = (crk_node){.op = CRK_OP_CONSTANT, .value = NAN};
    return CRK_OK;
}

static crk_status append(crk_model *model, crk_feature_column column, const char *label) {
    char name[2 * CRK_MAX_NAME_BYTES];
    (void)snprintf(name, sizeof name, "%s", label);
    for (int number = 2; is_taken(model, name); number++) {
        (void)snprintf(name, sizeof name, "%s_%d", label, number);
    }
    crk_expr *aux = reallocarray(model->aux, model->aux_count + 1, sizeof *aux);
    if (aux == NULL) {
        return CRK_FAIL_MEMORY();
    }
    model->aux = aux;
    CRK_TRY(find_nan(&model->graph, &aux[model->aux_count]));
    CRK_TRY(CRK_PUSH(model->features, column));
    const crk_status status = crk_strings_add(&model->names[CRK_AUX], name, strlen(name));
    model->features.count -= status == CRK_OK ? 0 : 1;
    model->aux_count = model->names[CRK_AUX].count;
    return status;
}

crk_status crk_model_add_feature(crk_model *model, crk_feature feature, const char *name) {
    static const char *const words[] = {"min", "max", "argmax", "mean"};
    if (model == NULL || (unsigned)feature > CRK_FEATURE_ERROR ||
        (name == NULL) != (feature == CRK_FEATURE_ERROR)) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "%s: needs a model, a crk_feature and, unless that is CRK_FEATURE_ERROR, a "
                        "name",
                        __func__);
    }
    crk_feature_column column = {feature, 0};
    char label[CRK_MAX_NAME_BYTES + 32] = "error";
    if (feature != CRK_FEATURE_ERROR) {
        const char *spelling = NULL;
        CRK_TRY(find_variable(model, name, &column.expression, &spelling));
        (void)snprintf(label, sizeof label, "%s(%s)", words[feature], spelling);
    }
    CRK_TRY(model->as_written != NULL ? crk_model_add_feature(model->as_written, feature, name)
                                      : CRK_OK);
    return append(model, column, label);
}
