#include "formats/xpp/equations.h"

#include "formats/xpp/events.h"
#include "formats/xpp/special.h"

/* The number of line ends before a place, counted on from an earlier place. */
typedef struct cursor {
    const char *place;
    int32_t ends;
} cursor;

/* Definitions come nearly in the order of the text, so the cursor passes over it about once. */
static int32_t line_of(cursor *at, const char *place) {
    for (; at->place < place; at->place++) {
        at->ends += *at->place == '\n';
    }
    for (; at->place > place; at->place--) {
        at->ends -= at->place[-1] == '\n';
    }
    return at->ends + 1;
}

static crk_kind kind_of(crk_role role) {
    return role == CRK_ROLE_STATE ? CRK_STATE
                                  : (role == CRK_ROLE_PARAMETER ? CRK_PARAMETER : CRK_AUX);
}

static crk_statement statement_of(crk_role role, int32_t line) {
    static const char *const words[CRK_ROLE_COUNT] = {
        [CRK_ROLE_RATE] = "the rate of",
        [CRK_ROLE_DERIVED] = "the derived parameter",
        [CRK_ROLE_FIXED] = "the fixed quantity",
        [CRK_ROLE_TABLE] = "the table",
        [CRK_ROLE_FUNCTION] = "the function",
        [CRK_ROLE_ASSIGNMENT] = "the event's assignment to"};
    const crk_statement_kind kind = role == CRK_ROLE_EVENT
                                        ? CRK_OF_EVENT
                                        : (role == CRK_ROLE_RATE ? CRK_OF_ELEMENTS : CRK_OF_OTHER);
    return (crk_statement){kind, words[role] != NULL ? words[role] : "the formula of", line, 0};
}

/* Each definition gets one statement, so that the two have the same number. */
static crk_status declare(crk_lowering *lowering, crk_definition *definition, int32_t line) {
    crk_model_builder *builder = lowering->builder;
    const crk_role role = definition->role;
    definition->node = CRK_ABSENT;
    if (definition->element) {
        definition->node = builder->variables[kind_of(role)].items[definition->index].node;
        return CRK_OK;
    }
    if (role == CRK_ROLE_VECTOR || role == CRK_ROLE_AUX_VECTOR) {
        return crk_add_variable(builder, kind_of(definition[1].role), definition->name,
                                definition->range, line, &definition->node);
    }
    if (role == CRK_ROLE_STATE || role == CRK_ROLE_PARAMETER || role == CRK_ROLE_AUX) {
        return crk_add_variable(builder, kind_of(role), definition->name, (crk_range){0, 0}, line,
                                &definition->node);
    }
    CRK_TRY(role == CRK_ROLE_SPECIAL ? crk_lower_check_special(lowering, definition) : CRK_OK);
    return crk_statements_add(lowering->model->statements, statement_of(role, line),
                              definition->name);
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

static crk_status lower_outputs(crk_lowering *lowering) {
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

crk_status crk_lower_equations(crk_lowering *lowering) {
    const crk_syntax *syntax = lowering->syntax;
    cursor at = {syntax->source.text, 0};
    for (size_t i = 0; i < syntax->definitions.count; i++) {
        crk_definition *definition = &syntax->definitions.items[i];
        const char *place = crk_source_original(lowering->source, definition->place);
        CRK_TRY(declare(lowering, definition, line_of(&at, place)));
        definition->assigned = definition->node;
    }
    for (size_t i = 0; i < syntax->order.count; i++) {
        crk_definition *quantity = &syntax->definitions.items[syntax->order.items[i]];
        crk_expr value = CRK_ZERO;
        CRK_TRY(crk_lower_name(lowering, quantity, quantity->place, &value));
    }
    CRK_TRY(lower_outputs(lowering));
    CRK_TRY(crk_lower_events(lowering));
    return crk_finish_equations(lowering->builder);
}
