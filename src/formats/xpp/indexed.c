#include "formats/xpp/indexed.h"

#include "base/number.h"
#include "formats/xpp/syntax/numbering.h"

crk_status crk_lower_index(const crk_lowering *lowering, crk_word user, crk_expr formula,
                           int32_t *index) {
    enum { LARGEST = 1000000000 };
    const crk_node node = crk_node_of(lowering->nodes, formula);
    if (node.uses != 0) {
        const bool runs = (node.uses & (CRK_USES_STATE | CRK_USES_TIME)) != 0;
        return CRK_FAIL_AT(
            lowering->source, user.text,
            "the index of '%.*s' must be a constant, but depends on %s", CRK_WORD(user),
            runs ? "a state or t" : "a parameter or a vector; define it with 'number'");
    }
    if (!(fabs(node.value) <= LARGEST)) {
        return CRK_FAIL_AT(lowering->source, user.text,
                           "the index of '%.*s' is %s, but must be from -%d to %d", CRK_WORD(user),
                           crk_number_show(node.value).text, LARGEST, LARGEST);
    }
    *index = (int32_t)node.value;
    return CRK_OK;
}

crk_status crk_lower_sum(crk_lowering *lowering, const crk_term *term, size_t frame, crk_expr low,
                         crk_expr high, crk_expr *value) {
    const size_t body = (size_t)(term - lowering->syntax->terms.items) + 1;
    const crk_expr outer = lowering->context.counter;
    int32_t first = 0;
    int32_t last = 0;
    CRK_TRY(crk_lower_index(lowering, term->word, low, &first));
    CRK_TRY(crk_lower_index(lowering, term->word, high, &last));
    /* Spent at once, so that a long sum is refused before it is begun, and then given back. */
    const int64_t work = lowering->work;
    CRK_TRY(crk_lower_spend(lowering, term->word.text, fmax(0, 1.0 + last - first) * term->index));
    lowering->work = work;
    crk_expr total = CRK_ZERO;
    for (int32_t i = first; i <= last; i++) {
        lowering->context.counter = crk_make_constant(lowering->nodes, i);
        CRK_TRY(lowering->run(lowering, body, body + (size_t)term->index, frame, value));
        CRK_TRY(crk_lower_accumulate(lowering, term->word, *value, &total));
    }
    lowering->context.counter = outer;
    *value = total;
    return CRK_OK;
}

crk_status crk_lower_shift(crk_lowering *lowering, const crk_definition *base, int32_t offset,
                           const char *place, crk_expr *value) {
    static const char *const plurals[] = {"states", "fixed quantities", "parameters and numbers"};
    const crk_syntax *syntax = lowering->syntax;
    const crk_family family = crk_family_of(base->role);
    const int32_t count = (int32_t)syntax->families[family].count;
    const int32_t rank = base->rank + offset;
    if (rank < 0 || rank >= count) {
        return CRK_FAIL_AT(lowering->source, place,
                           "a shift of %d from '%.*s' leaves the %s, which reach from %d to %d",
                           offset, CRK_WORD(base->name), plurals[family], -base->rank,
                           count - 1 - base->rank);
    }
    return crk_lower_name(
        lowering, &syntax->definitions.items[syntax->families[family].items[rank]], place, value);
}

crk_status crk_lower_accumulate(crk_lowering *lowering, crk_word user, crk_expr term,
                                crk_expr *total) {
    if (crk_node_of(lowering->nodes, term).width > 0) {
        return CRK_FAIL_AT(lowering->source, user.text, "'%.*s' adds up scalars, not vectors",
                           CRK_WORD(user));
    }
    *total = crk_make_add(lowering->nodes, *total, term);
    return lowering->nodes->status;
}
