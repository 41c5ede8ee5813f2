#include "formats/xpp/events.h"

#include "formats/xpp/syntax/bind.h"
#include "formats/xpp/syntax/lexer.h"

static crk_status assign(crk_lowering *lowering, const crk_definition *assignment,
                         crk_event *event) {
    crk_definition *target = crk_syntax_find(lowering->syntax, assignment->name);
    crk_expr value = CRK_ZERO;
    CRK_TRY(crk_lower_sized(lowering, assignment, 1, &value));
    if (target == NULL && crk_word_is(assignment->name, "arret")) {
        const crk_expr stops = crk_make_compare(lowering->nodes, CRK_OP_LESS, CRK_ZERO, value);
        event->stops = crk_make_if(lowering->nodes, event->stops, CRK_ONE, stops);
        return lowering->nodes->status;
    }
    if (target == NULL) {
        return crk_source_warn(
            lowering->source, assignment->place,
            "'%.*s' has no effect: events are always located, and add no rows to "
            "the results",
            CRK_WORD(assignment->name));
    }
    if (target->role == CRK_ROLE_STATE) {
        target->assigned = value;
    }
    return crk_add_assignment(lowering->builder, target->node, value);
}

/* Without the blanks, comments and line ends that the text may have. */
static void describe(crk_word formula, crk_text *text) {
    bool spaced = false;
    for (crk_token token = crk_token_at(formula.text);
         token.word.text < formula.text + formula.length; token = crk_token_after(token)) {
        crk_text_add(text, spaced && token.kind != CRK_TOKEN_SYMBOL ? " " : "");
        crk_text_append(text, token.word.text, (size_t)token.word.length);
        spaced = token.kind != CRK_TOKEN_SYMBOL;
        if (token.kind == CRK_TOKEN_END) {
            break;
        }
    }
}

static crk_status add_event(crk_model_builder *builder, crk_event made, const crk_definition *event,
                            size_t assignments) {
    crk_text texts[2] = {{0}, {0}};
    describe(event->text, &texts[0]);
    for (size_t i = 1; i <= assignments; i++) {
        crk_text_format(&texts[1], "%s%.*s=", i > 1 ? "; " : "", CRK_WORD(event[i].name));
        describe(event[i].text, &texts[1]);
    }
    crk_status status = crk_text_status(&texts[0]);
    status = status == CRK_OK ? crk_text_status(&texts[1]) : status;
    if (status == CRK_OK) {
        status =
            crk_add_event(builder, made,
                          (const char *[]){crk_text_string(&texts[0]), crk_text_string(&texts[1])});
    }
    crk_text_free(&texts[0]);
    crk_text_free(&texts[1]);
    return status;
}

static crk_status lower_condition(crk_lowering *lowering, const crk_definition *definition,
                                  crk_expr *condition) {
    CRK_TRY(crk_lower_formula(lowering, definition, 0, condition));
    const crk_node node = crk_node_of(lowering->nodes, *condition);
    if (node.width > 0) {
        return CRK_FAIL_AT(lowering->source, definition->text.text,
                           "the condition has width %d; choose an element, as in h[0]", node.width);
    }
    if (node.op == CRK_OP_LESS || node.op == CRK_OP_LESS_EQUAL || node.op == CRK_OP_EQUAL) {
        return crk_source_warn(lowering->source, definition->text.text,
                               "this condition is 0 or 1, so it never changes its sign; write a "
                               "difference, as in 'x-1' for 'x>1'");
    }
    return CRK_OK;
}

static crk_status lower_event(crk_lowering *lowering, size_t at) {
    const crk_syntax *syntax = lowering->syntax;
    const crk_definition *definition = &syntax->definitions.items[at];
    crk_event event = {.direction = definition->variant, .stops = CRK_ZERO};
    CRK_TRY(lower_condition(lowering, definition, &event.condition));
    size_t count = 0;
    lowering->context.assigning = true;
    while (at + count + 1 < syntax->definitions.count &&
           definition[count + 1].role == CRK_ROLE_ASSIGNMENT) {
        CRK_TRY(assign(lowering, &definition[++count], &event));
    }
    lowering->context.assigning = false;
    for (size_t i = 1; i <= count; i++) {
        crk_definition *target = crk_syntax_find(syntax, definition[i].name);
        if (target != NULL) {
            target->assigned = target->node;
        }
    }
    return add_event(lowering->builder, event, definition, count);
}

crk_status crk_lower_events(crk_lowering *lowering) {
    const crk_syntax *syntax = lowering->syntax;
    for (size_t i = 0; i < syntax->definitions.count; i++) {
        CRK_TRY(syntax->definitions.items[i].role == CRK_ROLE_EVENT ? lower_event(lowering, i)
                                                                    : CRK_OK);
    }
    return CRK_OK;
}
