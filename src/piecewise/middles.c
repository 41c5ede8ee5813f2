#include "piecewise/middles.h"

#include "graph/evaluate.h"

/* The search below one formula is short. */
enum { MOST_VISITS = 64 };

typedef struct search {
    crk_piecewise_builder *building;
    crk_expr measure;
    crk_bump_role role;
    int visits;
    crk_status status;
} search;

crk_expr crk_in_units_of(crk_builder *builder, crk_expr x, double divisor) {
    return crk_make_multiply(builder, crk_make_constant(builder, 1 / divisor), x);
}

crk_status crk_add_bump(crk_piecewise *piecewise, crk_bump bump) {
    for (size_t i = 0; i < piecewise->bumps.count; i++) {
        crk_bump *other = &piecewise->bumps.items[i];
        if (other->measure == bump.measure &&
            (other->middle == bump.middle || other->middle == CRK_ZERO ||
             bump.middle == CRK_ZERO)) {
            other->middle = bump.middle == CRK_ZERO ? other->middle : bump.middle;
            return CRK_OK;
        }
    }
    return piecewise->bumps.count < CRK_MOST_BUMPS ? CRK_PUSH(piecewise->bumps, bump) : CRK_OK;
}

bool crk_moves(const crk_builder *builder, crk_expr x) {
    return (crk_node_of(builder, x).uses & (CRK_USES_STATE | CRK_USES_TIME)) != 0;
}

static void add_middle(search *s, crk_expr middle) {
    if (s->status == CRK_OK && crk_moves(&s->building->builder, middle)) {
        s->status =
            crk_add_bump(s->building->made, (crk_bump){s->measure, middle, CRK_BUMP_WITH_TAILS});
    }
}

/* A middle that comes again and again is seen only if no step passes two of them. */
static void add_periodic_middle(search *s, crk_expr phase, double most, crk_expr middle) {
    const crk_bump bump = {crk_in_units_of(&s->building->builder, phase, most), CRK_ZERO,
                           CRK_BUMP_UNBOUNDED};
    s->status = s->status == CRK_OK ? crk_add_bump(s->building->made, bump) : s->status;
    add_middle(s, middle);
}

static void add_wraps(search *s, crk_expr turns) {
    crk_builder *builder = &s->building->builder;
    const crk_expr angle = crk_in_units_of(builder, turns, M_1_PI);
    add_periodic_middle(s, turns, CRK_PERIOD, crk_make_call(builder, CRK_FUNCTION_sin, angle));
}

static void add_periodic_middles(search *s, crk_node node) {
    crk_builder *builder = &s->building->builder;
    const crk_expr a = node.operands[0];
    if (crk_is_call(node, CRK_FUNCTION_sin) || crk_is_call(node, CRK_FUNCTION_tan)) {
        add_periodic_middle(s, a, CRK_ANGLE, crk_make_call(builder, CRK_FUNCTION_cos, a));
    } else if (crk_is_call(node, CRK_FUNCTION_cos)) {
        add_periodic_middle(s, a, CRK_ANGLE, crk_make_call(builder, CRK_FUNCTION_sin, a));
    } else if ((node.uses & CRK_USES_STATE) && crk_is_call(node, CRK_FUNCTION_fmod)) {
        add_wraps(s, crk_make_divide(builder, a, node.operands[1]));
    } else if ((node.uses & CRK_USES_STATE) && node.op == CRK_OP_SUBTRACT) {
        const crk_node whole = crk_node_of(builder, crk_without_factors(builder, node.operands[1]));
        if (crk_is_call(whole, CRK_FUNCTION_floor)) {
            add_wraps(s, whole.operands[0]);
        }
    }
}

/* Adds the places below a formula at which it can turn back or has a pole. */
static void find_middles(search *s, crk_expr x) {
    crk_builder *builder = &s->building->builder;
    const crk_node node = crk_node_of(builder, x);
    if (!crk_moves(builder, x) || s->visits++ >= MOST_VISITS || crk_reads_series(node.op)) {
        return;
    }
    const crk_expr *operands = node.operands;
    const bool is_square = node.op == CRK_OP_MULTIPLY && operands[0] == operands[1];
    const crk_node base = crk_node_of(builder, operands[0]);
    if ((is_square && !(base.op == CRK_OP_MULTIPLY && base.operands[0] == base.operands[1])) ||
        crk_is_call(node, CRK_FUNCTION_fabs) || crk_is_call(node, CRK_FUNCTION_cosh) ||
        (crk_is_call(node, CRK_FUNCTION_pow) && s->role == CRK_IN_CONDITION)) {
        add_middle(s, operands[0]);
    } else if (crk_is_inequality(node) && s->role >= CRK_IN_COMPARISON) {
        add_middle(s, crk_make_subtract(builder, operands[1], operands[0]));
    } else if (node.op == CRK_OP_MULTIPLY && s->role == CRK_IN_CONDITION &&
               crk_moves(builder, operands[0]) && crk_moves(builder, operands[1])) {
        add_middle(s, operands[0]);
        add_middle(s, operands[1]);
    } else if (node.op == CRK_OP_DIVIDE && s->role == CRK_IN_CONDITION) {
        add_middle(s, operands[1]);
    } else if (s->role >= CRK_IN_FUNCTION) {
        add_periodic_middles(s, node);
    }
    for (int32_t k = 0; k < (is_square ? 1 : node.arity); k++) {
        find_middles(s, operands[k]);
    }
}

crk_status crk_add_middles(crk_piecewise_builder *building, crk_expr formula, crk_expr measure,
                           crk_bump_role its_role) {
    search s = {building, measure, its_role, 0, CRK_OK};
    find_middles(&s, formula);
    return s.status;
}
