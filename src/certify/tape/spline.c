#include "certify/tape/spline.h"

#include "graph/evaluate.h"

/* The operand of x beside `known`, if x is `op` of the two; else CRK_ZERO. */
static crk_expr partner(const crk_taping *taping, crk_expr x, crk_op op, crk_expr known) {
    const crk_expr *operands = taping->nodes[x].operands;
    const bool found = taping->nodes[x].op == op && (operands[0] == known || operands[1] == known);
    return found ? operands[operands[0] == known ? 1 : 0] : CRK_ZERO;
}

static bool is_entry(const crk_taping *taping, crk_expr x, int32_t series, crk_expr piece) {
    const crk_node *node = &taping->nodes[x];
    return node->op == CRK_OP_ENTRY && node->index == series && node->operands[0] == piece;
}

/* How many terms x has as c0 + d (c1 + d (...)), with c0 from `series`; or 0. */
static int32_t horner_terms(const crk_taping *taping, crk_expr x, int32_t series, crk_expr piece,
                            crk_expr offset) {
    const crk_node *node = &taping->nodes[x];
    for (int k = 0; node->op == CRK_OP_ADD && k < 2; k++) {
        if (is_entry(taping, node->operands[k], series, piece)) {
            const crk_expr rest = partner(taping, node->operands[1 - k], CRK_OP_MULTIPLY, offset);
            const int32_t terms = horner_terms(taping, rest, series + 1, piece, offset);
            return terms > 0 ? terms + 1 : 0;
        }
    }
    return is_entry(taping, x, series, piece) ? 1 : 0;
}

/* A table's value, ENTRY(c0, piece) + offset (...), where piece = FIND(knots, u) - 1 and
 * offset = u - ENTRY(knots, piece). */
int32_t crk_emit_spline(crk_taping *taping, crk_expr x) {
    const crk_node *nodes = taping->nodes;
    const int side = nodes[nodes[x].operands[0]].op == CRK_OP_ENTRY ? 0 : 1;
    const crk_expr first = nodes[x].operands[side];
    const crk_expr rise = nodes[x].operands[1 - side];
    const crk_expr piece = nodes[first].operands[0];
    const crk_node *find = &nodes[nodes[piece].operands[0]];
    if (nodes[first].op != CRK_OP_ENTRY || nodes[piece].op != CRK_OP_SUBTRACT ||
        nodes[piece].operands[1] != CRK_ONE || find->op != CRK_OP_FIND ||
        nodes[rise].op != CRK_OP_MULTIPLY) {
        return CRK_NO_CELL;
    }
    for (int k = 0; k < 2; k++) {
        const crk_expr offset = nodes[rise].operands[k];
        const int32_t terms = horner_terms(taping, x, find->index + 1, piece, offset);
        if (terms > 0 && nodes[offset].op == CRK_OP_SUBTRACT &&
            nodes[offset].operands[0] == find->operands[0] &&
            is_entry(taping, nodes[offset].operands[1], find->index, piece)) {
            return crk_emit(taping, (crk_cell){.op = CRK_CELL_SPLINE,
                                               .index = find->index,
                                               .arity = 1,
                                               .operands = {crk_cell_of(taping, find->operands[0])},
                                               .value = terms});
        }
    }
    return CRK_NO_CELL;
}

crk_interval crk_series_find(const crk_series *knots, crk_interval x, bool strict) {
    return crk_between(crk_knots_up_to(knots, x.low, !strict),
                       crk_knots_up_to(knots, x.high, true));
}

static int32_t clamped(const crk_series *series, double place) {
    return (int32_t)crk_smaller(crk_larger(place, 0), series->count - 1);
}

crk_interval crk_series_entries(const crk_series *series, crk_interval places) {
    const int32_t last = clamped(series, places.high);
    crk_interval range = crk_exactly(series->values[last]);
    for (int32_t k = clamped(series, places.low); k < last; k++) {
        range = crk_hull(range, crk_exactly(series->values[k]));
    }
    return range;
}

/* The piece in which `found` knots are behind x. */
static crk_curve piece_of(const crk_series *knots, int32_t terms, int32_t found, crk_interval x) {
    const crk_interval extent = {found > 0 ? knots->values[found - 1] : -INFINITY,
                                 found < knots->count ? knots->values[found] : INFINITY};
    const crk_interval place = crk_exactly(found - 1);
    const crk_interval offset = crk_minus(crk_meet(x, extent), crk_series_entries(knots, place));
    crk_curve curve = {0};
    for (int32_t term = terms; term > 0; term--) {
        curve.slope = crk_plus(curve.value, crk_times(offset, curve.slope));
        curve.value =
            crk_plus(crk_series_entries(knots + term, place), crk_times(offset, curve.value));
    }
    return curve;
}

crk_curve crk_curve_spline(const crk_series *knots, int32_t terms, crk_interval x, bool strict) {
    const crk_interval found = crk_series_find(knots, x, strict);
    crk_curve curve = piece_of(knots, terms, (int32_t)found.low, x);
    for (int32_t k = (int32_t)found.low + 1; k <= (int32_t)found.high; k++) {
        const crk_curve next = piece_of(knots, terms, k, x);
        curve.value = crk_hull(curve.value, next.value);
        if (strict || knots->values[k - 1] < x.high) {
            curve.slope = crk_hull(curve.slope, next.slope);
        }
    }
    return curve;
}
