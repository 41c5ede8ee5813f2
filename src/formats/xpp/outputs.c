/* The rates and aux outputs, each a scalar node, and the formulas that give several at once. */
#include "formats/xpp/lower.h"

#include <stdlib.h>

crk_status crk_lower_sized(crk_lowering *lowering, const crk_definition *definition, int32_t count,
                           crk_expr *value) {
    CRK_TRY(crk_lower_formula(lowering, definition, value));
    const crk_node node = crk_node_of(&lowering->builder, *value);
    const int32_t width = crk_size_of(&lowering->builder, *value);
    /* A layer with one output where several are needed is a mistake, not a number for all. */
    if (width == count || (node.uses & CRK_USES_VECTOR) == 0) {
        return CRK_OK;
    }
    const crk_word name = definition->name;
    if (definition->role == CRK_ROLE_AUX) {
        return CRK_FAIL_AT(lowering->source, name.text,
                           "the formula has width %d; write aux %.*s[0..%d]=...", width,
                           CRK_WORD(name), width - 1);
    }
    return CRK_FAIL_AT(lowering->source, name.text,
                       "'%.*s' has width %d, but its formula has width %d%s", CRK_WORD(name), count,
                       width, count == 1 ? "; choose an element, as in h[0]" : "");
}

crk_status crk_lower_target(const crk_lowering *lowering, const crk_definition *definition,
                            const crk_definition **first, int32_t *count) {
    const crk_syntax *syntax = lowering->syntax;
    const crk_definition *target = definition;
    if (definition->role == CRK_ROLE_RATE || definition->role == CRK_ROLE_INITIAL) {
        target = &syntax->definitions.items[crk_names_get(&syntax->names, definition->name)];
    }
    const crk_range part = definition->range.count > 0 ? definition->range : target->range;
    if (target->range.count == 0) {
        *first = target;
        *count = 1;
        return part.count == 0 ? CRK_OK
                               : CRK_FAIL_AT(lowering->source, definition->place,
                                             "'%.*s' is not a vector, so it has no elements",
                                             CRK_WORD(definition->name));
    }
    CRK_TRY(crk_lower_check_range(lowering, definition->place, part, target->range));
    *first = target + 1 + (part.low - target->range.low);
    *count = part.count;
    return CRK_OK;
}

static crk_status lower_output(crk_lowering *lowering, const crk_definition *definition,
                               crk_expr *outputs) {
    const crk_definition *targets = NULL;
    int32_t count = 0;
    crk_expr value = CRK_ZERO;
    CRK_TRY(crk_lower_target(lowering, definition, &targets, &count));
    CRK_TRY(crk_lower_sized(lowering, definition, count, &value));
    for (int32_t i = 0; i < count; i++) {
        if (outputs[targets[i].index] != CRK_ABSENT) {
            return CRK_FAIL_AT(lowering->source, definition->place,
                               "'%.*s' already has an equation; give one for the vector or one for "
                               "each element",
                               CRK_WORD(targets[i].name));
        }
        outputs[targets[i].index] = crk_make_slice(&lowering->builder, value, i, 1);
        if (definition->role == CRK_ROLE_RATE) {
            lowering->model->vector_rates[targets[i].index] =
                !crk_word_equals(definition->name, targets[i].name);
        }
    }
    return lowering->builder.status;
}

/* `whole` is the role of the formulas that give elements of `role` their values. */
static crk_status lower_all(crk_lowering *lowering, crk_role role, crk_role whole,
                            crk_expr **outputs) {
    const crk_syntax *syntax = lowering->syntax;
    *outputs = calloc((size_t)syntax->counts[role] + 1, sizeof **outputs);
    if (*outputs == NULL) {
        return CRK_FAIL_MEMORY();
    }
    for (int32_t i = 0; i < syntax->counts[role]; i++) {
        (*outputs)[i] = CRK_ABSENT;
    }
    for (size_t i = 0; i < syntax->definitions.count; i++) {
        const crk_definition *definition = &syntax->definitions.items[i];
        if (definition->role == whole || (definition->role == role && !definition->element)) {
            CRK_TRY(lower_output(lowering, definition, *outputs));
        }
    }
    for (size_t i = 0; i < syntax->definitions.count; i++) {
        const crk_definition *element = &syntax->definitions.items[i];
        if (element->role == role && (*outputs)[element->index] == CRK_ABSENT) {
            return CRK_FAIL_AT(lowering->source, element->place,
                               "'%.*s' has no differential equation; give one for the vector or "
                               "one for each element",
                               CRK_WORD(element->name));
        }
    }
    return CRK_OK;
}

crk_status crk_lower_outputs(crk_lowering *lowering) {
    crk_model *model = lowering->model;
    model->vector_rates = calloc(model->state_count, sizeof *model->vector_rates);
    if (model->vector_rates == NULL) {
        return CRK_FAIL_MEMORY();
    }
    CRK_TRY(lower_all(lowering, CRK_ROLE_STATE, CRK_ROLE_RATE, &model->rates));
    for (size_t i = 0; i < model->state_count; i++) {
        model->has_vectors |= (model->graph.nodes[model->rates[i]].uses & CRK_USES_VECTOR) != 0;
    }
    return lower_all(lowering, CRK_ROLE_AUX, CRK_ROLE_AUX_VECTOR, &model->aux);
}
