#include "formats/xpp/special.h"

#include "formats/xpp/indexed.h"
#include "formats/xpp/lookup.h"
#include "formats/xpp/syntax/numbering.h"

#include <stdlib.h>

typedef struct coupling {
    crk_coupling kind;
    int32_t outputs;
    int32_t span; /* the terms of each sum */
    const crk_definition *weights;
    const crk_definition *indices; /* NULL unless it is sparse */
    const crk_definition *sources;
    const crk_definition *targets; /* these two are NULL without a function */
    const crk_definition *function;
} coupling;

static coupling coupling_of(const crk_syntax *syntax, const crk_definition *special) {
    const crk_definition *all = syntax->definitions.items;
    const crk_term *terms = &syntax->terms.items[special->first];
    const crk_coupling kind = (crk_coupling)special->variant;
    const int32_t first = (int32_t)terms[0].value;
    const int32_t second = (int32_t)terms[1].value;
    const size_t sources = kind == CRK_SPARSE ? 4 : 3;
    const bool applies = special->end - special->first > sources + 1;
    return (coupling){
        .kind = kind,
        .outputs = kind == CRK_DENSE ? second : first,
        .span = kind == CRK_DENSE ? first : (kind == CRK_SPARSE ? second : 2 * second + 1),
        .weights = &all[terms[2].index],
        .indices = kind == CRK_SPARSE ? &all[terms[3].index] : NULL,
        .sources = &all[terms[sources].index],
        .targets = applies ? &all[terms[sources + 1].index] : NULL,
        .function = applies ? &all[terms[sources + 2].index] : NULL,
    };
}

static crk_status check_table(const crk_lowering *lowering, const crk_definition *special,
                              const crk_definition *table, int64_t needed) {
    const crk_lookup *lookup =
        table->role == CRK_ROLE_TABLE ? &lowering->model->lookups.items[table->variant] : NULL;
    if (lookup == NULL || lookup->points < needed) {
        return CRK_FAIL_AT(lowering->source, special->place,
                           "'%.*s' needs '%.*s' to be a table of at least %lld points",
                           CRK_WORD(special->name), CRK_WORD(table->name), (long long)needed);
    }
    return CRK_OK;
}

static crk_status check_array(const crk_lowering *lowering, const crk_definition *special,
                              const crk_definition *first) {
    if (first != NULL && crk_family_of(first->role) == CRK_FAMILY_NONE) {
        return CRK_FAIL_AT(lowering->source, special->place,
                           "'%.*s' needs '%.*s' to be the first state, parameter or fixed quantity "
                           "of an array",
                           CRK_WORD(special->name), CRK_WORD(first->name));
    }
    return CRK_OK;
}

crk_status crk_lower_check_special(const crk_lowering *lowering, const crk_definition *special) {
    const coupling c = coupling_of(lowering->syntax, special);
    const int64_t points = (int64_t)c.span * (c.kind <= CRK_PERIODIC ? 1 : c.outputs);
    CRK_TRY(check_table(lowering, special, c.weights, points));
    CRK_TRY(c.indices != NULL ? check_table(lowering, special, c.indices, points) : CRK_OK);
    CRK_TRY(check_array(lowering, special, c.sources));
    CRK_TRY(check_array(lowering, special, c.targets));
    if (c.function != NULL && (c.function->role != CRK_ROLE_FUNCTION || c.function->arity != 2)) {
        return CRK_FAIL_AT(lowering->source, special->place,
                           "'%.*s' needs '%.*s' to be a function of two arguments",
                           CRK_WORD(special->name), CRK_WORD(c.function->name));
    }
    if (c.kind == CRK_EVEN && c.span / 2 > c.outputs) {
        return CRK_FAIL_AT(lowering->source, special->place,
                           "'%.*s' reaches %d elements to each side, but has only %d to reflect",
                           CRK_WORD(special->name), c.span / 2, c.outputs);
    }
    return CRK_OK;
}

/* The element that a convolution takes for number `at`, or a negative number for none. */
static int32_t fold(const coupling *c, int32_t at) {
    const int32_t count = c->outputs;
    if (c->kind == CRK_PERIODIC) {
        return (at % count + count) % count;
    }
    if (c->kind == CRK_CUT_OFF) {
        return at < count ? at : -1;
    }
    at = abs(at);
    return at < count ? at : (count > 1 ? abs(2 * count - 2 - at) : 0);
}

static crk_status find_source(crk_lowering *lowering, const coupling *c, crk_word user,
                              int32_t output, int32_t i, int32_t *source) {
    if (c->indices == NULL) {
        *source = c->kind == CRK_DENSE ? i : fold(c, output + i - c->span / 2);
        return CRK_OK;
    }
    crk_expr index = CRK_ZERO;
    CRK_TRY(crk_lower_point(lowering, c->indices, output * c->span + i, &index));
    return crk_lower_index(lowering, user, index, source);
}

static crk_status add_term(crk_lowering *lowering, const coupling *c, crk_word user, int32_t output,
                           int32_t i, crk_expr *total) {
    crk_expr weight = CRK_ZERO;
    int32_t source = 0;
    CRK_TRY(crk_lower_point(lowering, c->weights,
                            c->kind <= CRK_PERIODIC ? i : output * c->span + i, &weight));
    CRK_TRY(find_source(lowering, c, user, output, i, &source));
    /* Leaving out the zeros keeps the Jacobian of a sparse network sparse. */
    if (weight == CRK_ZERO || source < 0) {
        return CRK_OK;
    }
    crk_expr pair[2] = {CRK_ZERO, CRK_ZERO};
    CRK_TRY(crk_lower_shift(lowering, c->sources, source, user.text, &pair[0]));
    crk_expr value = pair[0];
    if (c->function != NULL) {
        CRK_TRY(crk_lower_shift(lowering, c->targets, output, user.text, &pair[1]));
        const size_t frame = lowering->stack.count;
        CRK_TRY(crk_lower_push(lowering, pair[0], CRK_ABSENT));
        CRK_TRY(crk_lower_push(lowering, pair[1], CRK_ABSENT));
        CRK_TRY(crk_lower_formula(lowering, c->function, frame, &value));
        lowering->stack.count = frame;
    }
    return crk_lower_accumulate(lowering, user, crk_make_multiply(lowering->nodes, weight, value),
                                total);
}

crk_status crk_lower_special(crk_lowering *lowering, const crk_term *term, crk_expr argument,
                             crk_expr *value) {
    const coupling c =
        coupling_of(lowering->syntax, &lowering->syntax->definitions.items[term->index]);
    const bool assigning = lowering->context.assigning;
    int32_t output = 0;
    CRK_TRY(crk_lower_index(lowering, term->word, argument, &output));
    if (output < 0 || output >= c.outputs) {
        return CRK_FAIL_AT(lowering->source, term->word.text,
                           "'%.*s' has the elements 0 to %d, but no element %d",
                           CRK_WORD(term->word), c.outputs - 1, output);
    }
    CRK_TRY(crk_lower_spend(lowering, term->word.text, c.span));
    lowering->context.assigning = false;
    crk_expr total = CRK_ZERO;
    for (int32_t i = 0; i < c.span; i++) {
        CRK_TRY(add_term(lowering, &c, term->word, output, i, &total));
    }
    lowering->context.assigning = assigning;
    *value = total;
    return CRK_OK;
}
