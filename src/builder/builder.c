#include "builder/builder.h"

#include "base/number.h"
#include "builder/columns.h"
#include "graph/vector.h"
#include "model/defaults.h"
#include "model/jacobian.h"
#include "model/limits.h"
#include "model/network.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static crk_status start(crk_model_builder *builder, const char *label) {
    builder->model = calloc(1, sizeof *builder->model);
    builder->label = strdup(label);
    if (builder->model == NULL || builder->label == NULL) {
        return CRK_FAIL_MEMORY();
    }
    builder->model->transient = NAN;
    (void)crk_set_span(builder, 0, 20, 0.05);
    CRK_TRY(crk_statements_create(label, &builder->model->statements));
    return crk_builder_start(&builder->nodes, &builder->model->graph, builder->label);
}

crk_status crk_build_start(const char *label, crk_model_builder **builder) {
    if (builder == NULL) {
        return CRK_FAIL(CRK_ERROR_INPUT, "%s: an argument is NULL", __func__);
    }
    *builder = calloc(1, sizeof **builder);
    if (*builder == NULL) {
        return CRK_FAIL_MEMORY();
    }
    const crk_status status = start(*builder, label != NULL ? label : "model");
    if (status != CRK_OK) {
        crk_build_free(*builder);
        *builder = NULL;
    }
    return status;
}

void crk_build_free(crk_model_builder *builder) {
    if (builder == NULL) {
        return;
    }
    crk_model_free(builder->model);
    free(builder->label);
    crk_builder_free(&builder->nodes);
    for (int kind = CRK_STATE; kind <= CRK_AUX; kind++) {
        free(builder->variables[kind].items);
    }
    crk_unfolded_free(&builder->unfolded);
    free(builder->handles.items);
    crk_names_free(&builder->names);
    free(builder->message);
    free(builder);
}

crk_status crk_build_result(crk_model_builder *builder, crk_status status) {
    if (builder != NULL && builder->status == CRK_OK) {
        builder->status = status = status != CRK_OK ? status : builder->nodes.status;
        builder->message = status != CRK_OK ? strdup(crk_error_message()) : NULL;
    }
    return status;
}

static crk_status add_scalar(crk_model_builder *builder, crk_kind kind, crk_word name, bool element,
                             int32_t line, crk_expr *node) {
    static const crk_statement statements[] = {
        [CRK_STATE] = {.kind = CRK_OF_STATE, .words = "the rate of"},
        [CRK_PARAMETER] = {.kind = CRK_OF_OTHER, .words = "the formula of"},
        [CRK_AUX] = {.kind = CRK_OF_AUX, .words = "the output"}};
    crk_statement statement = statements[kind];
    statement.line = line;
    CRK_TRY(crk_statements_add(builder->model->statements, statement, name));
    CRK_TRY(crk_strings_add(&builder->model->names[kind], name.text, (size_t)name.length));
    const int32_t index = (int32_t)builder->variables[kind].count;
    const crk_op op = kind == CRK_STATE ? CRK_OP_STATE : CRK_OP_PARAMETER;
    *node = kind == CRK_AUX ? CRK_ABSENT : crk_make_node(&builder->nodes, op, index, 0, NULL);
    const crk_variable variable = {
        .node = *node, .equation = CRK_ABSENT, .element = element, .formula = CRK_ABSENT};
    return CRK_PUSH(builder->variables[kind], variable);
}

crk_status crk_add_variable(crk_model_builder *builder, crk_kind kind, crk_word name,
                            crk_range elements, int32_t line, crk_expr *node) {
    if (elements.count == 0) {
        return add_scalar(builder, kind, name, false, line, node);
    }
    crk_model *model = builder->model;
    const crk_statement statement = {kind == CRK_AUX ? CRK_OF_ELEMENTS : CRK_OF_OTHER,
                                     kind == CRK_AUX ? "the output" : "the formula of", line, 0};
    CRK_TRY(crk_statements_add(model->statements, statement, name));
    const int32_t first = (int32_t)builder->variables[kind].count;
    const crk_vector vector = {NULL, kind, {first, elements.count}};
    CRK_TRY(CRK_PUSH(model->vectors, vector));
    char **own_name = &model->vectors.items[model->vectors.count - 1].name;
    *own_name = strndup(name.text, (size_t)name.length);
    CRK_TRY(*own_name != NULL ? CRK_OK : CRK_FAIL_MEMORY());
    const crk_op op = kind == CRK_STATE ? CRK_OP_STATES : CRK_OP_PARAMETERS;
    *node =
        kind == CRK_AUX ? CRK_ABSENT : crk_make_inputs(&builder->nodes, op, first, elements.count);
    for (int32_t i = 0; i < elements.count; i++) {
        char numbered[CRK_MAX_NAME_BYTES + 16];
        crk_expr element = CRK_ZERO;
        (void)snprintf(numbered, sizeof numbered, "%.*s%d", CRK_WORD(name), elements.low + i);
        CRK_TRY(add_scalar(builder, kind, crk_word_of(numbered), true, line, &element));
    }
    return CRK_OK;
}

crk_variable *crk_variable_of(const crk_model_builder *builder, crk_expr node) {
    const crk_node leaf = crk_node_of(&builder->nodes, node);
    return &builder->variables[leaf.op == CRK_OP_STATE ? CRK_STATE : CRK_PARAMETER]
                .items[leaf.index];
}

/* A layer with one output where several are needed is a mistake, not a number for all. */
bool crk_formula_fits(const crk_model_builder *builder, crk_expr formula, int32_t count) {
    return crk_size_of(&builder->nodes, formula) == count ||
           (crk_node_of(&builder->nodes, formula).uses & CRK_USES_VECTOR) == 0;
}

static const char *one_for_each(const crk_variable *state) {
    return state->element ? "give one for the vector or one for each element"
                          : "give each state one rate";
}

crk_status crk_add_equation(crk_model_builder *builder, crk_kind kind, crk_range targets,
                            crk_expr formula, bool by_vector) {
    for (int32_t i = 0; i < targets.count; i++) {
        crk_variable *target = &builder->variables[kind].items[targets.low + i];
        if (target->equation != CRK_ABSENT) {
            return CRK_FAIL(CRK_ERROR_INPUT, "'%s' already has an equation; %s",
                            builder->model->names[kind].items[targets.low + i],
                            one_for_each(target));
        }
        target->equation = crk_make_slice(&builder->nodes, formula, i, 1);
        target->by_vector = by_vector;
    }
    return CRK_OK;
}

crk_status crk_check_rates(const crk_model_builder *builder, size_t *state) {
    for (*state = 0; *state < builder->variables[CRK_STATE].count; ++*state) {
        const crk_variable *variable = &builder->variables[CRK_STATE].items[*state];
        if (variable->equation == CRK_ABSENT) {
            return CRK_FAIL(CRK_ERROR_INPUT, "'%s' has no differential equation; %s",
                            builder->model->names[CRK_STATE].items[*state], one_for_each(variable));
        }
    }
    return CRK_OK;
}

crk_status crk_add_default(crk_model_builder *builder, crk_expr target, crk_word name,
                           crk_expr formula) {
    const unsigned uses = crk_node_of(&builder->nodes, formula).uses;
    if ((uses & (CRK_USES_TIME | CRK_USES_STATE | CRK_USES_VECTOR)) != 0) {
        const char *moving = uses & CRK_USES_STATE ? "depends on a state" : "depends on t";
        return CRK_FAIL(
            CRK_ERROR_INPUT, "the value of '%.*s' %s, but may use only numbers and parameters",
            CRK_WORD(name),
            uses & (CRK_USES_TIME | CRK_USES_STATE) ? moving
                                                    : "uses a tensor or arithmetic on vectors");
    }
    crk_variable_of(builder, target)->formula = formula;
    return CRK_OK;
}

/* The states' numbers among the inputs are not known yet, so `input` holds the target's node. */
crk_status crk_add_assignment(crk_model_builder *builder, crk_expr target, crk_expr value) {
    crk_model *model = builder->model;
    crk_variable *variable = crk_variable_of(builder, target);
    const crk_assignment assignment = {target, value};
    if (variable->assignment > builder->assigned) {
        model->assignments.items[variable->assignment - 1] = assignment;
        return CRK_OK;
    }
    variable->assignment = (int32_t)model->assignments.count + 1;
    return CRK_PUSH(model->assignments, assignment);
}

crk_status crk_add_event(crk_model_builder *builder, crk_event event, const char *const texts[2]) {
    crk_model *model = builder->model;
    event.assignments =
        (crk_range){builder->assigned, (int32_t)model->assignments.count - builder->assigned};
    builder->assigned += event.assignments.count;
    for (int i = 0; i < 2; i++) {
        CRK_TRY(crk_strings_add(&model->event_texts, texts[i], strlen(texts[i])));
    }
    return CRK_PUSH(model->events, event);
}

bool crk_set_span(crk_model_builder *builder, double t0, double total, double spacing) {
    builder->model->t0 = t0;
    builder->model->total = total;
    builder->model->spacing = spacing;
    return isfinite(t0 + total) && isfinite(spacing);
}

static crk_status collect_equations(const crk_model_builder *builder, crk_model *model) {
    model->rates = calloc(model->state_count, sizeof *model->rates);
    model->vector_rates = calloc(model->state_count, sizeof *model->vector_rates);
    model->aux = calloc(model->aux_count + 1, sizeof *model->aux);
    if (model->rates == NULL || model->vector_rates == NULL || model->aux == NULL) {
        return CRK_FAIL_MEMORY();
    }
    for (size_t i = 0; i < model->state_count; i++) {
        model->rates[i] = builder->variables[CRK_STATE].items[i].equation;
        model->vector_rates[i] = builder->variables[CRK_STATE].items[i].by_vector;
        model->has_vectors |= (model->graph.nodes[model->rates[i]].uses & CRK_USES_VECTOR) != 0;
    }
    for (size_t i = 0; i < model->aux_count; i++) {
        model->aux[i] = builder->variables[CRK_AUX].items[i].equation;
    }
    for (size_t i = 0; i < model->assignments.count; i++) {
        crk_assignment *assignment = &model->assignments.items[i];
        assignment->input = crk_input_of(model, &model->graph.nodes[assignment->input]);
    }
    return CRK_OK;
}

crk_status crk_finish_equations(crk_model_builder *builder) {
    crk_model *model = builder->model;
    size_t state = 0;
    CRK_TRY(builder->nodes.status);
    CRK_TRY(crk_check_rates(builder, &state));
    CRK_TRY(crk_finish_names(model));
    if (model->state_count == 0) {
        return CRK_FAIL(CRK_ERROR_INPUT, "the model has no state; add one, with its rate");
    }
    CRK_TRY(collect_equations(builder, model));
    return model->has_vectors ? crk_network_build(&builder->nodes, model)
                              : crk_jacobian_build(&builder->nodes, model);
}

static crk_status collect_defaults(crk_model_builder *builder, crk_expr *leaves, int32_t *culprit) {
    crk_model *model = builder->model;
    size_t input = 0;
    for (int kind = CRK_PARAMETER; kind >= CRK_STATE; kind--) {
        for (size_t i = 0; i < builder->variables[kind].count; i++, input++) {
            const crk_variable *variable = &builder->variables[kind].items[i];
            leaves[input] = variable->node;
            model->formulas[input] = variable->formula != CRK_ABSENT
                                         ? variable->formula
                                         : crk_make_constant(&builder->nodes, variable->value);
            model->defaults[input] = model->graph.nodes[model->formulas[input]].value;
        }
    }
    CRK_TRY(builder->nodes.status);
    return crk_model_schedule(model, leaves, culprit);
}

crk_status crk_finish_defaults(crk_model_builder *builder, int32_t *culprit) {
    crk_model *model = builder->model;
    const size_t inputs = model->parameter_count + model->state_count;
    *culprit = CRK_ABSENT;
    model->defaults = calloc(inputs, sizeof *model->defaults);
    model->formulas = calloc(inputs, sizeof *model->formulas);
    crk_expr *leaves = calloc(inputs, sizeof *leaves);
    const crk_status status = model->defaults != NULL && model->formulas != NULL && leaves != NULL
                                  ? collect_defaults(builder, leaves, culprit)
                                  : (crk_status)CRK_FAIL_MEMORY();
    free(leaves);
    return status;
}

static crk_status finish(crk_model_builder *builder, crk_model **result) {
    CRK_TRY(crk_build_check(builder, "crk_build_finish", result != NULL));
    crk_model *model = builder->model;
    int32_t culprit = CRK_ABSENT;
    CRK_TRY(model->rates == NULL ? crk_finish_equations(builder) : builder->nodes.status);
    CRK_TRY(model->defaults == NULL ? crk_finish_defaults(builder, &culprit) : CRK_OK);
    for (size_t i = 0; i < model->parameter_count + model->state_count; i++) {
        if (!isfinite(model->defaults[i])) {
            return CRK_FAIL(CRK_ERROR_INPUT, "the value of '%s' is %s, but must be a finite number",
                            crk_input_name(model, i), crk_number_show(model->defaults[i]).text);
        }
    }
    *result = model;
    builder->model = NULL;
    return CRK_OK;
}

crk_status crk_build_finish(crk_model_builder *builder, crk_model **model) {
    if (model != NULL) {
        *model = NULL;
    }
    return crk_build_result(builder, finish(builder, model));
}
