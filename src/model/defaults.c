/* Parameters' defaults and initial values, which may be formulas of parameters. */
#include "formats/xpp/lower.h"

#include "graph/evaluate.h"

#include <stdlib.h>

/* The input that a node reads, or CRK_ABSENT. */
static int32_t input_of(const crk_model *model, const crk_node *node) {
    if (node->op == CRK_OP_STATE) {
        return (int32_t)model->parameter_count + node->index;
    }
    return node->op == CRK_OP_PARAMETER ? node->index : CRK_ABSENT;
}

/* Whether the node is an input whose default is a formula of parameters. */
static bool follows(const crk_model *model, int32_t input) {
    return input != CRK_ABSENT && model->graph.nodes[model->formulas[input]].uses != 0;
}

/* `given` may be NULL. */
void crk_model_resolve(const crk_model *model, const bool *given, double *values, double *scratch) {
    for (size_t i = 0; i < model->schedule.count; i++) {
        const crk_expr x = model->schedule.items[i];
        const int32_t input = input_of(model, &model->graph.nodes[x]);
        if (follows(model, input) && (given == NULL || !given[input])) {
            values[input] = scratch[model->formulas[input]];
        }
        scratch[x] = input != CRK_ABSENT
                         ? values[input]
                         : crk_node_evaluate(&model->graph.nodes[x], scratch, model->series.items);
    }
}

crk_status crk_model_followers(const crk_model *model, const bool *given, bool *varies) {
    bool *changes = calloc((size_t)model->graph.count, sizeof *changes);
    if (changes == NULL) {
        return CRK_FAIL_MEMORY();
    }
    for (size_t i = 0; i < model->schedule.count; i++) {
        const crk_expr x = model->schedule.items[i];
        const crk_node *node = &model->graph.nodes[x];
        const int32_t input = input_of(model, node);
        if (input != CRK_ABSENT) {
            varies[input] = varies[input] || (!given[input] && changes[model->formulas[input]]);
            changes[x] = varies[input];
        }
        for (int32_t k = 0; k < node->arity; k++) {
            changes[x] = changes[x] || changes[node->operands[k]];
        }
    }
    free(changes);
    return CRK_OK;
}

/* What is known of an input while its default is read. */
typedef struct origin {
    const crk_definition *definition; /* of its value; NULL if it has none */
    int32_t count;                    /* of the inputs that the definition sets */
    bool checked; /* against XPPAUT's reading: once for each formula that is not a vector */
    crk_expr leaf;
} origin;

/* A node in a depth-first search, in which an input's one operand is its formula. */
typedef struct visit {
    enum { UNSEEN, OPEN, CLOSED } progress;
    int32_t next; /* operand */
    crk_expr caller;
} visit;

/* The search has come back to a node, so the path to `at` has an input that needs itself. */
static crk_status fail_cycle(const crk_lowering *lowering, const origin *origins,
                             const visit *visits, crk_expr at) {
    const crk_model *model = lowering->model;
    const crk_definition *culprit = NULL;
    for (; culprit == NULL; at = visits[at].caller) {
        const int32_t input = input_of(model, &model->graph.nodes[at]);
        culprit = input != CRK_ABSENT ? origins[input].definition : NULL;
    }
    const crk_word name = culprit->name;
    return CRK_FAIL_AT(lowering->source, name.text,
                       "the default of '%.*s' depends on itself; give it a number", CRK_WORD(name));
}

static crk_status schedule_from(const crk_lowering *lowering, const origin *origins, visit *visits,
                                crk_expr at) {
    crk_model *model = lowering->model;
    visits[at] = (visit){OPEN, 0, CRK_ABSENT};
    while (at != CRK_ABSENT) {
        const crk_node *node = &model->graph.nodes[at];
        const int32_t input = input_of(model, node);
        const bool follower = follows(model, input);
        const int32_t operand = visits[at].next++;
        if (operand == (follower ? 1 : node->arity)) {
            CRK_TRY(CRK_PUSH(model->schedule, at));
            visits[at].progress = CLOSED;
            at = visits[at].caller;
            continue;
        }
        const crk_expr next = follower ? model->formulas[input] : node->operands[operand];
        if (visits[next].progress == OPEN) {
            return fail_cycle(lowering, origins, visits, at);
        }
        if (visits[next].progress == UNSEEN) {
            visits[next] = (visit){OPEN, 0, at};
            at = next;
        }
    }
    return CRK_OK;
}

static crk_status compute_followers(const crk_lowering *lowering, const origin *origins) {
    crk_model *model = lowering->model;
    const size_t inputs = model->parameter_count + model->state_count;
    visit *visits = calloc((size_t)model->graph.count, sizeof *visits);
    double *scratch = calloc((size_t)model->graph.count, sizeof *scratch);
    crk_status status = visits != NULL && scratch != NULL ? CRK_OK : CRK_FAIL_MEMORY();
    for (size_t i = 0; i < inputs && status == CRK_OK; i++) {
        if (follows(model, (int32_t)i) && visits[origins[i].leaf].progress == UNSEEN) {
            status = schedule_from(lowering, origins, visits, origins[i].leaf);
        }
    }
    if (status == CRK_OK) {
        crk_model_resolve(model, NULL, model->defaults, scratch);
    }
    free(visits);
    free(scratch);
    return status;
}

static crk_status set_value(crk_lowering *lowering, const origin *given, int32_t input,
                            crk_word name, crk_expr formula, origin *origins) {
    crk_model *model = lowering->model;
    const char *place = given->definition->place;
    const crk_node node = model->graph.nodes[formula];
    if ((node.uses & (CRK_USES_TIME | CRK_USES_STATE)) != 0) {
        return CRK_FAIL_AT(lowering->source, place,
                           "the value of '%.*s' depends on %s, but may use only numbers and "
                           "parameters",
                           CRK_WORD(name), node.uses & CRK_USES_STATE ? "a state" : "t");
    }
    if ((node.uses & CRK_USES_VECTOR) != 0) {
        return CRK_FAIL_AT(
            lowering->source, place,
            "the value of '%.*s' uses a tensor or arithmetic on vectors, but may use "
            "only numbers and parameters",
            CRK_WORD(name));
    }
    origin *own = &origins[input];
    /* A value for a whole vector, and then others for some of its elements, is no accident. */
    if (own->definition != NULL && own->count <= given->count &&
        model->formulas[input] != formula) {
        CRK_TRY(crk_source_warn(lowering->source, place,
                                "this replaces an earlier initial value of '%.*s'",
                                CRK_WORD(name)));
    }
    *own = (origin){given->definition, given->count, given->checked, own->leaf};
    model->formulas[input] = formula;
    model->defaults[input] = node.value;
    return CRK_OK;
}

static crk_status lower_value(crk_lowering *lowering, const crk_definition *definition,
                              origin *origins) {
    const crk_definition *targets = NULL;
    origin given = {.definition = definition};
    crk_expr value = CRK_ZERO;
    const bool separate = crk_syntax_sets_array(lowering->syntax, definition);
    given.count = definition->range.count;
    CRK_TRY(separate ? CRK_OK : crk_lower_target(lowering, definition, &targets, &given.count));
    CRK_TRY(crk_lower_sized(lowering, definition, given.count, &value));
    for (int32_t i = 0; i < given.count; i++) {
        const crk_expr formula = crk_make_slice(&lowering->builder, value, i, 1);
        const crk_definition *target =
            separate
                ? crk_syntax_element(lowering->syntax, definition->name, definition->range.low + i)
                : &targets[i];
        const int32_t input = crk_names_get(&lowering->model->inputs, target->name);
        given.checked = i == 0 && formula == value && definition->variant != CRK_ARRAY_INITIAL;
        CRK_TRY(lowering->builder.status);
        CRK_TRY(set_value(lowering, &given, input,
                          separate || target->element ? target->name : definition->name, formula,
                          origins));
    }
    return CRK_OK;
}

static bool gives_value(const crk_definition *definition) {
    return definition->role == CRK_ROLE_INITIAL ||
           (definition->role == CRK_ROLE_PARAMETER && !definition->element) ||
           (definition->role == CRK_ROLE_VECTOR && definition[1].role == CRK_ROLE_PARAMETER);
}

static crk_status lower_values(crk_lowering *lowering, origin *origins) {
    const crk_syntax *syntax = lowering->syntax;
    const crk_model *model = lowering->model;
    for (size_t i = 0; i < syntax->definitions.count; i++) {
        const crk_definition *definition = &syntax->definitions.items[i];
        if (definition->role == CRK_ROLE_STATE || definition->role == CRK_ROLE_PARAMETER) {
            origins[crk_names_get(&model->inputs, definition->name)].leaf = definition->node;
        }
        CRK_TRY(gives_value(definition) ? lower_value(lowering, definition, origins) : CRK_OK);
    }
    CRK_TRY(compute_followers(lowering, origins));
    for (size_t i = 0; i < model->parameter_count + model->state_count; i++) {
        if (origins[i].definition != NULL &&
            (origins[i].checked || !isfinite(model->defaults[i]))) {
            CRK_TRY(crk_lower_check_value(lowering, origins[i].definition, model->formulas[i],
                                          model->defaults[i]));
        }
    }
    return CRK_OK;
}

crk_status crk_lower_defaults(crk_lowering *lowering) {
    crk_model *model = lowering->model;
    const size_t inputs = model->parameter_count + model->state_count;
    model->defaults = calloc(inputs, sizeof *model->defaults);
    model->formulas = calloc(inputs, sizeof *model->formulas);
    origin *origins = calloc(inputs, sizeof *origins);
    const crk_status status = model->defaults != NULL && model->formulas != NULL && origins != NULL
                                  ? lower_values(lowering, origins)
                                  : (crk_status)CRK_FAIL_MEMORY();
    free(origins);
    return status;
}
