#include "formats/xpp/terms.h"

#include "builder/operations.h"
#include "formats/xpp/indexed.h"
#include "formats/xpp/layer.h"
#include "formats/xpp/lookup.h"
#include "formats/xpp/special.h"

static crk_status apply_builtin(crk_lowering *lowering, const crk_term *term, size_t start,
                                crk_expr *value) {
    return crk_source_locate(lowering->source, term->word.text,
                             crk_apply_builtin(lowering->builder, &crk_builtins[term->index],
                                               term->word, &lowering->stack.items[start],
                                               &lowering->forms.items[start], value,
                                               &lowering->form));
}

static crk_expr time_here(crk_lowering *lowering) {
    return lowering->context.time != CRK_ABSENT
               ? lowering->context.time
               : crk_make_node(lowering->nodes, CRK_OP_TIME, 0, 0, NULL);
}

/* A name or a call, whose arguments start at `frame`. */
static crk_status apply_definition(crk_lowering *lowering, const crk_term *term, size_t frame,
                                   crk_expr *value) {
    crk_definition *definition = &lowering->syntax->definitions.items[term->index];
    switch (definition->role) {
    case CRK_ROLE_FUNCTION:
        return crk_lower_formula(lowering, definition, frame, value);
    case CRK_ROLE_SPECIAL:
        return crk_lower_special(lowering, term, lowering->stack.items[frame], value);
    case CRK_ROLE_TABLE:
        *value = term->arity > 0 ? lowering->stack.items[frame] : time_here(lowering);
        return crk_lower_lookup(lowering, definition, term->word.text, *value, value);
    default:
        return crk_lower_name(lowering, definition, term->word.text, value);
    }
}

static crk_status apply_shift(crk_lowering *lowering, const crk_term *term, crk_expr distance,
                              crk_expr *value) {
    int32_t offset = 0;
    CRK_TRY(crk_lower_index(lowering, term->word, distance, &offset));
    return crk_lower_shift(lowering, &lowering->syntax->definitions.items[term->index], offset,
                           term->word.text, value);
}

/* A term that has operands, which are at the top of the stack. */
static crk_status apply(crk_lowering *lowering, const crk_term *term, size_t frame,
                        crk_expr *value) {
    const size_t start = lowering->stack.count - (size_t)term->arity;
    const crk_expr *operands = &lowering->stack.items[start];
    switch (term->kind) {
    case CRK_TERM_BUILTIN:
        return apply_builtin(lowering, term, start, value);
    case CRK_TERM_CALL:
        return apply_definition(lowering, term, start, value);
    case CRK_TERM_CONCAT:
        return crk_source_locate(lowering->source, term->word.text,
                                 crk_apply_concat(lowering->builder, operands, term->arity, value));
    case CRK_TERM_SLICE:
        return crk_lower_slice(lowering, term, operands[0], value);
    case CRK_TERM_SUM:
        return crk_lower_sum(lowering, term, frame, operands[0], operands[1], value);
    case CRK_TERM_SHIFT:
        return apply_shift(lowering, term, operands[1], value);
    case CRK_TERM_DRAW:
        return crk_lower_draw(lowering, term, operands[0], value);
    case CRK_TERM_LINEAR:
    case CRK_TERM_MATVEC:
        return crk_lower_layer(lowering, term, operands[0], value);
    default:
        *value = operands[0];
        return CRK_OK;
    }
}

static crk_status lower_leaf(crk_lowering *lowering, const crk_term *term, size_t frame,
                             crk_expr *value) {
    switch (term->kind) {
    case CRK_TERM_NAME:
        return apply_definition(lowering, term, frame, value);
    case CRK_TERM_TENSOR:
        return crk_lower_layer(lowering, term, CRK_ZERO, value);
    case CRK_TERM_TIME:
        *value = time_here(lowering);
        return CRK_OK;
    case CRK_TERM_ARGUMENT:
        *value = lowering->stack.items[frame + (size_t)term->index];
        return CRK_OK;
    case CRK_TERM_COUNTER:
        *value = lowering->context.counter;
        return *value != CRK_ABSENT ? CRK_OK
                                    : CRK_FAIL_AT(lowering->source, term->word.text,
                                                  "i' is the index of a sum, but is outside one");
    default:
        *value = crk_make_constant(lowering->nodes, term->value);
        return CRK_OK;
    }
}

/* The unfolded form of the term that has just been lowered to `value`. */
static crk_symbolic form_of(crk_lowering *lowering, const crk_term *term, size_t frame,
                            crk_expr value) {
    const crk_role role = crk_term_names(term)
                              ? lowering->syntax->definitions.items[term->index].role
                              : CRK_ROLE_COUNT;
    if (term->kind == CRK_TERM_BUILTIN || role == CRK_ROLE_FUNCTION) {
        return lowering->form;
    }
    crk_symbolic *form = &lowering->context.time_form;
    if (crk_is_quantity(role)) {
        form = &lowering->syntax->definitions.items[term->index].form;
    } else if (term->kind == CRK_TERM_ARGUMENT) {
        form = &lowering->forms.items[frame + (size_t)term->index];
    } else if (term->kind != CRK_TERM_TIME) {
        return CRK_ABSENT;
    }
    if (*form == CRK_ABSENT) {
        *form = crk_unfolded_name(&lowering->builder->unfolded, lowering->nodes, value);
    }
    return *form;
}

crk_status crk_lower_terms(crk_lowering *lowering, size_t first, size_t end, size_t frame,
                           crk_expr *value) {
    const crk_term *terms = lowering->syntax->terms.items;
    if (++lowering->depth > CRK_MAX_DEPTH) {
        return CRK_FAIL_AT(lowering->source, terms[first].word.text,
                           "calls, sums and shifts to later lines are nested deeper than the limit "
                           "of %d",
                           CRK_MAX_DEPTH);
    }
    for (size_t i = first; i < end; i++) {
        const crk_term *term = &terms[i];
        const size_t operands = lowering->stack.count - (size_t)term->arity;
        CRK_TRY(crk_lower_spend(lowering, term->word.text, 1));
        CRK_TRY(term->arity > 0 ? apply(lowering, term, frame, value)
                                : lower_leaf(lowering, term, frame, value));
        CRK_TRY(lowering->nodes->status);
        lowering->form = form_of(lowering, term, frame, *value);
        lowering->stack.count = operands;
        CRK_TRY(crk_lower_push(lowering, *value, lowering->form));
        i += term->kind == CRK_TERM_SUM ? (size_t)term->index + 1 : 0;
    }
    lowering->stack.count--;
    lowering->depth--;
    return CRK_OK;
}
