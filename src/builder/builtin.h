/* The operators and functions that formulas can use. */
#ifndef CRK_BUILDER_BUILTIN_H
#define CRK_BUILDER_BUILTIN_H

#include "graph/algebra.h"
#include "model/names.h"

typedef struct crk_builtin crk_builtin;

struct crk_builtin {
    const char *name;
    int32_t arity;
    int32_t variant; /* for `make`: a crk_function or a crk_op */
    crk_expr (*make)(crk_builder *builder, int32_t variant, const crk_expr *operands);
};

/* Ends in an entry without a name. The second form of a function follows its first. */
extern const crk_builtin crk_builtins[];

/* An operator or function by its spelling, or NULL. Negation is "~". Of two forms it gives the
 * first, unless the second takes `count` operands. */
const crk_builtin *crk_builtin_find(crk_word name, size_t count);

#endif
