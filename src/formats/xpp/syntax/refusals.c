#include "formats/xpp/syntax/refusals.h"

#include "builder/builtin.h"

/* XPPAUT's manual lists ceil but the program lacks it, as it does the activations, so its models
 * may define their own. So may those that were written for a version without lgamma or a later
 * function. */
bool crk_builtin_reserves(crk_word name) {
    const crk_builtin *builtin = crk_builtin_find(name, 0);
    const crk_builtin *first_free = crk_builtin_find(crk_word_of("sigmoid"), 0);
    return crk_word_is(name, "t") || crk_word_is(name, "pi") || crk_word_is(name, "then") ||
           crk_word_is(name, "else") ||
           (builtin != NULL && builtin < first_free && !crk_word_is(name, "ceil") &&
            !crk_word_is(name, "lgamma"));
}

const char *crk_builtin_refusal(crk_word name) {
    static const char *const refusals[][2] = {
        {"ran", CRK_NOISE "; a table's own formula may use it"},
        {"normal", CRK_NOISE},
        {"poisson", CRK_NOISE},
        {"delay", CRK_DELAY},
        {"del_shft", CRK_DELAY},
        {"sum", "is written sum(first,last)of(formula)"},
        {"ishift", CRK_UNSUPPORTED},
        {"besselj", CRK_UNSUPPORTED},
        {"bessely", CRK_UNSUPPORTED},
        {"besseli", CRK_UNSUPPORTED},
        {"hom_bcs", CRK_UNSUPPORTED},
        {"linear", CRK_NEEDS_NAME},
        {"matvec", CRK_NEEDS_NAME},
        {"tensor", CRK_NEEDS_NAME},
    };
    for (size_t i = 0; i < sizeof refusals / sizeof *refusals; i++) {
        if (crk_word_is(name, refusals[i][0])) {
            return refusals[i][1];
        }
    }
    return NULL;
}
