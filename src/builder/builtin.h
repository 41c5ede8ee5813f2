/* The operators and functions of the model language. */
#ifndef CRK_BUILDER_BUILTIN_H
#define CRK_BUILDER_BUILTIN_H

#include "graph/builder.h"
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

typedef enum crk_activation {
    CRK_SIGMOID,
    CRK_SILU,
    CRK_RELU,
    CRK_LEAKY_RELU,
    CRK_SLOPED_RELU, /* with the slope as its second operand */
    CRK_ELU,
    CRK_SOFTPLUS,
    CRK_GELU
} crk_activation;

crk_expr crk_make_activation(crk_builder *builder, int32_t activation, const crk_expr *x);

/* An operator or function by its spelling, or NULL. Negation is "~". */
const crk_builtin *crk_builtin_find(crk_word name);

/* Whether a model may not define this name. */
bool crk_builtin_reserves(crk_word name);

/* Why a call of this name, which is not built in or defined, is refused; or NULL. */
const char *crk_builtin_refusal(crk_word name);

#endif
