/* The named quantities, and the order in which a model's equations are lowered. */
#include "formats/xpp/lower.h"

#include "base/number.h"
#include "formats/xpp/syntax/lexer.h"
#include "graph/derivative.h"

/* The node of a quantity whose formula is being lowered. */
enum { IN_PROGRESS = -2 };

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
    if (taken == value && crk_node_of(&lowering->builder, formula).uses == 0) {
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
    CRK_TRY(crk_lower_formula(lowering, definition, &value));
    definition->node = value;
    lowering->context = outer;
    const crk_node node = crk_node_of(&lowering->builder, definition->node);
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
    const unsigned uses = crk_node_of(&lowering->builder, definition->node).uses;
    if (lowering->context.time != CRK_ABSENT && (uses & (CRK_USES_TIME | CRK_USES_STATE)) != 0) {
        return CRK_FAIL_AT(lowering->source, place,
                           "a table cannot use '%.*s', which changes during a run; write a "
                           "function instead of the table",
                           CRK_WORD(definition->name));
    }
    return CRK_OK;
}

crk_status crk_lower_equations(crk_lowering *lowering) {
    const crk_syntax *syntax = lowering->syntax;
    for (size_t i = 0; i < syntax->definitions.count; i++) {
        crk_definition *leaf = &syntax->definitions.items[i];
        if (leaf->role == CRK_ROLE_STATE || leaf->role == CRK_ROLE_PARAMETER) {
            const crk_op op = leaf->role == CRK_ROLE_STATE ? CRK_OP_STATE : CRK_OP_PARAMETER;
            leaf->node = crk_make_node(&lowering->builder, op, leaf->index, 0, NULL);
        } else if (leaf->role == CRK_ROLE_VECTOR) {
            const crk_op op = leaf[1].role == CRK_ROLE_STATE ? CRK_OP_STATES : CRK_OP_PARAMETERS;
            leaf->node = crk_make_inputs(&lowering->builder, op, leaf[1].index, leaf->range.count);
        } else {
            leaf->node = CRK_ABSENT;
        }
        leaf->assigned = leaf->node;
        CRK_TRY(leaf->role == CRK_ROLE_SPECIAL ? crk_lower_check_special(lowering, leaf) : CRK_OK);
    }
    for (size_t i = 0; i < syntax->order.count; i++) {
        crk_definition *definition = &syntax->definitions.items[syntax->order.items[i]];
        CRK_TRY(definition->node == CRK_ABSENT ? lower_quantity(lowering, definition) : CRK_OK);
    }
    CRK_TRY(crk_lower_outputs(lowering));
    CRK_TRY(crk_lower_events(lowering));
    return lowering->model->has_vectors ? crk_lower_network(lowering)
                                        : crk_jacobian_build(&lowering->builder, lowering->model);
}
