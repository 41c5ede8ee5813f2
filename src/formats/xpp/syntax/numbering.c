#include "formats/xpp/syntax/numbering.h"

#include <stdlib.h>

typedef enum mark { UNMARKED, ASSIGNED, REACHED } mark;

typedef struct search {
    crk_syntax *syntax;
    unsigned char *marks; /* [definitions] */
    CRK_LIST(int32_t) pending;
} search;

static crk_status reach(search *s, const crk_term *term) {
    if (!crk_term_names(term) || s->marks[term->index] != UNMARKED) {
        return CRK_OK;
    }
    crk_definition *definition = &s->syntax->definitions.items[term->index];
    s->marks[term->index] = REACHED;
    if (definition->role == CRK_ROLE_PARAMETER && !definition->element) {
        definition->role = CRK_ROLE_NUMBER;
        CRK_TRY(crk_source_warn(&s->syntax->source, definition->place,
                                "'%.*s' is used in an index or in the bounds of a sum, so it is "
                                "taken as a 'number' and cannot vary",
                                CRK_WORD(definition->name)));
    }
    return crk_is_inlined(definition->role) ? CRK_PUSH(s->pending, term->index) : CRK_OK;
}

/* How many of the term's last operands must be constants. */
static int32_t constant_operands(const crk_syntax *syntax, const crk_term *term) {
    if (term->kind == CRK_TERM_CALL) {
        return syntax->definitions.items[term->index].role == CRK_ROLE_SPECIAL ? 1 : 0;
    }
    return term->kind == CRK_TERM_SUM ? 2 : (term->kind == CRK_TERM_SHIFT ? 1 : 0);
}

static crk_status fix_parameters(search *s) {
    const crk_syntax *syntax = s->syntax;
    for (size_t i = 0; i < syntax->definitions.count; i++) {
        const crk_definition *assignment = &syntax->definitions.items[i];
        const int32_t target = assignment->role == CRK_ROLE_ASSIGNMENT
                                   ? crk_names_get(&syntax->names, assignment->name)
                                   : CRK_ABSENT;
        if (target != CRK_ABSENT) {
            s->marks[target] = ASSIGNED;
        }
    }
    /* Backwards, an operator comes before its operands. */
    int32_t owed = 0;
    for (size_t i = syntax->terms.count; i-- > 0;) {
        const crk_term *term = &syntax->terms.items[i];
        CRK_TRY(owed > 0 ? reach(s, term) : CRK_OK);
        owed = owed > 0 ? owed - 1 + term->arity : constant_operands(syntax, term);
    }
    while (s->pending.count > 0) {
        const crk_definition *used =
            &syntax->definitions.items[s->pending.items[--s->pending.count]];
        for (size_t i = used->first; i < used->end; i++) {
            CRK_TRY(reach(s, &syntax->terms.items[i]));
        }
    }
    return CRK_OK;
}

crk_family crk_family_of(crk_role role) {
    switch (role) {
    case CRK_ROLE_STATE:
        return CRK_FAMILY_STATES;
    case CRK_ROLE_FIXED:
        return CRK_FAMILY_FIXED;
    case CRK_ROLE_PARAMETER:
    case CRK_ROLE_NUMBER:
    case CRK_ROLE_DERIVED:
        return CRK_FAMILY_CONSTANTS;
    default:
        return CRK_FAMILY_NONE;
    }
}

crk_status crk_syntax_number(crk_syntax *syntax) {
    search s = {.syntax = syntax, .marks = calloc(syntax->definitions.count + 1, 1)};
    const crk_status status = s.marks != NULL ? fix_parameters(&s) : (crk_status)CRK_FAIL_MEMORY();
    free(s.marks);
    free(s.pending.items);
    CRK_TRY(status);
    for (int32_t i = 0; i < (int32_t)syntax->definitions.count; i++) {
        crk_definition *definition = &syntax->definitions.items[i];
        const crk_family family = crk_family_of(definition->role);
        definition->index = syntax->counts[definition->role]++;
        if (family != CRK_FAMILY_NONE) {
            definition->rank = (int32_t)syntax->families[family].count;
            CRK_TRY(CRK_PUSH(syntax->families[family], i));
        }
    }
    return CRK_OK;
}
