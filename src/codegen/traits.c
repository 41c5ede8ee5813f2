#include "codegen/traits.h"

#include <stdlib.h>

#include "base/error.h"

static crk_linearity higher(crk_linearity a, crk_linearity b) {
    return a > b ? a : b;
}

/* Of something of this kind, scaled or chosen by `factor`. */
static crk_linearity scaled(crk_linearity kind, const crk_node *factor) {
    return factor->uses & CRK_USES_STATE  ? CRK_NONLINEAR
           : factor->uses & CRK_USES_TIME ? higher(kind, CRK_AFFINE_IN_TIME)
                                          : kind;
}

static crk_linearity linearity_of(const crk_node *nodes, const crk_linearity *known, crk_expr node) {
    const crk_node *at = &nodes[node];
    if ((at->uses & CRK_USES_STATE) == 0) {
        return CRK_STATELESS;
    }
    crk_linearity kind = CRK_AFFINE;
    for (int32_t k = 0; k < at->arity; k++) {
        kind = higher(kind, known[at->operands[k]]);
    }
    switch (at->op) {
    case CRK_OP_MULTIPLY:
        return scaled(kind, &nodes[at->operands[known[at->operands[0]] != CRK_STATELESS]]);
    case CRK_OP_DIVIDE:
        return scaled(kind, &nodes[at->operands[1]]);
    case CRK_OP_IF:
        return scaled(kind, &nodes[at->operands[0]]);
    case CRK_OP_STATE:
    case CRK_OP_STATES:
    case CRK_OP_NEGATE:
    case CRK_OP_ADD:
    case CRK_OP_SUBTRACT:
    case CRK_OP_LINEAR:
    case CRK_OP_CONCAT:
    case CRK_OP_SPREAD:
    case CRK_OP_SLICE:
        return kind;
    default:
        return CRK_NONLINEAR;
    }
}

crk_status crk_traits_find(const crk_model *model, crk_traits *traits) {
    *traits = (crk_traits){0};
    crk_linearity *known = calloc((size_t)model->graph.count, sizeof *known);
    if (known == NULL) {
        return CRK_FAIL_MEMORY();
    }
    for (crk_expr node = 0; node < model->graph.count; node++) {
        known[node] = linearity_of(model->graph.nodes, known, node);
    }
    for (size_t i = 0; i < model->state_count; i++) {
        traits->rates = higher(traits->rates, known[model->rates[i]]);
    }
    free(known);
    return CRK_OK;
}
