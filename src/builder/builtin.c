#include "builder/builtin.h"

#include "graph/activation.h"

#include <string.h>

static crk_expr call(crk_builder *builder, int32_t function, const crk_expr *x) {
    return crk_make_call(builder, (crk_function)function, x[0]);
}

static crk_expr arithmetic(crk_builder *builder, int32_t op, const crk_expr *x) {
    crk_node node = {.op = (crk_op)op, .arity = op == CRK_OP_NEGATE ? 1 : op == CRK_OP_IF ? 3 : 2};
    memcpy(node.operands, x, (size_t)node.arity * sizeof *x);
    return crk_make_simplified(builder, node);
}

static crk_expr call2(crk_builder *builder, int32_t function, const crk_expr *x) {
    if (function == CRK_FUNCTION_pow) {
        return crk_make_power(builder, x[0], x[1]);
    }
    return crk_make_call2(builder, (crk_function)function, x[0], x[1]);
}

static crk_expr compare(crk_builder *builder, int32_t op, const crk_expr *x) {
    return crk_make_compare(builder, (crk_op)op, x[0], x[1]);
}

static crk_expr compare_reversed(crk_builder *builder, int32_t op, const crk_expr *x) {
    return crk_make_compare(builder, (crk_op)op, x[1], x[0]);
}

static crk_expr compare_zero_with(crk_builder *builder, int32_t op, const crk_expr *x) {
    return crk_make_compare(builder, (crk_op)op, CRK_ZERO, x[0]);
}

static crk_expr compare_negated(crk_builder *builder, int32_t op, const crk_expr *x) {
    return crk_make_subtract(builder, CRK_ONE, compare(builder, op, x));
}

/* `decided` is the value, 0 for & and 1 for |, with which the left side settles the result. */
static crk_expr logical(crk_builder *builder, int32_t decided, const crk_expr *x) {
    const crk_op op = crk_node_of(builder, x[1]).op;
    const bool boolean = op == CRK_OP_LESS || op == CRK_OP_LESS_EQUAL || op == CRK_OP_EQUAL;
    const crk_expr right = boolean ? x[1] : crk_make_if(builder, x[1], CRK_ONE, CRK_ZERO);
    return decided == 0 ? crk_make_if(builder, x[0], right, CRK_ZERO)
                        : crk_make_if(builder, x[0], CRK_ONE, right);
}

/* `if_less` is the operand, 0 for min and 1 for max, that is chosen if the first is the lesser. */
static crk_expr extreme(crk_builder *builder, int32_t if_less, const crk_expr *x) {
    return crk_make_if(builder, compare(builder, CRK_OP_LESS, x), x[if_less], x[1 - if_less]);
}

static crk_expr sign(crk_builder *builder, int32_t unused, const crk_expr *x) {
    (void)unused;
    return crk_make_sign(builder, x[0]);
}

static crk_expr call_mirrored(crk_builder *builder, int32_t function, const crk_expr *x) {
    const crk_expr negative = crk_make_negate(builder, x[0]);
    return crk_make_negate(builder, call(builder, function, &negative));
}

static crk_expr modulo(crk_builder *builder, int32_t function, const crk_expr *x) {
    const crk_expr rest = call2(builder, function, x);
    const crk_expr negative = crk_make_compare(builder, CRK_OP_LESS, rest, CRK_ZERO);
    return crk_make_if(builder, negative, crk_make_add(builder, rest, x[1]), rest);
}

const crk_builtin crk_builtins[] = {
    {"+", 2, CRK_OP_ADD, arithmetic},
    {"-", 2, CRK_OP_SUBTRACT, arithmetic},
    {"*", 2, CRK_OP_MULTIPLY, arithmetic},
    {"/", 2, CRK_OP_DIVIDE, arithmetic},
    {"~", 1, CRK_OP_NEGATE, arithmetic},
    {"^", 2, CRK_FUNCTION_pow, call2},
    {"<", 2, CRK_OP_LESS, compare},
    {"<=", 2, CRK_OP_LESS_EQUAL, compare},
    {">", 2, CRK_OP_LESS, compare_reversed},
    {">=", 2, CRK_OP_LESS_EQUAL, compare_reversed},
    {"==", 2, CRK_OP_EQUAL, compare},
    {"!=", 2, CRK_OP_EQUAL, compare_negated},
    {"&", 2, 0, logical},
    {"|", 2, 1, logical},
    {"not", 1, CRK_OP_EQUAL, compare_zero_with},
    {"if", 3, CRK_OP_IF, arithmetic},
    {"exp", 1, CRK_FUNCTION_exp, call},
    {"ln", 1, CRK_FUNCTION_log, call},
    {"log", 1, CRK_FUNCTION_log, call},
    {"log10", 1, CRK_FUNCTION_log10, call},
    {"sqrt", 1, CRK_FUNCTION_sqrt, call},
    {"sin", 1, CRK_FUNCTION_sin, call},
    {"cos", 1, CRK_FUNCTION_cos, call},
    {"tan", 1, CRK_FUNCTION_tan, call},
    {"asin", 1, CRK_FUNCTION_asin, call},
    {"acos", 1, CRK_FUNCTION_acos, call},
    {"atan", 1, CRK_FUNCTION_atan, call},
    {"atan2", 2, CRK_FUNCTION_atan2, call2},
    {"sinh", 1, CRK_FUNCTION_sinh, call},
    {"cosh", 1, CRK_FUNCTION_cosh, call},
    {"tanh", 1, CRK_FUNCTION_tanh, call},
    {"erf", 1, CRK_FUNCTION_erf, call},
    {"erfc", 1, CRK_FUNCTION_erfc, call},
    {"lgamma", 1, CRK_FUNCTION_lgamma, call},
    {"abs", 1, CRK_FUNCTION_fabs, call},
    {"flr", 1, CRK_FUNCTION_floor, call},
    {"ceil", 1, CRK_FUNCTION_floor, call_mirrored},
    {"mod", 2, CRK_FUNCTION_fmod, modulo},
    {"heav", 1, CRK_OP_LESS_EQUAL, compare_zero_with},
    {"sign", 1, 0, sign},
    {"min", 2, 0, extreme},
    {"max", 2, 1, extreme},
    /* A model may define the names from here on itself, so a new one breaks no model. */
    {"sigmoid", 1, CRK_SIGMOID, crk_make_activation},
    {"silu", 1, CRK_SILU, crk_make_activation},
    {"relu", 1, CRK_RELU, crk_make_activation},
    {"leaky_relu", 1, CRK_LEAKY_RELU, crk_make_activation},
    {"leaky_relu", 2, CRK_SLOPED_RELU, crk_make_activation},
    {"elu", 1, CRK_ELU, crk_make_activation},
    {"softplus", 1, CRK_SOFTPLUS, crk_make_activation},
    {"gelu", 1, CRK_GELU, crk_make_activation},
    {NULL, 0, 0, NULL},
};

const crk_builtin *crk_builtin_find(crk_word name, size_t count) {
    for (const crk_builtin *builtin = crk_builtins; builtin->name != NULL; builtin++) {
        if (crk_word_is(name, builtin->name)) {
            const crk_builtin *next = builtin + 1;
            return count > 0 && (size_t)next->arity == count && crk_word_is(name, next->name)
                       ? next
                       : builtin;
        }
    }
    return NULL;
}
