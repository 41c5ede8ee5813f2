/* Formulas: their terms are run on a stack of nodes. */
#include "formats/xpp/lower.h"

#include "graph/removable.h"
#include "model/statements.h"

static crk_status common_width(const crk_lowering *lowering, const crk_term *term,
                               const crk_expr *operands, int32_t *width) {
    for (int32_t i = 0; i < term->arity; i++) {
        const int32_t own = crk_node_of(&lowering->builder, operands[i]).width;
        if (own > 0 && *width > 0 && own != *width) {
            return CRK_FAIL_AT(lowering->source, term->word.text,
                               "'%.*s' has vectors of widths %d and %d, which must be equal",
                               CRK_WORD(term->word), *width, own);
        }
        *width = own > 0 ? own : *width;
    }
    return CRK_OK;
}

/* `operands` are on the stack, and *value is what the built-in has made of them. */
static void take_limits(crk_lowering *lowering, const crk_builtin *builtin,
                        const crk_expr *operands, crk_expr *value) {
    const crk_expr written = *value;
    lowering->form = CRK_ABSENT;
    if (lowering->as_written) {
        return;
    }
    *value = crk_take_limits(&lowering->builder, written);
    lowering->took_limits |= *value != written;
    if (*value == written) {
        const crk_symbolic *forms = lowering->forms.items + (operands - lowering->stack.items);
        const int32_t count = lowering->model->graph.count;
        lowering->form = crk_unfolded_apply(&lowering->unfolded, &lowering->builder, builtin,
                                            operands, forms, value);
        lowering->took_limits |= *value != written || lowering->model->graph.count != count;
        lowering->took_unfolded_limits |=
            *value != written && crk_is_undefined(&lowering->builder, written);
    }
}

static crk_status apply_builtin(crk_lowering *lowering, const crk_term *term,
                                const crk_expr *operands, crk_expr *value) {
    const crk_builtin *builtin = &crk_builtins[term->index];
    int32_t width = 0;
    CRK_TRY(common_width(lowering, term, operands, &width));
    *value = builtin->make(&lowering->builder, builtin->variant, operands);
    take_limits(lowering, builtin, operands, value);
    /* Simplification can drop a vector, as in v^0. */
    *value = crk_make_spread(&lowering->builder, *value, width);
    return CRK_OK;
}

static crk_expr time_here(crk_lowering *lowering) {
    return lowering->context.time != CRK_ABSENT
               ? lowering->context.time
               : crk_make_node(&lowering->builder, CRK_OP_TIME, 0, 0, NULL);
}

/* The nodes that were made since the last call belong to the current statement. */
static crk_status note_origins(const crk_lowering *lowering) {
    const crk_model *model = lowering->model;
    const int32_t statement =
        lowering->statement != NULL
            ? (int32_t)(lowering->statement - lowering->syntax->definitions.items)
            : CRK_ABSENT;
    while (model->statements->of_nodes.count < (size_t)model->graph.count) {
        CRK_TRY(CRK_PUSH(model->statements->of_nodes, statement));
    }
    return CRK_OK;
}

static crk_status keep_form(crk_lowering *lowering, const crk_definition *quantity) {
    const size_t index = (size_t)(quantity - lowering->syntax->definitions.items);
    const crk_symbolic none = CRK_ABSENT;
    while (lowering->quantity_forms.count <= index) {
        CRK_TRY(CRK_PUSH(lowering->quantity_forms, none));
    }
    lowering->quantity_forms.items[index] = lowering->form;
    return CRK_OK;
}

static crk_status lower_statement(crk_lowering *lowering, const crk_definition *definition,
                                  size_t frame, crk_expr *value) {
    const crk_definition *outer = lowering->statement;
    CRK_TRY(note_origins(lowering));
    lowering->statement = definition;
    CRK_TRY(crk_lower_terms(lowering, definition->first, definition->end, frame, value));
    CRK_TRY(note_origins(lowering));
    lowering->statement = outer;
    return crk_is_quantity(definition->role) ? keep_form(lowering, definition) : CRK_OK;
}

/* A name or a call, whose arguments start at `frame`. */
static crk_status apply_definition(crk_lowering *lowering, const crk_term *term, size_t frame,
                                   crk_expr *value) {
    crk_definition *definition = &lowering->syntax->definitions.items[term->index];
    switch (definition->role) {
    case CRK_ROLE_FUNCTION:
        return lower_statement(lowering, definition, frame, value);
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
        return apply_builtin(lowering, term, operands, value);
    case CRK_TERM_CALL:
        return apply_definition(lowering, term, start, value);
    case CRK_TERM_CONCAT:
        return crk_lower_concat(lowering, term, operands, value);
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
        *value = crk_make_constant(&lowering->builder, term->value);
        return CRK_OK;
    }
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
        form = &lowering->quantity_forms.items[term->index];
    } else if (term->kind == CRK_TERM_ARGUMENT) {
        form = &lowering->forms.items[frame + (size_t)term->index];
    } else if (term->kind != CRK_TERM_TIME) {
        return CRK_ABSENT;
    }
    if (*form == CRK_ABSENT) {
        *form = crk_unfolded_name(&lowering->unfolded, &lowering->builder, value);
    }
    return *form;
}

static crk_status push(crk_lowering *lowering, crk_expr value, crk_symbolic form) {
    lowering->forms.count = lowering->stack.count;
    CRK_TRY(CRK_PUSH(lowering->forms, form));
    return CRK_PUSH(lowering->stack, value);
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
        CRK_TRY(lowering->builder.status);
        lowering->form = form_of(lowering, term, frame, *value);
        lowering->stack.count = operands;
        CRK_TRY(push(lowering, *value, lowering->form));
        i += term->kind == CRK_TERM_SUM ? (size_t)term->index + 1 : 0;
    }
    lowering->stack.count--;
    lowering->depth--;
    return CRK_OK;
}

crk_status crk_lower_formula(crk_lowering *lowering, const crk_definition *definition,
                             crk_expr *value) {
    return lower_statement(lowering, definition, 0, value);
}

crk_status crk_lower_call(crk_lowering *lowering, const crk_definition *function,
                          const crk_expr *arguments, crk_expr *value) {
    const size_t frame = lowering->stack.count;
    for (int32_t i = 0; i < function->arity; i++) {
        CRK_TRY(push(lowering, arguments[i], CRK_ABSENT));
    }
    CRK_TRY(lower_statement(lowering, function, frame, value));
    lowering->stack.count = frame;
    return CRK_OK;
}
