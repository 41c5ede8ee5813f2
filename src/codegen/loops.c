#include "codegen/loops.h"

#include <stdlib.h>
#include <string.h>

#include "base/error.h"

/* A set of signs. */
typedef unsigned char signs;
enum { POSITIVE = 1, NEGATIVE = 2, EITHER = 3 };

/* Each round takes one state off both ends of a chain. What is left of a longer one stays marked.
 */
enum { MOST_ROUNDS = 32 };

static signs product(signs a, signs b) {
    const signs opposite = (signs)((b & POSITIVE ? NEGATIVE : 0) | (b & NEGATIVE ? POSITIVE : 0));
    return (signs)((a & POSITIVE ? b : 0) | (a & NEGATIVE ? opposite : 0));
}

/* What a function multiplies a small argument by, or 0 if it does not vanish with it. */
static signs gain_of_call(crk_function function) {
    switch (function) {
    case CRK_FUNCTION_expm1:
    case CRK_FUNCTION_log1p:
    case CRK_FUNCTION_sin:
    case CRK_FUNCTION_tan:
    case CRK_FUNCTION_asin:
    case CRK_FUNCTION_atan:
    case CRK_FUNCTION_sinh:
    case CRK_FUNCTION_tanh:
    case CRK_FUNCTION_erf:
    case CRK_FUNCTION_sqrt:
    case CRK_FUNCTION_pow:
        return POSITIVE;
    case CRK_FUNCTION_fabs:
        return EITHER;
    default:
        return 0;
    }
}

/* The signs with which operand k is a factor of the node's terms, or 0 if it is none. */
static signs gain_of(const crk_node *node, int32_t k, const signs *values) {
    switch (node->op) {
    case CRK_OP_NEGATE:
        return NEGATIVE;
    case CRK_OP_SUBTRACT:
        return k == 0 ? POSITIVE : NEGATIVE;
    case CRK_OP_MULTIPLY:
        return values[node->operands[1 - k]];
    case CRK_OP_DIVIDE:
        return k == 0 ? values[node->operands[1]] : 0;
    case CRK_OP_IF:
        return k == 0 ? 0 : POSITIVE;
    case CRK_OP_CALL:
        return k == 0 ? gain_of_call((crk_function)node->index) : 0;
    case CRK_OP_LINEAR:
        return EITHER;
    case CRK_OP_ADD:
    case CRK_OP_CONCAT:
    case CRK_OP_SPREAD:
    case CRK_OP_SLICE:
        return POSITIVE;
    default:
        return 0;
    }
}

static signs through_operands(const crk_node *node, const signs *values, const signs *known) {
    signs found = 0;
    for (int32_t k = 0; k < node->arity; k++) {
        found |= product(known[node->operands[k]], gain_of(node, k, values));
    }
    return found;
}

static signs signs_of(const crk_node *node, const signs *values) {
    const crk_function function = (crk_function)node->index;
    switch (node->op) {
    case CRK_OP_CONSTANT:
        return node->value > 0 ? POSITIVE : node->value < 0 ? NEGATIVE : 0;
    case CRK_OP_CALL:
        return function == CRK_FUNCTION_exp || function == CRK_FUNCTION_sqrt ||
                       function == CRK_FUNCTION_pow || function == CRK_FUNCTION_fabs ||
                       function == CRK_FUNCTION_cosh
                   ? POSITIVE
                   : EITHER;
    case CRK_OP_ENTRY:
    case CRK_OP_TENSOR:
        return EITHER;
    default:
        return node->arity == 0 || crk_is_stepwise(node) ? POSITIVE
                                                         : through_operands(node, values, values);
    }
}

static bool is_assigned(const crk_model *model, const crk_node *node) {
    for (size_t i = 0; i < model->assignments.count && node->op == CRK_OP_PARAMETER; i++) {
        if (model->assignments.items[i].input == node->index) {
            return true;
        }
    }
    return false;
}

/* The states that a node is, if any. */
static crk_range states_of(const crk_node *node) {
    return (crk_range){node->index, node->op == CRK_OP_STATE    ? 1
                                    : node->op == CRK_OP_STATES ? node->width
                                                                : 0};
}

/* Unmarks the states that no marked one feeds. */
static void drop_unfed(const crk_model *model, const signs *values, signs *terms, bool *in_loop) {
    for (crk_expr x = 0; x < model->graph.count; x++) {
        const crk_range states = states_of(&model->graph.nodes[x]);
        terms[x] = through_operands(&model->graph.nodes[x], values, terms);
        for (int32_t i = states.low; i < states.low + states.count; i++) {
            terms[x] |= in_loop[i] ? POSITIVE : 0;
        }
    }
    for (size_t i = 0; i < model->state_count; i++) {
        in_loop[i] &= (terms[model->rates[i]] & POSITIVE) != 0;
    }
}

/* Unmarks the states that feed no marked one. */
static void drop_idle(const crk_model *model, const signs *values, signs *gains, bool *feeds,
                      bool *in_loop) {
    memset(gains, 0, (size_t)model->graph.count);
    memset(feeds, 0, model->state_count);
    for (size_t i = 0; i < model->state_count; i++) {
        gains[model->rates[i]] |= in_loop[i] ? POSITIVE : 0;
    }
    for (crk_expr x = model->graph.count - 1; x >= 0; x--) {
        const crk_node *node = &model->graph.nodes[x];
        const crk_range states = states_of(node);
        for (int32_t k = 0; k < node->arity; k++) {
            gains[node->operands[k]] |= product(gains[x], gain_of(node, k, values));
        }
        for (int32_t i = states.low; i < states.low + states.count; i++) {
            feeds[i] |= (gains[x] & POSITIVE) != 0;
        }
    }
    for (size_t i = 0; i < model->state_count; i++) {
        in_loop[i] &= feeds[i];
    }
}

crk_status crk_find_loops(const crk_model *model, bool *in_loop) {
    const size_t count = (size_t)model->graph.count;
    const size_t states = model->state_count;
    signs *values = calloc(2 * (count + states), 1);
    if (values == NULL) {
        return CRK_FAIL_MEMORY();
    }
    bool *before = (bool *)(values + 2 * count);
    for (size_t x = 0; x < count; x++) {
        const crk_node *node = &model->graph.nodes[x];
        values[x] = is_assigned(model, node) ? EITHER : signs_of(node, values);
    }
    memset(in_loop, true, states);
    for (int round = 0; round < MOST_ROUNDS && memcmp(before, in_loop, states) != 0; round++) {
        memcpy(before, in_loop, states);
        drop_unfed(model, values, values + count, in_loop);
        drop_idle(model, values, values + count, before + states, in_loop);
    }
    free(values);
    return CRK_OK;
}
