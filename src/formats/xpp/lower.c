#include "formats/xpp/lower.h"

#include "base/number.h"
#include "formats/xpp/syntax/lexer.h"
#include "graph/vector.h"

#include <string.h>

/* The node of a quantity whose formula is being lowered. */
enum { IN_PROGRESS = -2 };

crk_status crk_lower_path(const crk_lowering *lowering, crk_word file, crk_text *path) {
    const char *slash = lowering->path != NULL ? strrchr(lowering->path, '/') : NULL;
    if (slash != NULL && file.text[0] != '/') {
        crk_text_append(path, lowering->path, (size_t)(slash + 1 - lowering->path));
    }
    crk_text_append(path, file.text, (size_t)file.length);
    CRK_TRY(crk_text_status(path));
    return crk_strings_add(&lowering->builder->model->files, path->bytes, path->length);
}

crk_status crk_lower_spend(crk_lowering *lowering, const char *place, double terms) {
    if ((double)lowering->work + terms > CRK_MAX_EXPANSION) {
        return CRK_FAIL_AT(lowering->source, place,
                           "with its sums and functions written out, the model exceeds the limit "
                           "of %d terms; give what repeats a name",
                           CRK_MAX_EXPANSION);
    }
    lowering->work += (int64_t)terms;
    return CRK_OK;
}

crk_status crk_lower_push(crk_lowering *lowering, crk_expr value, crk_symbolic form) {
    lowering->forms.count = lowering->stack.count;
    CRK_TRY(CRK_PUSH(lowering->forms, form));
    return CRK_PUSH(lowering->stack, value);
}

crk_status crk_lower_formula(crk_lowering *lowering, const crk_definition *definition, size_t frame,
                             crk_expr *value) {
    crk_statements *statements = lowering->model->statements;
    const int32_t outer = statements->current;
    const int32_t own = (int32_t)(definition - lowering->syntax->definitions.items);
    CRK_TRY(crk_statements_enter(statements, own, lowering->model->graph.count));
    CRK_TRY(lowering->run(lowering, definition->first, definition->end, frame, value));
    return crk_statements_enter(statements, outer, lowering->model->graph.count);
}

crk_status crk_lower_check_value(const crk_lowering *lowering, const crk_definition *definition,
                                 crk_expr formula, double value) {
    const crk_word name = definition->name;
    const char *suffix = definition->role == CRK_ROLE_INITIAL ? "(0)" : "";
    if (!isfinite(value)) {
        return CRK_FAIL_AT(lowering->source, name.text, "%.*s%s is %s, but must be a finite number",
                           CRK_WORD(name), suffix, crk_number_show(value).text);
    }
    crk_token token = crk_token_at(definition->text.text);
    const bool negative = crk_token_is(token, "-");
    if (negative || crk_token_is(token, "+")) {
        token = crk_token_after(token);
    }
    double taken = 0;
    if (token.kind == CRK_TOKEN_NUMBER) {
        taken = negative ? -crk_token_number(token) : crk_token_number(token);
    }
    if (taken == value && crk_node_of(lowering->nodes, formula).uses == 0) {
        return CRK_OK;
    }
    return crk_source_warn(lowering->source, name.text,
                           "%.*s%s is a formula, which gives %s here; XPPAUT reads it as %s",
                           CRK_WORD(name), suffix, crk_number_show(value).text,
                           crk_number_show(taken).text);
}

static crk_status lower_quantity(crk_lowering *lowering, crk_definition *definition) {
    const crk_context outer = lowering->context;
    crk_expr value = CRK_ZERO;
    lowering->context = CRK_NO_CONTEXT;
    definition->node = IN_PROGRESS;
    CRK_TRY(crk_lower_formula(lowering, definition, 0, &value));
    definition->node = value;
    definition->form = lowering->form;
    lowering->context = outer;
    const crk_node node = crk_node_of(lowering->nodes, definition->node);
    const crk_word name = definition->name;
    if (definition->role == CRK_ROLE_DERIVED && (node.uses & (CRK_USES_TIME | CRK_USES_STATE))) {
        return CRK_FAIL_AT(lowering->source, name.text,
                           "the derived parameter '%.*s' depends on %s; remove the '!' to make it "
                           "a fixed quantity",
                           CRK_WORD(name), node.uses & CRK_USES_STATE ? "a state" : "t");
    }
    if (definition->role != CRK_ROLE_NUMBER) {
        return CRK_OK;
    }
    if (node.uses != 0) {
        return CRK_FAIL_AT(lowering->source, name.text,
                           "the number '%.*s' is not constant; write %.*s=... without the keyword",
                           CRK_WORD(name), CRK_WORD(name));
    }
    return crk_lower_check_value(lowering, definition, definition->node, node.value);
}

crk_status crk_lower_name(crk_lowering *lowering, crk_definition *definition, const char *place,
                          crk_expr *value) {
    if (definition->node == IN_PROGRESS) {
        return CRK_FAIL_AT(lowering->source, place, "'%.*s' is defined in terms of itself",
                           CRK_WORD(definition->name));
    }
    CRK_TRY(definition->node == CRK_ABSENT ? lower_quantity(lowering, definition) : CRK_OK);
    const bool assigned = lowering->context.assigning && definition->role == CRK_ROLE_STATE;
    *value = assigned ? definition->assigned : definition->node;
    const unsigned uses = crk_node_of(lowering->nodes, definition->node).uses;
    if (lowering->context.time != CRK_ABSENT && (uses & (CRK_USES_TIME | CRK_USES_STATE)) != 0) {
        return CRK_FAIL_AT(lowering->source, place,
                           "a table cannot use '%.*s', which changes during a run; write a "
                           "function instead of the table",
                           CRK_WORD(definition->name));
    }
    return CRK_OK;
}

crk_status crk_lower_check_range(const crk_lowering *lowering, const char *place, crk_range part,
                                 crk_range all) {
    if (part.low >= all.low && part.low + part.count <= all.low + all.count) {
        return CRK_OK;
    }
    return CRK_FAIL_AT(lowering->source, place,
                       "there is no element %d; this vector has the elements [%d..%d]",
                       part.low < all.low ? part.low : part.low + part.count - 1, all.low,
                       all.low + all.count - 1);
}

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
