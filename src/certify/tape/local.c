#include "certify/tape/local.h"

#include "certify/interval/shapes.h"
#include "certify/interval/special.h"
#include "certify/tape/spline.h"
#include "graph/ratios.h"

static const crk_interval ZERO = {0, 0};
static const crk_interval ONE = {1, 1};
static const crk_interval EITHER = {0, 1};

/* A cell with what is known of its operands. */
typedef struct site {
    const crk_cell *cell;
    const crk_enclosure *enclosure;
    crk_interval x[4];
    unsigned flaws[4];
    bool active[4];
    bool slides[4];
    bool strict; /* to touch a switch is to cross it */
} site;

static crk_local undefined(void) {
    return (crk_local){crk_anything(), {crk_anything(), crk_anything()}, CRK_FLAW_DOMAIN};
}

static crk_local of_curve(const site *at, crk_curve curve) {
    const unsigned edge = curve.steep && at->slides[0] ? CRK_FLAW_DOMAIN : 0;
    return (crk_local){curve.value, {curve.slope, ZERO}, curve.flaws | edge};
}

/* A jump in time or in a parameter does no harm. */
static crk_local stepwise(const site *at, crk_interval value) {
    const bool jumps = at->cell->active && !crk_is_point(value);
    return (crk_local){value, {ZERO, ZERO}, jumps ? CRK_FLAW_JUMP : 0};
}

static crk_interval comparison(crk_op op, crk_interval a, crk_interval b, bool strict) {
    if (a.high < b.low || a.low > b.high) {
        return op != CRK_OP_EQUAL && a.high < b.low ? ONE : ZERO;
    }
    if (strict) {
        return EITHER;
    }
    if (op == CRK_OP_EQUAL) {
        return crk_is_point(a) && crk_is_point(b) ? ONE : EITHER;
    }
    if (op == CRK_OP_LESS) {
        return a.low >= b.high ? ZERO : EITHER;
    }
    return a.high <= b.low ? ONE : EITHER;
}

static crk_local branch(const site *at, int taken) {
    return (crk_local){
        at->x[taken], {taken == 0 ? ONE : ZERO, taken == 0 ? ZERO : ONE}, at->flaws[taken]};
}

static crk_local both_branches(const site *at) {
    return (crk_local){crk_hull(at->x[0], at->x[1]), {EITHER, EITHER}, at->flaws[0] | at->flaws[1]};
}

static crk_local choice(const site *at) {
    const crk_interval condition = at->x[2];
    crk_local local = both_branches(at);
    if (!crk_holds(condition, 0) || (crk_is_zero(condition) && !at->strict)) {
        local = branch(at, crk_is_zero(condition) ? 1 : 0);
    } else if (at->active[2]) {
        local.flaws |= CRK_FLAW_JUMP;
    }
    local.flaws |= at->flaws[2];
    return local;
}

/* The smaller or the larger of two formulas has a narrower range than both together. */
static crk_interval joined_value(const site *at) {
    const int32_t *cells = at->cell->operands;
    const crk_interval a = at->x[0];
    const crk_interval b = at->x[1];
    if (cells[0] == cells[2] && cells[1] == cells[3]) {
        return crk_between(crk_smaller(a.low, b.low), crk_smaller(a.high, b.high));
    }
    if (cells[0] == cells[3] && cells[1] == cells[2]) {
        return crk_between(crk_larger(a.low, b.low), crk_larger(a.high, b.high));
    }
    return crk_hull(a, b);
}

static crk_local join(const site *at) {
    const crk_interval left = at->x[2];
    const crk_interval right = at->x[3];
    const bool apart = left.high < right.low || left.low > right.high;
    crk_local local = both_branches(at);
    if (apart || (!at->strict && (left.high <= right.low || left.low >= right.high))) {
        local = branch(at, left.high <= right.low ? 0 : 1);
        local.flaws |= apart ? 0 : at->flaws[at->cell->index == CRK_OP_LESS ? 1 : 0];
    } else {
        local.value = joined_value(at);
    }
    local.flaws |= at->flaws[2] | at->flaws[3];
    return local;
}

static crk_local quotient(crk_interval a, crk_interval b) {
    const crk_interval value = crk_over(a, b);
    return crk_holds(b, 0)
               ? undefined()
               : (crk_local){value, {crk_over(ONE, b), crk_negated(crk_over(value, b))}, 0};
}

static crk_local absolute(const site *at) {
    const crk_interval x = at->x[0];
    const bool rises = x.low > 0 || (x.low == 0 && !at->strict);
    const bool falls = !rises && (x.high < 0 || (x.high == 0 && !at->strict));
    return (crk_local){crk_absolute(x), {{rises ? 1 : -1, falls ? -1 : 1}, ZERO}, 0};
}

static crk_interval floored(const site *at, crk_interval x) {
    const bool on_step = at->strict && floor(x.low) == x.low;
    return crk_between(on_step ? -crk_sum_up(-x.low, 1) : floor(x.low), floor(x.high));
}

static crk_local power(const site *at) {
    crk_local local = of_curve(at, crk_curve_power(at->x[0], at->x[1]));
    if (at->slides[1]) {
        const crk_curve logarithm = crk_curve_of(CRK_FUNCTION_log, at->x[0]);
        local.partials[1] = crk_times(local.value, logarithm.value);
        local.flaws |= logarithm.flaws;
    }
    return local;
}

/* fmod(a, b) = a - trunc(a/b) b */
static crk_local remainder_of(const site *at) {
    const crk_interval a = at->x[0];
    const crk_interval b = at->x[1];
    if (crk_holds(b, 0)) {
        return undefined();
    }
    const crk_interval ratio = crk_over(a, b);
    const crk_interval size = floored(at, crk_absolute(ratio));
    const crk_interval whole =
        crk_between(ratio.low < 0 ? -size.high : size.low, ratio.high > 0 ? size.high : -size.low);
    const double most = crk_magnitude(b);
    crk_local local = stepwise(at, whole);
    local.value = crk_meet(crk_minus(a, crk_times(whole, b)),
                           crk_between(a.low < 0 ? -most : 0, a.high > 0 ? most : 0));
    local.partials[0] = ONE;
    local.partials[1] = crk_negated(whole);
    return local;
}

/* atan2(y, x) jumps across the negative x axis. */
static crk_local angle(const site *at) {
    const crk_interval y = at->x[0];
    const crk_interval x = at->x[1];
    const crk_interval half_turn = {M_PI, 3.1415926535897936};
    const crk_interval square = crk_plus(crk_whole_power(x, 2), crk_whole_power(y, 2));
    crk_local local = {{-half_turn.high, half_turn.high},
                       {crk_over(x, square), crk_negated(crk_over(y, square))},
                       0};
    if (x.low > 0) {
        local.value = crk_curve_of(CRK_FUNCTION_atan, crk_over(y, x)).value;
    } else if (!crk_holds(y, 0)) {
        local.value = crk_minus(crk_scaled(y.low > 0 ? 0.5 : -0.5, half_turn),
                                crk_curve_of(CRK_FUNCTION_atan, crk_over(x, y)).value);
    } else if (at->cell->active) {
        local.flaws = CRK_FLAW_JUMP;
    }
    return local;
}

static crk_local scaled_ratio(crk_function function, crk_interval a, crk_interval b) {
    const crk_curve ratio = crk_curve_of(function, crk_times(a, b));
    const crk_curve whole = crk_curve_of(crk_ratio_of(function)->of, crk_times(a, b));
    return (crk_local){crk_meet(crk_times(a, ratio.value), crk_over(whole.value, b)),
                       {whole.slope, crk_times(crk_whole_power(a, 2), ratio.slope)},
                       0};
}

static crk_local call(const site *at) {
    switch ((crk_function)at->cell->index) {
    case CRK_FUNCTION_fabs:
        return absolute(at);
    case CRK_FUNCTION_floor:
        return stepwise(at, floored(at, at->x[0]));
    case CRK_FUNCTION_pow:
        return power(at);
    case CRK_FUNCTION_fmod:
        return remainder_of(at);
    case CRK_FUNCTION_atan2:
        return angle(at);
    default:
        return of_curve(at, crk_curve_of((crk_function)at->cell->index, at->x[0]));
    }
}

static crk_local look_up(const site *at) {
    const crk_cell *cell = at->cell;
    const crk_series *series = &at->enclosure->tape->model->series.items[cell->index];
    const crk_interval places =
        cell->op == CRK_CELL_ENTRY ? at->x[0] : crk_series_find(series, at->x[0], at->strict);
    at->enclosure->budget->work += (cell->op == CRK_CELL_SPLINE ? 150 : 1) *
                                   crk_smaller(places.high - places.low, series->count);
    if (cell->op == CRK_CELL_ENTRY) {
        return (crk_local){.value = crk_series_entries(series, places)};
    }
    crk_local local = stepwise(at, places);
    if (cell->op == CRK_CELL_SPLINE) {
        const crk_curve curve =
            crk_curve_spline(series, (int32_t)cell->value, at->x[0], at->strict);
        local.value = curve.value;
        local.partials[0] = curve.slope;
    }
    local.flaws = series->continuous ? 0 : local.flaws;
    return local;
}

static crk_local operation(const site *at) {
    const crk_cell *cell = at->cell;
    const crk_interval a = at->x[0];
    const crk_interval b = at->x[1];
    switch (cell->op) {
    case CRK_CELL_CONSTANT:
        return isfinite(cell->value) ? (crk_local){.value = crk_exactly(cell->value)} : undefined();
    case CRK_CELL_SCALE:
        return (crk_local){crk_scaled(cell->value, a), {crk_exactly(cell->value), ZERO}, 0};
    case CRK_CELL_ADD:
        return (crk_local){crk_plus(a, b), {ONE, ONE}, 0};
    case CRK_CELL_SUBTRACT:
        return (crk_local){crk_minus(a, b), {ONE, crk_negated(ONE)}, 0};
    case CRK_CELL_MULTIPLY:
        return (crk_local){crk_times(a, b), {b, a}, 0};
    case CRK_CELL_DIVIDE:
        return quotient(a, b);
    case CRK_CELL_COMPARE:
        return stepwise(at, comparison((crk_op)cell->index, a, b, at->strict));
    case CRK_CELL_CALL:
        return call(at);
    case CRK_CELL_ACTIVATION:
        return of_curve(at, crk_curve_activation((crk_activation)cell->index, a));
    case CRK_CELL_SATURATION:
        return of_curve(at, crk_curve_saturation(a, cell->index, b, at->x[2], at->x[3]));
    case CRK_CELL_RATIO:
        return scaled_ratio((crk_function)cell->index, a, b);
    case CRK_CELL_FIND:
    case CRK_CELL_ENTRY:
    case CRK_CELL_SPLINE:
        return look_up(at);
    default:
        return undefined();
    }
}

/* The flows lend their room to the operand's values, which crk_dot wants side by side. */
static crk_local layer_row(crk_enclosure *enclosure, const crk_cell *cell, int32_t *loaded,
                           unsigned *flaws) {
    const int32_t first = cell->operands[0];
    if (*loaded != first) {
        *loaded = first;
        *flaws = 0;
        for (int32_t k = first; k < first + cell->index; k++) {
            enclosure->flows[k] = enclosure->locals[k].value;
            *flaws |= enclosure->locals[k].flaws;
        }
    }
    return (crk_local){.value =
                           crk_dot(cell->weights, enclosure->flows + first, (size_t)cell->index),
                       .flaws = *flaws};
}

static crk_local evaluate(const crk_enclosure *enclosure, const crk_cell *cell, bool strict) {
    site at = {.cell = cell, .enclosure = enclosure};
    const bool chooses = crk_cell_chooses(cell);
    unsigned inherited = 0;
    for (int32_t k = 0; k < cell->arity; k++) {
        const crk_cell *operand = &enclosure->tape->cells.items[cell->operands[k]];
        at.x[k] = enclosure->locals[cell->operands[k]].value;
        at.flaws[k] = enclosure->locals[cell->operands[k]].flaws;
        at.active[k] = operand->active;
        at.slides[k] = operand->slides;
        inherited |= at.flaws[k];
        at.strict |= strict && operand->slides && (!chooses || k >= 2);
    }
    if (chooses) {
        return cell->op == CRK_CELL_CHOICE ? choice(&at) : join(&at);
    }
    crk_local local = operation(&at);
    local.flaws |= inherited;
    return local;
}

void crk_enclose(crk_enclosure *enclosure, const crk_interval *box, bool strict) {
    int32_t loaded = -1;
    unsigned layer_flaws = 0;
    for (size_t k = 0; k < enclosure->cone_count; k++) {
        const crk_cell *cell = &enclosure->tape->cells.items[enclosure->cone[k]];
        crk_local *local = &enclosure->locals[enclosure->cone[k]];
        if (cell->op == CRK_CELL_VARIABLE) {
            *local = (crk_local){.value = box[cell->index]};
        } else if (cell->op == CRK_CELL_DOT) {
            *local = layer_row(enclosure, cell, &loaded, &layer_flaws);
        } else {
            *local = evaluate(enclosure, cell, strict);
        }
        /* What is constant does not jump, as a step whose height is 0. */
        if (!strict && crk_is_point(local->value)) {
            local->flaws &= ~(unsigned)CRK_FLAW_JUMP;
        }
        enclosure->budget->work += cell->op >= CRK_CELL_CALL ? 250 : 35;
    }
    enclosure->budget->work += 3 * enclosure->cone_weights;
}
