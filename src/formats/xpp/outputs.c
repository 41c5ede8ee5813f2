#include "formats/xpp/outputs.h"

#include "formats/xpp/layer.h"
#include "graph/vector.h"

crk_status crk_lower_sized(crk_lowering *lowering, const crk_definition *definition, int32_t count,
                           crk_expr *value) {
    CRK_TRY(crk_lower_formula(lowering, definition, 0, value));
    if (crk_formula_fits(lowering->builder, *value, count)) {
        return CRK_OK;
    }
    const int32_t width = crk_size_of(lowering->nodes, *value);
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
                               crk_kind kind) {
    const crk_definition *first = NULL;
    int32_t count = 0;
    crk_expr value = CRK_ZERO;
    CRK_TRY(crk_lower_target(lowering, definition, &first, &count));
    CRK_TRY(crk_lower_sized(lowering, definition, count, &value));
    const crk_status status =
        crk_add_equation(lowering->builder, kind, (crk_range){first->index, count}, value,
                         !crk_word_equals(definition->name, first->name));
    CRK_TRY(crk_source_locate(lowering->source, definition->place, status));
    return lowering->nodes->status;
}

/* `whole` is the role of the formulas that give elements of `role` their values. */
static crk_status lower_all(crk_lowering *lowering, crk_kind kind, crk_role role, crk_role whole) {
    const crk_syntax *syntax = lowering->syntax;
    for (size_t i = 0; i < syntax->definitions.count; i++) {
        const crk_definition *definition = &syntax->definitions.items[i];
        if (definition->role == whole || (definition->role == role && !definition->element)) {
            CRK_TRY(lower_output(lowering, definition, kind));
        }
    }
    return CRK_OK;
}

crk_status crk_lower_outputs(crk_lowering *lowering) {
    const crk_syntax *syntax = lowering->syntax;
    size_t state = 0;
    CRK_TRY(lower_all(lowering, CRK_STATE, CRK_ROLE_STATE, CRK_ROLE_RATE));
    const crk_status status = crk_check_rates(lowering->builder, &state);
    if (status != CRK_OK) {
        const int32_t missing = syntax->families[CRK_FAMILY_STATES].items[state];
        return crk_source_locate(lowering->source, syntax->definitions.items[missing].place,
                                 status);
    }
    return lower_all(lowering, CRK_AUX, CRK_ROLE_AUX, CRK_ROLE_AUX_VECTOR);
}
