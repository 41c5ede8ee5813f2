/* Cancelling is an identity only of finite numbers: x/(1 - exp(-x/k)) is a ramp for k = 0, but
 * k bernoulli(-x/k) is 0 times infinity. A guard is a choice that goes back to the formula as it is
 * written for such members. */
#ifndef CRK_GRAPH_GUARD_H
#define CRK_GRAPH_GUARD_H

#include "graph/cancel.h"

typedef struct crk_forms {
    crk_expr written;
    crk_expr limit;
} crk_forms;

/* A bound on |x| if all in it that moves were 1. It has only parameters in it. */
crk_expr crk_coefficient_sum(crk_builder *builder, crk_expr x);

/* The written form where the condition holds, and else the one with the limit. */
crk_expr crk_guard(crk_builder *builder, crk_expr condition, crk_forms forms);

/* The written form where a coefficient or a divisor could make u overflow, or the product of as
 * many like it as there are `ratios`. */
crk_expr crk_guard_overflow(crk_builder *builder, crk_difference u, int ratios, crk_forms forms);

/* The `index` of a guard's CRK_OP_IF. That of any other is 0. */
enum { CRK_GUARD_INDEX = 1 };

static inline bool crk_is_guard(crk_node node) {
    return node.op == CRK_OP_IF && node.index == CRK_GUARD_INDEX;
}

#endif
