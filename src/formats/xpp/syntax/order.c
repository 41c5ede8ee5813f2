#include "formats/xpp/syntax/order.h"

#include <stdlib.h>

typedef enum progress { UNSEEN, OPEN, CLOSED } progress;

/* A definition in a depth-first search that keeps its stack here, so that a chain can be long. */
typedef struct visit {
    progress progress;
    int32_t caller;
    size_t next;   /* term */
    int64_t size;  /* in terms, with calls written out */
    int32_t depth; /* of its calls */
} visit;

/* Finds the size before anything is written out, so that a runaway is refused at once. */
static crk_status measure(const crk_syntax *syntax, visit *visits, int32_t index, int64_t *total) {
    const crk_definition *definition = &syntax->definitions.items[index];
    visit *own = &visits[index];
    for (size_t i = definition->first; i < definition->end; i++) {
        const crk_term *term = &syntax->terms.items[i];
        own->size++;
        if (term->kind == CRK_TERM_CALL) {
            const visit *callee = &visits[term->index];
            own->size += callee->size;
            own->depth = callee->depth >= own->depth ? callee->depth + 1 : own->depth;
        }
    }
    *total += definition->arity > 0 ? 0 : own->size;
    if (own->depth > CRK_MAX_CALL_DEPTH) {
        return CRK_FAIL_AT(&syntax->source, definition->place,
                           "functions call each other deeper than the limit of %d",
                           CRK_MAX_CALL_DEPTH);
    }
    if (own->size > CRK_MAX_EXPANSION || *total > CRK_MAX_EXPANSION) {
        return CRK_FAIL_AT(&syntax->source, definition->place,
                           "with its functions written out, the model exceeds the limit of %d "
                           "terms; give repeated calls a name",
                           CRK_MAX_EXPANSION);
    }
    return CRK_OK;
}

static crk_status fail_cycle(const crk_syntax *syntax, const crk_term *use, int32_t user) {
    const crk_word name = syntax->definitions.items[user].name;
    if (use->index == user) {
        return CRK_FAIL_AT(&syntax->source, use->word.text, "'%.*s' is defined in terms of itself",
                           CRK_WORD(name));
    }
    return CRK_FAIL_AT(&syntax->source, use->word.text,
                       "'%.*s' and '%.*s' are defined in terms of each other; break the cycle",
                       CRK_WORD(name), CRK_WORD(use->word));
}

static crk_status search(crk_syntax *syntax, visit *visits, int32_t at, int64_t *total) {
    const crk_definition *definitions = syntax->definitions.items;
    visits[at] = (visit){OPEN, CRK_ABSENT, definitions[at].first, 0, 0};
    while (at != CRK_ABSENT) {
        if (visits[at].next == definitions[at].end) {
            CRK_TRY(measure(syntax, visits, at, total));
            CRK_TRY(crk_is_quantity(definitions[at].role) ? CRK_PUSH(syntax->order, at) : CRK_OK);
            visits[at].progress = CLOSED;
            at = visits[at].caller;
            continue;
        }
        const crk_term *term = &syntax->terms.items[visits[at].next++];
        if (!crk_term_names(term) || !crk_is_inlined(definitions[term->index].role) ||
            visits[term->index].progress == CLOSED) {
            continue;
        }
        if (visits[term->index].progress == OPEN) {
            return fail_cycle(syntax, term, at);
        }
        visits[term->index] = (visit){OPEN, at, definitions[term->index].first, 0, 0};
        at = term->index;
    }
    return CRK_OK;
}

/* The quantities start the searches, so that defaults have no say in the order, and so that a shift
 * finds those of earlier lines lowered. */
static crk_status search_all(crk_syntax *syntax, visit *visits) {
    int64_t total = 0;
    for (int pass = 0; pass < 2; pass++) {
        for (size_t i = 0; i < syntax->definitions.count; i++) {
            if (visits[i].progress == UNSEEN &&
                (pass == 1 || crk_is_quantity(syntax->definitions.items[i].role))) {
                CRK_TRY(search(syntax, visits, (int32_t)i, &total));
            }
        }
    }
    return CRK_OK;
}

crk_status crk_syntax_order(crk_syntax *syntax) {
    visit *visits = calloc(syntax->definitions.count + 1, sizeof *visits);
    const crk_status status =
        visits != NULL ? search_all(syntax, visits) : (crk_status)CRK_FAIL_MEMORY();
    free(visits);
    return status;
}
