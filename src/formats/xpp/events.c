/* Events. XPPAUT assigns states one after the other and parameters at the end. Each new value of a
 * state is put into the formulas that follow it, so that the kernel can assign all at once. */
#include "formats/xpp/lower.h"

#include "formats/xpp/syntax/lexer.h"

#include <stdlib.h>

static crk_status assign(crk_lowering *lowering, const crk_definition *assignment, crk_event *event,
                         int32_t *slots) {
    crk_model *model = lowering->model;
    crk_definition *target = crk_syntax_find(lowering->syntax, assignment->name);
    crk_assignment made = {0, CRK_ZERO};
    CRK_TRY(crk_lower_sized(lowering, assignment, 1, &made.value));
    if (target == NULL && crk_word_is(assignment->name, "arret")) {
        const crk_expr stops =
            crk_make_compare(&lowering->builder, CRK_OP_LESS, CRK_ZERO, made.value);
        event->stops = crk_make_if(&lowering->builder, event->stops, CRK_ONE, stops);
        return lowering->builder.status;
    }
    if (target == NULL) {
        return crk_source_warn(
            lowering->source, assignment->place,
            "'%.*s' has no effect: events are always located, and add no rows to "
            "the results",
            CRK_WORD(assignment->name));
    }
    made.input = crk_names_get(&model->inputs, target->name);
    if (target->role == CRK_ROLE_STATE) {
        target->assigned = made.value;
    }
    if (slots[made.input] > event->assignments.low) {
        model->assignments.items[slots[made.input] - 1] = made;
        return CRK_OK;
    }
    slots[made.input] = event->assignments.low + ++event->assignments.count;
    return CRK_PUSH(model->assignments, made);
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

static crk_status keep_texts(crk_model *model, const crk_definition *event, size_t assignments) {
    crk_text texts[2] = {{0}, {0}};
    describe(event->text, &texts[0]);
    for (size_t i = 1; i <= assignments; i++) {
        crk_text_format(&texts[1], "%s%.*s=", i > 1 ? "; " : "", CRK_WORD(event[i].name));
        describe(event[i].text, &texts[1]);
    }
    crk_status status = CRK_OK;
    for (int i = 0; i < 2; i++) {
        status = status == CRK_OK ? crk_text_status(&texts[i]) : status;
        if (status == CRK_OK) {
            status =
                crk_strings_add(&model->event_texts, crk_text_string(&texts[i]), texts[i].length);
        }
        crk_text_free(&texts[i]);
    }
    return status;
}

static crk_status lower_condition(crk_lowering *lowering, const crk_definition *definition,
                                  crk_expr *condition) {
    CRK_TRY(crk_lower_formula(lowering, definition, condition));
    const crk_node node = crk_node_of(&lowering->builder, *condition);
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

/* `slots` [inputs] has the position of each input's last assignment, plus 1. */
static crk_status lower_event(crk_lowering *lowering, size_t at, int32_t *slots) {
    const crk_syntax *syntax = lowering->syntax;
    const crk_definition *definition = &syntax->definitions.items[at];
    crk_model *model = lowering->model;
    crk_event event = {.direction = definition->variant,
                       .assignments = {(int32_t)model->assignments.count, 0},
                       .stops = CRK_ZERO};
    CRK_TRY(lower_condition(lowering, definition, &event.condition));
    size_t count = 0;
    lowering->context.assigning = true;
    while (at + count + 1 < syntax->definitions.count &&
           definition[count + 1].role == CRK_ROLE_ASSIGNMENT) {
        CRK_TRY(assign(lowering, &definition[++count], &event, slots));
    }
    lowering->context.assigning = false;
    for (size_t i = 1; i <= count; i++) {
        crk_definition *target = crk_syntax_find(syntax, definition[i].name);
        if (target != NULL) {
            target->assigned = target->node;
        }
    }
    CRK_TRY(keep_texts(model, definition, count));
    return CRK_PUSH(model->events, event);
}

crk_status crk_lower_events(crk_lowering *lowering) {
    const crk_syntax *syntax = lowering->syntax;
    int32_t *slots =
        calloc(lowering->model->parameter_count + lowering->model->state_count, sizeof *slots);
    crk_status status = slots != NULL ? CRK_OK : CRK_FAIL_MEMORY();
    for (size_t i = 0; i < syntax->definitions.count && status == CRK_OK; i++) {
        if (syntax->definitions.items[i].role == CRK_ROLE_EVENT) {
            status = lower_event(lowering, i, slots);
        }
    }
    free(slots);
    return status;
}
