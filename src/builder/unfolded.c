#include "builder/unfolded.h"

#include "graph/guard.h"
#include "graph/removable.h"

#include <stdlib.h>

/* Further from its 0/0, a formula as written loses no more than six digits. */
static const double NEAR_ZERO = 1e-6;

void crk_unfolded_free(crk_unfolded *unfolded) {
    crk_builder_free(&unfolded->builder);
    free(unfolded->graph.nodes);
    free(unfolded->counterparts.items);
}

static bool is_following(crk_unfolded *unfolded) {
    if (unfolded->builder.graph == NULL) {
        (void)crk_builder_start(&unfolded->builder, &unfolded->graph, "");
    }
    const crk_counterpart none = {CRK_ABSENT, false, false};
    while (unfolded->builder.status == CRK_OK &&
           unfolded->counterparts.count < (size_t)unfolded->graph.count) {
        unfolded->builder.status = CRK_PUSH(unfolded->counterparts, none);
    }
    return unfolded->builder.status == CRK_OK;
}

/* Signs move outwards, so a later node may have what is under the sign as its operand. */
static crk_symbolic pair_up(crk_unfolded *unfolded, const crk_builder *builder, crk_symbolic form,
                            crk_expr value, bool near_zero) {
    if (!is_following(unfolded) || unfolded->graph.nodes[form].op == CRK_OP_CONSTANT) {
        return CRK_ABSENT;
    }
    const crk_node node = crk_node_of(builder, value);
    near_zero |= node.op == CRK_OP_CONSTANT && fabs(node.value) < NEAR_ZERO;
    crk_counterpart *all = unfolded->counterparts.items;
    all[form] = (crk_counterpart){value, false, near_zero};
    const crk_node *sign = &unfolded->graph.nodes[form];
    if (sign->op == CRK_OP_NEGATE && all[sign->operands[0]].node == CRK_ABSENT) {
        all[sign->operands[0]] = (crk_counterpart){value, true, near_zero};
    }
    return form;
}

/* What moves stays apart from the parameters, which alone may be in the test of a guard. */
static crk_symbolic variable_for(crk_unfolded *unfolded, const crk_builder *builder, crk_expr value,
                                 int32_t serial) {
    const bool moves = crk_node_of(builder, value).uses & (CRK_USES_STATE | CRK_USES_TIME);
    const crk_op op = moves ? CRK_OP_STATE : CRK_OP_PARAMETER;
    return crk_make_shaped(&unfolded->builder,
                           (crk_node){.op = op, .index = value, .value = serial});
}

/* Two numbers that happen to be equal are still two variables, or any 0/0 of them would cancel. */
crk_symbolic crk_unfolded_name(crk_unfolded *unfolded, const crk_builder *builder, crk_expr value) {
    if (crk_node_of(builder, value).uses != 0 || !is_following(unfolded)) {
        return CRK_ABSENT;
    }
    const crk_symbolic variable = variable_for(unfolded, builder, value, unfolded->graph.count);
    return pair_up(unfolded, builder, variable, value, false);
}

/* Only the few nodes that one built-in or one limit makes lack a counterpart. */
static crk_expr carry_over(const crk_unfolded *unfolded, crk_builder *builder, crk_symbolic form) {
    const crk_node node = unfolded->graph.nodes[form];
    const crk_counterpart known = unfolded->counterparts.items[form];
    if (node.arity == 0) {
        return node.op == CRK_OP_CONSTANT ? crk_make_constant(builder, node.value) : node.index;
    }
    if (known.node != CRK_ABSENT) {
        return known.negated ? crk_make_negate(builder, known.node) : known.node;
    }
    crk_expr operands[3] = {CRK_ZERO, CRK_ZERO, CRK_ZERO};
    for (int32_t k = 0; k < node.arity; k++) {
        operands[k] = carry_over(unfolded, builder, node.operands[k]);
    }
    if (crk_is_guard(node)) {
        return crk_guard(builder, operands[0], (crk_forms){operands[1], operands[2]});
    }
    return node.op == CRK_OP_NEGATE
               ? crk_make_negate(builder, operands[0])
               : crk_make_node(builder, node.op, node.index, node.arity, operands);
}

crk_symbolic crk_unfolded_apply(crk_unfolded *unfolded, crk_builder *builder,
                                const crk_builtin *builtin, const crk_expr *operands,
                                const crk_symbolic *forms, crk_expr *value) {
    bool named = false;
    for (int32_t k = 0; k < builtin->arity; k++) {
        named |= forms[k] != CRK_ABSENT;
    }
    if (!named || !is_following(unfolded)) {
        return CRK_ABSENT;
    }
    crk_symbolic all[3] = {CRK_ZERO, CRK_ZERO, CRK_ZERO};
    bool near_zero = false;
    for (int32_t k = 0; k < builtin->arity; k++) {
        const crk_node node = crk_node_of(builder, operands[k]);
        if (forms[k] != CRK_ABSENT) {
            all[k] = forms[k];
            near_zero |= unfolded->counterparts.items[forms[k]].near_zero;
        } else {
            all[k] = node.uses == 0 ? crk_make_constant(&unfolded->builder, node.value)
                                    : variable_for(unfolded, builder, operands[k], 0);
        }
    }
    const crk_symbolic form = builtin->make(&unfolded->builder, builtin->variant, all);
    const crk_symbolic limit = near_zero ? crk_take_limits(&unfolded->builder, form) : form;
    if (limit != form && is_following(unfolded)) {
        *value = carry_over(unfolded, builder, limit);
    }
    return pair_up(unfolded, builder, limit, *value, near_zero);
}
