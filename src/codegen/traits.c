#include "codegen/traits.h"

#include <stdlib.h>

#include "base/error.h"
#include "graph/ratios.h"

static crk_linearity higher(crk_linearity a, crk_linearity b) {
    return a > b ? a : b;
}

/* Of something of this kind, scaled or chosen by `factor`. */
static crk_linearity scaled(crk_linearity kind, const crk_node *factor) {
    return factor->uses & CRK_USES_STATE  ? CRK_NONLINEAR
           : factor->uses & CRK_USES_TIME ? higher(kind, CRK_AFFINE_IN_TIME)
                                          : kind;
}

static crk_linearity linearity_of(const crk_node *nodes, const crk_linearity *known,
                                  crk_expr node) {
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

bool crk_is_exponential(const crk_node *node) {
    return node->op == CRK_OP_CALL &&
           (node->index == CRK_FUNCTION_exp || node->index == CRK_FUNCTION_expm1 ||
            node->index == CRK_FUNCTION_tanh);
}

/* Whether a node can make a bump whose tails are too small for any error estimate to see. */
static bool has_flat_tails(const crk_node *node) {
    return crk_is_exponential(node) || crk_calls_ratio(node) ||
           (node->op == CRK_OP_CALL &&
            (node->index == CRK_FUNCTION_cosh || node->index == CRK_FUNCTION_erf ||
             node->index == CRK_FUNCTION_erfc));
}

/* Whether the time moves a node between the switches that the kernel finds. */
static bool drifts(const crk_node *at, const bool *known) {
    bool found = at->op == CRK_OP_TIME;
    for (int32_t k = 0; k < at->arity; k++) {
        found |= known[at->operands[k]];
    }
    return found && at->width == 0 && !(crk_is_stepwise(at) && (at->uses & CRK_USES_STATE) == 0);
}

static bool is_unlocated_jump(const crk_model *model, const crk_node *node) {
    const bool compares = node->op == CRK_OP_LESS || node->op == CRK_OP_LESS_EQUAL;
    const bool wraps = node->op == CRK_OP_CALL && node->index == CRK_FUNCTION_fmod;
    /* A vector over its norm, as in friction on a plane, jumps at the origin. */
    const crk_node *divisor = &model->graph.nodes[node->operands[1]];
    const bool normalises = node->op == CRK_OP_DIVIDE && divisor->op == CRK_OP_CALL &&
                            divisor->index == CRK_FUNCTION_sqrt && (divisor->uses & CRK_USES_STATE);
    return (node->uses & CRK_USES_STATE) &&
           (compares ? model->has_vectors : crk_is_stepwise(node) || wraps || normalises);
}

static bool is_steep_at_zero(const crk_model *model, const crk_node *node) {
    const bool is_steep = node->op == CRK_OP_CALL &&
                          (node->index == CRK_FUNCTION_log || node->index == CRK_FUNCTION_log10 ||
                           node->index == CRK_FUNCTION_sqrt || node->index == CRK_FUNCTION_pow);
    return (is_steep || node->op == CRK_OP_DIVIDE) &&
           (model->graph.nodes[node->operands[is_steep ? 0 : 1]].uses & CRK_USES_STATE);
}

crk_status crk_traits_find(const crk_model *model, crk_traits *traits) {
    *traits = (crk_traits){0};
    const size_t count = (size_t)model->graph.count;
    crk_linearity *kinds = calloc(count, sizeof *kinds + sizeof(bool));
    if (kinds == NULL) {
        return CRK_FAIL_MEMORY();
    }
    bool *drifting = (bool *)(kinds + count);
    for (crk_expr node = 0; node < model->graph.count; node++) {
        const crk_node *at = &model->graph.nodes[node];
        kinds[node] = linearity_of(model->graph.nodes, kinds, node);
        drifting[node] = drifts(at, drifting);
        traits->unlocated_jumps |= is_unlocated_jump(model, at);
        traits->steep_at_zero |= is_steep_at_zero(model, at);
        if (at->width == 0 && (at->uses & CRK_USES_STATE)) {
            traits->can_surprise |= crk_is_stepwise(at) || has_flat_tails(at);
            traits->exponentials += crk_is_exponential(at);
        }
    }
    for (size_t i = 0; i < model->features.count; i++) {
        const bool is_error = model->features.items[i].kind == CRK_FEATURE_ERROR;
        traits->estimates_error |= is_error;
        traits->watches |= !is_error;
    }
    for (size_t i = 0; i < model->state_count; i++) {
        traits->rates = higher(traits->rates, kinds[model->rates[i]]);
        traits->can_surprise |= drifting[model->rates[i]];
    }
    for (size_t i = 0; i < model->events.count; i++) {
        const crk_expr condition = model->events.items[i].condition;
        traits->conditions = higher(traits->conditions, kinds[condition]);
        traits->timed_conditions |= kinds[condition] != CRK_STATELESS &&
                                    (model->graph.nodes[condition].uses & CRK_USES_TIME);
        traits->can_surprise |= drifting[condition] && kinds[condition] != CRK_STATELESS;
    }
    free(kinds);
    return CRK_OK;
}
