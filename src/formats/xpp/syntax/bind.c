#include "formats/xpp/syntax/bind.h"

#include "base/comma.h"
#include "base/suggest.h"
#include "formats/xpp/syntax/numbering.h"
#include "formats/xpp/syntax/refusals.h"
#include "model/model.h"

#include <stdio.h>

enum { CALLABLE = 1U << CRK_ROLE_TABLE | 1U << CRK_ROLE_SPECIAL | 1U << CRK_ROLE_FUNCTION };

crk_definition *crk_syntax_find(const crk_syntax *syntax, crk_word name) {
    const int32_t found = crk_names_get(&syntax->names, name);
    return found != CRK_ABSENT ? &syntax->definitions.items[found] : NULL;
}

crk_definition *crk_syntax_element(const crk_syntax *syntax, crk_word name, int32_t number) {
    char spelling[CRK_MAX_NAME_BYTES + sizeof "-2147483648"];
    (void)snprintf(spelling, sizeof spelling, "%.*s%d", CRK_WORD(name), number);
    return crk_syntax_find(syntax, crk_word_of(spelling));
}

bool crk_syntax_sets_array(const crk_syntax *syntax, const crk_definition *definition) {
    if (definition->role != CRK_ROLE_INITIAL || definition->range.count == 0) {
        return false;
    }
    const crk_definition *whole = crk_syntax_find(syntax, definition->name);
    return whole == NULL ||
           ((whole->role != CRK_ROLE_VECTOR || whole[1].role != CRK_ROLE_STATE) &&
            crk_syntax_element(syntax, definition->name, definition->range.low) != NULL);
}

static crk_status fail_unknown_element(const crk_syntax *syntax, crk_word name, int32_t number,
                                       const char *what) {
    return CRK_FAIL_AT(&syntax->source, name.text, "unknown %s '%.*s%d'", what, CRK_WORD(name),
                       number);
}

static crk_status fail_unknown(const crk_syntax *syntax, crk_word name, const char *what,
                               unsigned roles) {
    crk_suggestion near = crk_suggest_start(name.text, (size_t)name.length);
    for (size_t i = 0; i < syntax->definitions.count; i++) {
        const crk_definition *other = &syntax->definitions.items[i];
        if (other->role == CRK_ROLE_AUX && (roles & 1U << CRK_ROLE_FIXED) != 0 &&
            crk_word_equals(other->name, name)) {
            return CRK_FAIL_AT(&syntax->source, name.text,
                               "'%.*s' is an aux output, which formulas cannot use; define "
                               "%.*s=... and write aux %.*s=%.*s",
                               CRK_WORD(name), CRK_WORD(name), CRK_WORD(name), CRK_WORD(name));
        }
        if ((roles & 1U << other->role) != 0) {
            crk_suggest_consider(&near, other->name.text, (size_t)other->name.length);
        }
    }
    for (const crk_builtin *b = crk_builtins; roles == CALLABLE && b->name; b++) {
        if (b->name[0] >= 'a' && b->name[0] <= 'z') {
            crk_suggest_consider(&near, b->name, (size_t)crk_word_of(b->name).length);
        }
    }
    if (near.best == NULL) {
        return CRK_FAIL_AT(&syntax->source, name.text, "unknown %s '%.*s'", what, CRK_WORD(name));
    }
    return CRK_FAIL_AT(&syntax->source, name.text, "unknown %s '%.*s'; did you mean '%.*s'?", what,
                       CRK_WORD(name), (int)near.best_length, near.best);
}

/* NULL, or the first among the arguments of the call that begins here. */
static const char *find_decimal_comma(const char *call) {
    int depth = 0;
    for (const char *at = call; *at != '\0' && *at != '\n' && (*at != ')' || depth > 1); at++) {
        depth += (*at == '(') - (*at == ')');
        if (depth == 1 && crk_comma_is_decimal(call, at)) {
            return at;
        }
    }
    return NULL;
}

static crk_status bind_call(const crk_syntax *syntax, const crk_definition *user, crk_term *term) {
    const crk_word name = term->word;
    const int32_t found = crk_names_get(&syntax->names, name);
    const crk_builtin *builtin = crk_builtin_find(name, (size_t)term->arity);
    int32_t arity = 0;
    if (found != CRK_ABSENT) {
        term->index = found;
        arity = syntax->definitions.items[found].arity;
    } else if (crk_word_is(name, "shift")) {
        term->kind = CRK_TERM_SHIFT;
        arity = 2;
    } else if (crk_word_is(name, "ran") && user->role == CRK_ROLE_TABLE) {
        term->kind = CRK_TERM_DRAW;
        arity = 1;
    } else if (builtin != NULL) {
        term->kind = CRK_TERM_BUILTIN;
        term->index = (int32_t)(builtin - crk_builtins);
        arity = builtin->arity;
    } else if (crk_word_is(name, "concat")) {
        term->kind = CRK_TERM_CONCAT;
        return CRK_OK;
    } else if (crk_builtin_refusal(name) != NULL) {
        return CRK_FAIL_AT(&syntax->source, name.text, "'%.*s' %s", CRK_WORD(name),
                           crk_builtin_refusal(name));
    } else {
        return fail_unknown(syntax, name, "function", CALLABLE);
    }
    if (arity == 0) {
        return CRK_FAIL_AT(&syntax->source, name.text,
                           "'%.*s' is not a function; write a product with '*'", CRK_WORD(name));
    }
    if (arity != term->arity) {
        const char *comma = term->arity > arity ? find_decimal_comma(name.text) : NULL;
        return CRK_FAIL_AT(&syntax->source, name.text, "'%.*s' takes %d argument%s, not %d%s%s",
                           CRK_WORD(name), arity, arity == 1 ? "" : "s", term->arity,
                           comma != NULL ? "; " : "",
                           comma != NULL ? crk_comma_advise(name.text, comma).text : "");
    }
    return CRK_OK;
}

static crk_status bind_reference(const crk_syntax *syntax, crk_term *term) {
    term->index = crk_names_get(&syntax->names, term->word);
    return term->index != CRK_ABSENT
               ? CRK_OK
               : fail_unknown(syntax, term->word, "name", (1U << CRK_ROLE_AUX) - 1);
}

static crk_status bind_name(const crk_syntax *syntax, crk_term *term) {
    const crk_word name = term->word;
    const crk_definition *found = crk_syntax_find(syntax, name);
    const bool measured = found != NULL && found->role == CRK_ROLE_TABLE &&
                          crk_is_measured(syntax->tables.items[found->variant].kind);
    if (found == NULL ? crk_builtin_find(name, 0) != NULL : found->arity > 0 && !measured) {
        return CRK_FAIL_AT(&syntax->source, name.text,
                           "'%.*s' is a function; give its arguments in parentheses",
                           CRK_WORD(name));
    }
    if (found == NULL) {
        return fail_unknown(syntax, name, "name", (1U << CRK_ROLE_SPECIAL) - 1);
    }
    term->index = (int32_t)(found - syntax->definitions.items);
    return CRK_OK;
}

static bool has_one_index(const crk_syntax *syntax, size_t term) {
    return term + 1 < syntax->terms.count && syntax->terms.items[term + 1].kind == CRK_TERM_SLICE &&
           syntax->terms.items[term + 1].value == 1;
}

/* Whether any formula can have a vector as its value. */
static bool computes_vectors(const crk_syntax *syntax) {
    for (size_t i = 0; i < syntax->terms.count; i++) {
        const crk_term *term = &syntax->terms.items[i];
        const crk_definition *named =
            term->kind == CRK_TERM_NAME ? crk_syntax_find(syntax, term->word) : NULL;
        if (term->kind == CRK_TERM_CONCAT || term->kind >= CRK_TERM_LINEAR ||
            (named != NULL && named->role == CRK_ROLE_VECTOR && !has_one_index(syntax, i))) {
            return true;
        }
    }
    return false;
}

/* x[3] is the name x3, unless x may be a computed vector. */
static crk_status bind_indexed(const crk_syntax *syntax, crk_term *term, bool vectors) {
    const crk_definition *whole = crk_syntax_find(syntax, term->word);
    const crk_definition *element = crk_syntax_element(syntax, term->word, term[1].index);
    if (whole == NULL && element == NULL) {
        return fail_unknown_element(syntax, term->word, term[1].index, "name");
    }
    if (element == NULL || element->arity > 0 ||
        (vectors && whole != NULL && crk_is_quantity(whole->role))) {
        return bind_name(syntax, term);
    }
    term->index = (int32_t)(element - syntax->definitions.items);
    term[1].kind = CRK_TERM_SAME;
    return CRK_OK;
}

/* `term->index` is the position of the first argument, which is bound by now. */
static crk_status bind_shift(const crk_syntax *syntax, crk_term *term) {
    crk_term *base = &syntax->terms.items[term->index];
    const bool named = base->kind == CRK_TERM_NAME &&
                       (term->value == 1 || (term->value == 2 && base[1].kind == CRK_TERM_SAME));
    if (!named || crk_family_of(syntax->definitions.items[base->index].role) == CRK_FAMILY_NONE) {
        return CRK_FAIL_AT(&syntax->source, term->word.text,
                           "'shift' takes first the name of one state, parameter or fixed "
                           "quantity, as in shift(u0,i')");
    }
    base->kind = CRK_TERM_BASE;
    term->index = base->index;
    return CRK_OK;
}

static crk_status bind_names(const crk_syntax *syntax) {
    const bool vectors = computes_vectors(syntax);
    for (size_t i = 0; i < syntax->terms.count; i++) {
        crk_term *term = &syntax->terms.items[i];
        if (term->kind == CRK_TERM_NAME) {
            CRK_TRY(has_one_index(syntax, i) ? bind_indexed(syntax, term, vectors)
                                             : bind_name(syntax, term));
        } else if (term->kind == CRK_TERM_REFERENCE) {
            CRK_TRY(bind_reference(syntax, term));
        } else if (term->kind == CRK_TERM_SHIFT) {
            CRK_TRY(bind_shift(syntax, term));
        }
    }
    return CRK_OK;
}

static crk_status check_state(const crk_syntax *syntax, const crk_definition *state,
                              const char *place) {
    if (state[state->role == CRK_ROLE_VECTOR ? 1 : 0].role != CRK_ROLE_STATE) {
        return CRK_FAIL_AT(&syntax->source, place,
                           "'%.*s' has no differential equation, so it takes no initial value",
                           CRK_WORD(state->name));
    }
    return CRK_OK;
}

static crk_status check_initial(const crk_syntax *syntax, const crk_definition *initial) {
    const crk_word name = initial->name;
    if (!crk_syntax_sets_array(syntax, initial)) {
        const crk_definition *state = crk_syntax_find(syntax, name);
        return state != NULL ? check_state(syntax, state, name.text)
                             : fail_unknown(syntax, name, "state", 1U << CRK_ROLE_STATE);
    }
    for (int32_t i = initial->range.low; i < initial->range.low + initial->range.count; i++) {
        const crk_definition *state = crk_syntax_element(syntax, name, i);
        CRK_TRY(state != NULL && state->role != CRK_ROLE_VECTOR
                    ? check_state(syntax, state, name.text)
                    : fail_unknown_element(syntax, name, i, "state"));
    }
    return CRK_OK;
}

static crk_status check_assignment(const crk_syntax *syntax, crk_word name) {
    const crk_definition *target = crk_syntax_find(syntax, name);
    if (target == NULL) {
        return crk_word_is(name, "arret") || crk_word_is(name, "out_put") ||
                       crk_word_is(name, "no_interp")
                   ? CRK_OK
                   : fail_unknown(syntax, name, "state or parameter",
                                  1U << CRK_ROLE_STATE | 1U << CRK_ROLE_PARAMETER);
    }
    if (target->role != CRK_ROLE_STATE && target->role != CRK_ROLE_PARAMETER) {
        return CRK_FAIL_AT(&syntax->source, name.text,
                           "an event cannot assign '%.*s'; it assigns single states and parameters",
                           CRK_WORD(name));
    }
    return CRK_OK;
}

/* Calls come first: that a model is not an ODE explains more than the names that follow from it. */
crk_status crk_syntax_bind(crk_syntax *syntax) {
    for (size_t i = 0; i < syntax->definitions.count; i++) {
        const crk_definition *user = &syntax->definitions.items[i];
        for (size_t k = user->first; k < user->end; k++) {
            crk_term *term = &syntax->terms.items[k];
            CRK_TRY(term->kind == CRK_TERM_CALL ? bind_call(syntax, user, term) : CRK_OK);
        }
    }
    CRK_TRY(bind_names(syntax));
    for (size_t i = 0; i < syntax->definitions.count; i++) {
        const crk_definition *definition = &syntax->definitions.items[i];
        if (definition->role == CRK_ROLE_INITIAL) {
            CRK_TRY(check_initial(syntax, definition));
        } else if (definition->role == CRK_ROLE_ASSIGNMENT) {
            CRK_TRY(check_assignment(syntax, definition->name));
        }
    }
    return CRK_OK;
}
