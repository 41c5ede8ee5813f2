/* The public functions that add a part to the model. */
#include "base/ascii.h"
#include "base/number.h"
#include "builder/handles.h"
#include "graph/vector.h"
#include "model/limits.h"

#include <stdio.h>

static crk_status check_name(const char *name, size_t width) {
    const crk_word word = crk_word_of(name);
    bool valid = word.length > 0 && !crk_is_digit(name[0]) && !crk_word_is(word, "t");
    for (int i = 0; i < word.length; i++) {
        valid = valid && (crk_is_letter(name[i]) || crk_is_digit(name[i]) || name[i] == '_');
    }
    const int digits = width > 0 ? snprintf(NULL, 0, "%zu", width - 1) : 0;
    if (!valid || word.length + digits > CRK_MAX_NAME_BYTES) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "'%.*s' cannot be a name; use up to %d letters, digits and '_', with no "
                        "digit first, and not 't' alone",
                        CRK_WORD(crk_word_excerpt(word)), CRK_MAX_NAME_BYTES);
    }
    return width <= CRK_MAX_WIDTH ? CRK_OK
                                  : CRK_FAIL(CRK_ERROR_INPUT, "'%s' is wider than the limit of %d",
                                             name, CRK_MAX_WIDTH);
}

/* `name` belongs to the model. */
static crk_status claim(crk_model_builder *builder, const char *name) {
    if (crk_names_get(&builder->names, crk_word_of(name)) != CRK_ABSENT) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "'%s' is already defined; remove or rename one (names ignore case)", name);
    }
    return crk_names_set(&builder->names, crk_word_of(name), 0);
}

/* *added are the new variables among those of their kind. */
static crk_status declare(crk_model_builder *builder, crk_kind kind, const char *name, size_t width,
                          crk_expr *node, crk_range *added) {
    const crk_model *model = builder->model;
    CRK_TRY(check_name(name, width));
    *added = (crk_range){(int32_t)model->names[kind].count, width > 0 ? (int32_t)width : 1};
    CRK_TRY(crk_add_variable(builder, kind, crk_word_of(name), (crk_range){0, (int32_t)width}, 0,
                             node));
    CRK_TRY(width > 0 ? claim(builder, model->vectors.items[model->vectors.count - 1].name)
                      : CRK_OK);
    for (int32_t i = 0; i < added->count; i++) {
        CRK_TRY(claim(builder, model->names[kind].items[added->low + i]));
    }
    return CRK_OK;
}

static crk_status add_variable(crk_model_builder *builder, crk_kind kind, const char *name,
                               size_t width, const double *values, crk_expr *node) {
    if (kind != CRK_STATE && kind != CRK_PARAMETER) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "the kind of a variable must be CRK_STATE or CRK_PARAMETER");
    }
    crk_range added = {0, 0};
    CRK_TRY(declare(builder, kind, name, width, node, &added));
    for (int32_t i = 0; i < added.count && values != NULL; i++) {
        builder->variables[kind].items[added.low + i].value = values[i];
    }
    return CRK_OK;
}

crk_status crk_build_variable(crk_model_builder *builder, crk_kind kind, const char *name,
                              size_t width, const double *values, int32_t *expression) {
    crk_handle made = {.matrix = CRK_ABSENT, .declared = width > 0};
    crk_status status = crk_build_check(builder, __func__, name != NULL && expression != NULL);
    if (status == CRK_OK) {
        status = add_variable(builder, kind, name, width, values, &made.node);
    }
    return crk_handle_give(builder, status, &made, expression);
}

/* Consecutive variables of one kind, and a formula that fits them. */
typedef struct equation {
    crk_kind kind;
    crk_range targets;
    crk_expr formula;
} equation;

static const char *name_of(const crk_model_builder *builder, equation e, int32_t element) {
    return builder->model->names[e.kind].items[e.targets.low + element];
}

static crk_expr node_of(const crk_model_builder *builder, equation e, int32_t element) {
    return builder->variables[e.kind].items[e.targets.low + element].node;
}

static crk_status read_formula(const crk_model_builder *builder, const char *function,
                               int32_t formula, equation *e) {
    CRK_TRY(crk_handle_node(builder, function, formula, &e->formula));
    if (!crk_formula_fits(builder, e->formula, e->targets.count)) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "%s: the formula for '%s'%s needs width %d, but has width %d", function,
                        name_of(builder, *e, 0), e->targets.count > 1 ? " and those after it" : "",
                        e->targets.count, crk_size_of(&builder->nodes, e->formula));
    }
    return CRK_OK;
}

static crk_status read_equation(const crk_model_builder *builder, const char *function,
                                int32_t target, int32_t formula, equation *e) {
    crk_expr x = CRK_ZERO;
    CRK_TRY(crk_build_check(builder, function, true));
    CRK_TRY(crk_handle_node(builder, function, target, &x));
    const crk_node node = crk_node_of(&builder->nodes, x);
    const bool state = node.op == CRK_OP_STATE || node.op == CRK_OP_STATES;
    if (!state && node.op != CRK_OP_PARAMETER && node.op != CRK_OP_PARAMETERS) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "%s: expression %d is a formula, where a variable is needed", function,
                        target);
    }
    e->kind = state ? CRK_STATE : CRK_PARAMETER;
    e->targets = (crk_range){node.index, crk_size_of(&builder->nodes, x)};
    return read_formula(builder, function, formula, e);
}

static crk_status add_rate(crk_model_builder *builder, int32_t state, int32_t rate) {
    equation e = {0};
    CRK_TRY(read_equation(builder, "crk_build_rate", state, rate, &e));
    if (e.kind != CRK_STATE) {
        return CRK_FAIL(CRK_ERROR_INPUT, "'%s' is a parameter, so it has no rate",
                        name_of(builder, e, 0));
    }
    return crk_add_equation(builder, CRK_STATE, e.targets, e.formula,
                            e.targets.count > 1 || builder->handles.items[state - 1].declared);
}

crk_status crk_build_rate(crk_model_builder *builder, int32_t state, int32_t rate) {
    return crk_build_result(builder, add_rate(builder, state, rate));
}

crk_status crk_build_default(crk_model_builder *builder, int32_t variable, int32_t formula) {
    equation e = {0};
    crk_status status = read_equation(builder, __func__, variable, formula, &e);
    for (int32_t i = 0; i < e.targets.count && status == CRK_OK; i++) {
        status =
            crk_add_default(builder, node_of(builder, e, i), crk_word_of(name_of(builder, e, i)),
                            crk_make_slice(&builder->nodes, e.formula, i, 1));
    }
    return crk_build_result(builder, status);
}

static crk_status add_output(crk_model_builder *builder, const char *name, size_t width,
                             int32_t value) {
    static const char function[] = "crk_build_output";
    equation e = {.kind = CRK_AUX};
    crk_expr none = CRK_ABSENT;
    CRK_TRY(crk_build_check(builder, function, name != NULL));
    CRK_TRY(declare(builder, CRK_AUX, name, width, &none, &e.targets));
    CRK_TRY(read_formula(builder, function, value, &e));
    return crk_add_equation(builder, CRK_AUX, e.targets, e.formula, width > 0);
}

crk_status crk_build_output(crk_model_builder *builder, const char *name, size_t width,
                            int32_t value) {
    return crk_build_result(builder, add_output(builder, name, width, value));
}

static const char EVENT[] = "crk_build_event";

static crk_status assign(crk_model_builder *builder, int32_t target, int32_t value) {
    equation e = {0};
    CRK_TRY(read_equation(builder, EVENT, target, value, &e));
    for (int32_t i = 0; i < e.targets.count; i++) {
        CRK_TRY(crk_add_assignment(builder, node_of(builder, e, i),
                                   crk_make_slice(&builder->nodes, e.formula, i, 1)));
    }
    return CRK_OK;
}

static crk_status add_event(crk_model_builder *builder, const char *description, int32_t condition,
                            crk_event event) {
    CRK_TRY(crk_handle_node(builder, EVENT, condition, &event.condition));
    if (event.direction < -1 || event.direction > 1 ||
        crk_node_of(&builder->nodes, event.condition).width > 0) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "the event '%s' needs a scalar condition, and a direction of 1, -1 or 0",
                        description);
    }
    const crk_op op = crk_node_of(&builder->nodes, event.condition).op;
    if (event.direction != 0 &&
        (op == CRK_OP_LESS || op == CRK_OP_LESS_EQUAL || op == CRK_OP_EQUAL)) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "the condition of the event '%s' is 0 or 1, so it never changes its sign; "
                        "give a difference, as in x - 1 for x > 1",
                        description);
    }
    const crk_statement statement = {.kind = CRK_OF_EVENT};
    CRK_TRY(crk_statements_add(builder->model->statements, statement, crk_word_of("")));
    return crk_add_event(builder, event, (const char *[]){description, ""});
}

crk_status crk_build_event(crk_model_builder *builder, const char *description, int32_t condition,
                           int direction, size_t count, const int32_t *targets,
                           const int32_t *values, bool stops) {
    crk_status status = crk_build_check(
        builder, EVENT, description != NULL && (count == 0 || (targets != NULL && values != NULL)));
    for (size_t i = 0; i < count && status == CRK_OK; i++) {
        status = assign(builder, targets[i], values[i]);
    }
    if (status == CRK_OK) {
        const crk_event event = {.direction = direction, .stops = stops ? CRK_ONE : CRK_ZERO};
        status = add_event(builder, description, condition, event);
    }
    return crk_build_result(builder, status);
}

crk_status crk_build_span(crk_model_builder *builder, double t0, double t1, double spacing) {
    crk_status status = crk_build_check(builder, __func__, true);
    if (status == CRK_OK && !(spacing > 0 && crk_set_span(builder, t0, t1 - t0, spacing))) {
        status = CRK_FAIL(
            CRK_ERROR_INPUT,
            "the span from %s to %s must be finite, and its spacing %s finite and positive",
            crk_number_show(t0).text, crk_number_show(t1).text, crk_number_show(spacing).text);
    }
    return crk_build_result(builder, status);
}
