#include "formats/xpp/defaults.h"

#include "formats/xpp/syntax/bind.h"
#include "graph/vector.h"
#include "model/defaults.h"

#include <stdlib.h>

/* What is known of an input while its default is read. */
typedef struct origin {
    const crk_definition *definition; /* of its value; NULL if it has none */
    int32_t count;                    /* of the inputs that the definition sets */
    bool checked; /* against XPPAUT's reading: once for each formula that is not a vector */
} origin;

static crk_status set_value(crk_lowering *lowering, const origin *given, crk_expr target,
                            crk_word name, crk_expr formula, origin *origins) {
    const char *place = given->definition->place;
    const crk_expr earlier = crk_variable_of(lowering->builder, target)->formula;
    CRK_TRY(crk_source_locate(lowering->source, place,
                              crk_add_default(lowering->builder, target, name, formula)));
    origin *own = &origins[crk_input_of(lowering->model, &lowering->model->graph.nodes[target])];
    /* A value for a whole vector, and then others for some of its elements, is no accident. */
    if (own->definition != NULL && own->count <= given->count && earlier != formula) {
        CRK_TRY(crk_source_warn(lowering->source, place,
                                "this replaces an earlier initial value of '%.*s'",
                                CRK_WORD(name)));
    }
    *own = *given;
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
        const crk_expr formula = crk_make_slice(lowering->nodes, value, i, 1);
        const crk_definition *target =
            separate
                ? crk_syntax_element(lowering->syntax, definition->name, definition->range.low + i)
                : &targets[i];
        given.checked = i == 0 && formula == value && definition->variant != CRK_ARRAY_INITIAL;
        CRK_TRY(lowering->nodes->status);
        CRK_TRY(set_value(lowering, &given, target->node,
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
        CRK_TRY(gives_value(definition) ? lower_value(lowering, definition, origins) : CRK_OK);
    }
    int32_t culprit = CRK_ABSENT;
    const crk_status status = crk_finish_defaults(lowering->builder, &culprit);
    if (culprit != CRK_ABSENT && origins[culprit].definition != NULL) {
        const crk_word name = origins[culprit].definition->name;
        return CRK_FAIL_AT(lowering->source, name.text, CRK_CIRCULAR_DEFAULT, CRK_WORD(name));
    }
    CRK_TRY(status);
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
    const crk_model *model = lowering->model;
    origin *origins = calloc(model->parameter_count + model->state_count, sizeof *origins);
    const crk_status status =
        origins != NULL ? lower_values(lowering, origins) : (crk_status)CRK_FAIL_MEMORY();
    free(origins);
    return status;
}
