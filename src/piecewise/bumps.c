/* Finds the formulas of states that can make a narrow feature, and gives each its measure. */
#include "piecewise/middles.h"

#include "graph/evaluate.h"

#include <stdlib.h>
#include <string.h>

static crk_status add_sign(crk_piecewise_builder *building, crk_expr difference,
                           crk_bump_role its_role) {
    crk_builder *builder = &building->builder;
    const crk_expr positive = crk_make_compare(builder, CRK_OP_LESS, CRK_ZERO, difference);
    return crk_add_middles(building, difference, crk_in_units_of(builder, positive, CRK_FLIPS),
                           its_role);
}

/* Whether a formula is a sum of multiples of states. Notes if one of them is taken away. */
static bool is_sum_of_states(const crk_builder *builder, crk_expr x, int depth, bool *subtracts) {
    const crk_node node = crk_node_of(builder, x);
    if (!crk_uses_state(builder, x) || node.op == CRK_OP_STATE) {
        return true;
    }
    const bool is_sum = node.op == CRK_OP_ADD || node.op == CRK_OP_SUBTRACT;
    const bool is_multiple =
        node.op == CRK_OP_NEGATE ||
        ((node.op == CRK_OP_MULTIPLY || node.op == CRK_OP_DIVIDE) &&
         !crk_uses_state(builder, node.operands[1])) ||
        (node.op == CRK_OP_MULTIPLY && !crk_uses_state(builder, node.operands[0]));
    *subtracts |= node.op == CRK_OP_SUBTRACT && crk_uses_state(builder, node.operands[1]);
    return (is_sum || is_multiple) && depth > 0 &&
           is_sum_of_states(builder, node.operands[0], depth - 1, subtracts) &&
           is_sum_of_states(builder, node.operands[1], depth - 1, subtracts);
}

/* Whether a product has a factor other than `except` that takes states from a total. */
static bool has_remainder(const crk_builder *builder, crk_expr x, crk_expr except, int depth) {
    const crk_node node = crk_node_of(builder, x);
    if (node.op == CRK_OP_MULTIPLY && depth > 0) {
        return has_remainder(builder, node.operands[0], except, depth - 1) ||
               has_remainder(builder, node.operands[1], except, depth - 1);
    }
    bool subtracts = false;
    return x != except && is_sum_of_states(builder, x, 12, &subtracts) && subtracts;
}

/* S/(K + S) is 1 on both sides of a thin layer with a pole in it. The check at zero keeps a state S
 * from leaping over that, and this does the same for a remainder such as S = total - x. Other poles
 * are left alone: published gating rates have some by a misprint, and are meant to be stepped over.
 */
static crk_status add_pole(crk_piecewise_builder *building, crk_expr dividend, crk_expr divisor) {
    crk_builder *builder = &building->builder;
    if (!has_remainder(builder, divisor, CRK_ZERO, 4) ||
        !has_remainder(builder, dividend, divisor, 6)) {
        return CRK_OK;
    }
    const crk_expr positive = crk_make_compare(builder, CRK_OP_LESS, CRK_ZERO, divisor);
    return crk_add_bump(building->made, (crk_bump){crk_in_units_of(builder, positive, 0.7),
                                                   CRK_ZERO, CRK_BUMP_POLE});
}

/* A divisor such as w^2 + (x - a)^2 makes a bell, and one such as Hill's 1 + x^n a steep step. */
static crk_status add_divisor(crk_piecewise_builder *building, crk_expr divisor) {
    crk_builder *builder = &building->builder;
    crk_node sum = crk_node_of(builder, divisor);
    while (sum.op == CRK_OP_CALL ||
           (sum.op == CRK_OP_MULTIPLY && sum.operands[0] == sum.operands[1])) {
        sum = crk_node_of(builder, sum.operands[0]);
    }
    const int side = crk_moves(builder, sum.operands[0]) ? 0 : 1;
    const crk_expr rise = sum.operands[side];
    if (sum.op != CRK_OP_ADD || crk_moves(builder, sum.operands[1 - side]) ||
        crk_levels_off(crk_node_of(builder, rise))) {
        return CRK_OK;
    }
    const crk_expr ratio = crk_make_divide(builder, rise, sum.operands[1 - side]);
    const crk_bump bump = {crk_in_units_of(builder, ratio, CRK_EXPONENT), CRK_ZERO,
                           CRK_BUMP_WITH_TAILS};
    if (crk_is_call(crk_node_of(builder, rise), CRK_FUNCTION_pow)) {
        CRK_TRY(crk_add_bump(building->made, bump));
    }
    return crk_add_middles(building, rise, bump.measure, CRK_IN_DIVISOR);
}

/* The knots at which a table's values turn, or begin or cease to be level. */
static crk_status list_turns(const crk_model *model, const crk_lookup *table, crk_series *turns) {
    const crk_series *knots = &model->series.items[table->knots];
    const crk_series *values = knots + 1;
    const int32_t count = knots->count < values->count ? knots->count : values->count;
    *turns = (crk_series){.values = calloc((size_t)count, sizeof(double))};
    for (int32_t i = 1; i + 1 < count && turns->values != NULL; i++) {
        const double *v = &values->values[i];
        if ((v[0] > v[-1]) != (v[1] > v[0]) || (v[0] < v[-1]) != (v[1] < v[0])) {
            turns->values[turns->count++] = knots->values[i];
        }
    }
    return turns->values != NULL ? CRK_OK : CRK_FAIL_MEMORY();
}

static crk_status add_table(crk_piecewise_builder *building, crk_node find) {
    crk_model *model = &building->made->model;
    const crk_lookup *table = model->lookups.items;
    while (table < model->lookups.items + model->lookups.count && table->knots != find.index) {
        table++;
    }
    if (table == model->lookups.items + model->lookups.count || table->kind == CRK_TABLE_FORMULA ||
        building->made->bumps.count == CRK_MOST_BUMPS) {
        return CRK_OK;
    }
    crk_series turns;
    CRK_TRY(list_turns(model, table, &turns));
    const bool has_peak = turns.count > 1;
    const crk_status status = has_peak ? CRK_PUSH(model->series, turns) : CRK_OK;
    building->builder.series = model->series.items;
    if (!has_peak || status != CRK_OK) {
        free(turns.values);
        return status;
    }
    const crk_expr passed = crk_make_node(&building->builder, CRK_OP_FIND,
                                          (int32_t)model->series.count - 1, 1, find.operands);
    return crk_add_bump(building->made,
                        (crk_bump){crk_in_units_of(&building->builder, passed, CRK_FLIPS), CRK_ZERO,
                                   CRK_BUMP_UNBOUNDED});
}

static bool is_scalar_of_states(crk_node node) {
    return (node.uses & (CRK_USES_STATE | CRK_USES_VECTOR)) == CRK_USES_STATE;
}

/* The angle of a sine or a cosine a few operations below a formula, or CRK_ZERO. */
static crk_expr find_angle(const crk_builder *builder, crk_expr x, int depth) {
    const crk_node node = crk_node_of(builder, x);
    if (!is_scalar_of_states(node) || depth == 0) {
        return CRK_ZERO;
    }
    if (crk_is_call(node, CRK_FUNCTION_sin) || crk_is_call(node, CRK_FUNCTION_cos)) {
        return node.operands[0];
    }
    crk_expr angle = CRK_ZERO;
    for (int32_t k = 0; k < node.arity && angle == CRK_ZERO; k++) {
        angle = find_angle(builder, node.operands[k], depth - 1);
    }
    return angle;
}

/* A power of a wave is a train of pulses, and a high one is the exponential of a logarithm. */
static crk_status add_power(crk_piecewise_builder *building, crk_node power) {
    crk_builder *builder = &building->builder;
    const crk_expr base = power.operands[0];
    const crk_expr angle = find_angle(builder, base, 6);
    if (angle == CRK_ZERO || power.op != CRK_OP_CALL) {
        const crk_bump phase = {crk_in_units_of(builder, angle, CRK_ANGLE), CRK_ZERO,
                                CRK_BUMP_UNBOUNDED};
        return angle == CRK_ZERO ? CRK_OK : crk_add_bump(building->made, phase);
    }
    const crk_expr size = crk_make_call(builder, CRK_FUNCTION_fabs, base);
    const crk_expr logarithm = crk_make_call(builder, CRK_FUNCTION_log, size);
    const crk_expr exponent = crk_make_multiply(builder, power.operands[1], logarithm);
    /* The limit on the angle resolves a low power, whose logarithm would only dwell on its zeros.
     */
    const crk_expr high =
        crk_make_compare(builder, CRK_OP_LESS, crk_make_constant(builder, 16), power.operands[1]);
    const crk_expr measure =
        crk_make_if(builder, high, crk_in_units_of(builder, exponent, CRK_EXPONENT), CRK_ZERO);
    return crk_add_middles(building, base, measure, CRK_IN_FUNCTION);
}

/* What a difference is without its sign and the terms that have no states. */
static crk_expr without_offsets(const crk_builder *builder, crk_expr x, bool *flipped) {
    for (;;) {
        const crk_node node = crk_node_of(builder, x);
        const bool is_sum = node.op == CRK_OP_ADD || node.op == CRK_OP_SUBTRACT;
        const int side = is_sum && !crk_moves(builder, node.operands[0]) ? 1 : 0;
        if (node.op != CRK_OP_NEGATE && (!is_sum || crk_moves(builder, node.operands[1 - side]))) {
            return x;
        }
        *flipped ^= node.op == CRK_OP_NEGATE || (node.op == CRK_OP_SUBTRACT && side == 1);
        x = node.operands[side];
    }
}

/* Corners at several levels of one formula can make a peak, as three ramps do. So a step may pass
 * only one of them. `counts` [pass.count] is zeroed, and takes how many levels each formula has
 * passed. */
static crk_status add_levels(crk_piecewise_builder *building, const crk_pass *pass,
                             crk_expr *counts) {
    crk_builder *builder = pass->builder;
    for (crk_expr x = 0; x < pass->count; x++) {
        const crk_node choice = crk_node_of(builder, x);
        const crk_node test = crk_node_of(builder, choice.operands[0]);
        if (!pass->needed[x] || !crk_is_extreme(builder, choice) || !is_scalar_of_states(test)) {
            continue;
        }
        const int side = crk_moves(builder, test.operands[0]) ? 0 : 1;
        bool flipped = side == 0;
        const crk_expr key = without_offsets(builder, test.operands[side], &flipped);
        if (!crk_moves(builder, test.operands[1 - side])) {
            counts[key] = flipped ? crk_make_subtract(builder, counts[key], choice.operands[0])
                                  : crk_make_add(builder, counts[key], choice.operands[0]);
        }
    }
    for (crk_expr key = 0; key < pass->count; key++) {
        const crk_node sum = crk_node_of(builder, crk_without_factors(builder, counts[key]));
        if (sum.op == CRK_OP_ADD || sum.op == CRK_OP_SUBTRACT) {
            CRK_TRY(crk_add_bump(building->made,
                                 (crk_bump){crk_in_units_of(builder, counts[key], CRK_FLIPS),
                                            CRK_ZERO, CRK_BUMP_UNBOUNDED}));
        }
    }
    return CRK_OK;
}

/* An exponent such as n ln(x) - x has its crest where its slope in a state is zero. */
static crk_status add_crest(crk_piecewise_builder *building, crk_expr exponent, crk_expr measure) {
    crk_builder *builder = &building->builder;
    crk_node sum = crk_node_of(builder, crk_without_factors(builder, exponent));
    while ((sum.op == CRK_OP_ADD || sum.op == CRK_OP_SUBTRACT) &&
           !(crk_moves(builder, sum.operands[0]) && crk_moves(builder, sum.operands[1]))) {
        const crk_expr term = sum.operands[crk_moves(builder, sum.operands[0]) ? 0 : 1];
        sum = crk_node_of(builder, crk_without_factors(builder, term));
    }
    if ((sum.op != CRK_OP_ADD && sum.op != CRK_OP_SUBTRACT) || !crk_has_budget(building)) {
        return CRK_OK;
    }
    crk_pass pass;
    crk_status status = crk_pass_start(building, &exponent, 1, &pass);
    crk_expr *velocities = calloc(building->made->model.state_count, sizeof *velocities);
    int32_t states = 0;
    for (crk_expr x = 0; x <= exponent && status == CRK_OK && velocities != NULL; x++) {
        if (pass.needed[x] && crk_node_of(builder, x).op == CRK_OP_STATE) {
            velocities[crk_node_of(builder, x).index] = CRK_ONE;
            states++;
        }
    }
    if (states == 1) {
        const crk_expr slope = crk_pass_derive(&pass, exponent, velocities, CRK_ZERO);
        status = crk_moves(builder, slope)
                     ? crk_add_bump(building->made, (crk_bump){measure, slope, CRK_BUMP_WITH_TAILS})
                     : CRK_OK;
    }
    status = velocities != NULL ? status : (crk_status)CRK_FAIL_MEMORY();
    free(velocities);
    crk_pass_free(&pass);
    return status;
}

/* A power times an exponential has its crest where the exponent is as large as the power. */
static crk_status add_gamma(crk_piecewise_builder *building, crk_node product) {
    crk_builder *builder = &building->builder;
    for (int k = 0; k < 2; k++) {
        const crk_node decay =
            crk_node_of(builder, crk_without_factors(builder, product.operands[k]));
        const crk_node power =
            crk_node_of(builder, crk_without_factors(builder, product.operands[1 - k]));
        if (crk_is_call(decay, CRK_FUNCTION_exp) && crk_is_call(power, CRK_FUNCTION_pow) &&
            is_scalar_of_states(decay)) {
            const crk_expr measure =
                crk_in_units_of(builder, decay.operands[0], CRK_EXPONENT * CRK_EXPONENT);
            return crk_add_bump(building->made, (crk_bump){measure, CRK_ZERO, CRK_BUMP_WITH_TAILS});
        }
    }
    return CRK_OK;
}

/* For the argument of a function that levels off. */
static crk_status add_exponent(crk_piecewise_builder *building, crk_expr exponent) {
    crk_builder *builder = &building->builder;
    const crk_node node = crk_node_of(builder, exponent);
    const crk_expr without_sign = node.op == CRK_OP_NEGATE ? node.operands[0] : exponent;
    const crk_expr measure = crk_in_units_of(builder, without_sign, CRK_EXPONENT);
    CRK_TRY(crk_add_bump(building->made, (crk_bump){measure, CRK_ZERO, CRK_BUMP_WITH_TAILS}));
    CRK_TRY(add_crest(building, exponent, measure));
    return crk_add_middles(building, exponent, measure, CRK_IN_FUNCTION);
}

static crk_status add_node(crk_piecewise_builder *building, crk_node node) {
    crk_builder *builder = &building->builder;
    const crk_expr *x = node.operands;
    if (crk_levels_off(node)) {
        return add_exponent(building, x[0]);
    }
    if (crk_is_call(node, CRK_FUNCTION_pow) && !crk_moves(builder, x[0])) {
        const crk_expr logarithm = crk_make_call(builder, CRK_FUNCTION_log, x[0]);
        return add_exponent(building, crk_make_multiply(builder, logarithm, x[1]));
    }
    if (crk_is_inequality(node)) {
        return add_sign(building, crk_make_subtract(builder, x[1], x[0]), CRK_IN_COMPARISON);
    }
    if (node.op == CRK_OP_MULTIPLY && x[0] != x[1]) {
        return add_gamma(building, node);
    }
    if (node.op == CRK_OP_EQUAL) {
        const crk_expr equal = crk_make_compare(builder, CRK_OP_EQUAL, x[0], x[1]);
        return crk_add_bump(building->made, (crk_bump){crk_in_units_of(builder, equal, CRK_FLIPS),
                                                       crk_make_subtract(builder, x[0], x[1]),
                                                       CRK_BUMP_WITH_TAILS});
    }
    if (crk_is_call(node, CRK_FUNCTION_pow) || (node.op == CRK_OP_MULTIPLY && x[0] == x[1])) {
        return add_power(building, node);
    }
    if (node.op == CRK_OP_DIVIDE && is_scalar_of_states(crk_node_of(builder, x[1]))) {
        CRK_TRY(add_pole(building, x[0], x[1]));
        return add_divisor(building, x[1]);
    }
    return node.op == CRK_OP_FIND ? add_table(building, node) : CRK_OK;
}

static crk_status add_formulas(crk_piecewise_builder *building, const crk_expr *formulas,
                               size_t count) {
    crk_pass pass;
    crk_status status = crk_pass_start(building, formulas, count, &pass);
    for (crk_expr x = pass.count - 1; x >= 0 && status == CRK_OK; x--) {
        const crk_node node = crk_node_of(pass.builder, x);
        if (!pass.needed[x] || !is_scalar_of_states(node)) {
            continue;
        }
        if (crk_guards_singularity(pass.builder, node)) {
            pass.needed[node.operands[0]] = false;
        }
        status = add_node(building, node);
    }
    if (status == CRK_OK) {
        memset(pass.map, 0, (size_t)pass.count * sizeof *pass.map);
        status = add_levels(building, &pass, pass.map);
    }
    crk_pass_free(&pass);
    return status;
}

crk_status crk_find_bumps(crk_piecewise_builder *building) {
    const crk_model *model = &building->made->model;
    crk_expr *formulas = calloc(model->state_count + model->events.count, sizeof *formulas);
    size_t count = 0;
    crk_status status = formulas != NULL ? CRK_OK : CRK_FAIL_MEMORY();
    for (size_t i = 0; i < model->state_count && status == CRK_OK; i++) {
        formulas[count++] = model->rates[i];
    }
    for (size_t i = 0; i < model->events.count && status == CRK_OK; i++) {
        const crk_expr condition = model->events.items[i].condition;
        if (is_scalar_of_states(crk_node_of(&building->builder, condition))) {
            formulas[count++] = condition;
            status = add_sign(building, condition, CRK_IN_CONDITION);
        }
    }
    status = status == CRK_OK ? add_formulas(building, formulas, count) : status;
    free(formulas);
    return status;
}
