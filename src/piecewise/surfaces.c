/* Finds the switching surfaces, and has the comparisons on them read the members' modes. */
#include "piecewise/parts.h"

#include "kernels/job.h"

#include <stdlib.h>

/* A formula as a multiple of a distance, which is one node for all its multiples. Gives the
 * distance, and in `multiple` what has the sign of the formula where the distance has that of
 * `value`. */
static crk_expr split_off(crk_builder *builder, crk_expr formula, crk_expr value,
                          crk_expr *multiple) {
    for (*multiple = value;;) {
        const crk_node node = crk_node_of(builder, formula);
        const crk_expr *x = node.operands;
        const int side = crk_uses_state(builder, x[0]) ? 0 : 1;
        const bool is_scaled =
            !(crk_node_of(builder, x[1 - side]).uses & (CRK_USES_STATE | CRK_USES_TIME));
        if (node.op == CRK_OP_NEGATE) {
            *multiple = crk_make_negate(builder, *multiple);
        } else if (is_scaled &&
                   (node.op == CRK_OP_MULTIPLY || (node.op == CRK_OP_DIVIDE && side == 0))) {
            *multiple = crk_make_multiply(builder, *multiple, crk_make_sign(builder, x[1 - side]));
        } else if (node.op == CRK_OP_SUBTRACT && x[0] > x[1]) {
            *multiple = crk_make_negate(builder, *multiple);
            return crk_make_subtract(builder, x[1], x[0]);
        } else {
            return formula;
        }
        formula = x[node.op == CRK_OP_NEGATE ? 0 : side];
    }
}

static crk_expr distance_in(crk_builder *builder, crk_expr formula) {
    crk_expr unused = CRK_ZERO;
    return split_off(builder, formula, CRK_ONE, &unused);
}

/* What makes the base of a root zero, within any abs and max(., 0). */
static crk_expr vanishing_part(const crk_builder *builder, crk_expr base) {
    for (;;) {
        base = crk_without_factors(builder, base);
        const crk_node node = crk_node_of(builder, base);
        const crk_expr *x = node.operands;
        if (crk_is_call(node, CRK_FUNCTION_fabs)) {
            base = x[0];
        } else if (crk_is_extreme(builder, node) && (x[1] == CRK_ZERO || x[2] == CRK_ZERO)) {
            base = x[1] == CRK_ZERO ? x[2] : x[1];
        } else {
            return base;
        }
    }
}

static size_t place_of(const crk_piecewise *piecewise, crk_expr distance) {
    size_t k = 0;
    while (k < piecewise->surfaces.count && piecewise->surfaces.items[k].distance != distance) {
        k++;
    }
    return k;
}

/* The comparison holds where this is positive. It has the distance of a known surface if it can. */
static crk_expr difference_of(const crk_piecewise *piecewise, crk_builder *builder,
                              crk_node comparison) {
    const crk_expr difference =
        crk_make_subtract(builder, comparison.operands[1], comparison.operands[0]);
    const bool is_known =
        place_of(piecewise, distance_in(builder, difference)) < piecewise->surfaces.count;
    return is_known ? difference : crk_as_multiple(piecewise, builder, difference);
}

static bool is_wanted(const crk_piecewise_builder *building, crk_expr distance) {
    const crk_piecewise *piecewise = building->made;
    return crk_uses_state(&building->builder, distance) && crk_has_budget(building) &&
           piecewise->surfaces.count < CRK_MOST_SURFACES &&
           place_of(piecewise, distance) == piecewise->surfaces.count;
}

/* A root matters only if it can hold its own base at zero. */
static crk_status find_kinks(crk_piecewise_builder *building, const crk_pass *rates) {
    crk_builder *builder = &building->builder;
    for (crk_expr x = 0; x < rates->count; x++) {
        if (!rates->needed[x] || !crk_is_root(builder, x)) {
            continue;
        }
        bool feeds = false;
        const crk_expr base = crk_node_of(builder, x).operands[0];
        const crk_expr distance = distance_in(builder, vanishing_part(builder, base));
        if (is_wanted(building, distance)) {
            CRK_TRY(crk_feeds_back(building, distance, x, &feeds));
        }
        const crk_surface kink = {.distance = distance, .is_kink = true, .pivot = -1};
        CRK_TRY(feeds ? CRK_PUSH(building->made->surfaces, kink) : CRK_OK);
    }
    return CRK_OK;
}

/* Leaves in the map 1 for the nodes that are used other than by min, max or mod, and 2 for rates.
 */
static void mark_uses(const crk_model *model, crk_pass *rates) {
    for (crk_expr x = 0; x < rates->count; x++) {
        const crk_node node = crk_node_of(rates->builder, x);
        const crk_node test = crk_node_of(rates->builder, node.operands[0]);
        const bool is_modulo =
            node.op == CRK_OP_IF && test.op == CRK_OP_LESS && test.operands[1] == CRK_ZERO &&
            crk_is_call(crk_node_of(rates->builder, test.operands[0]), CRK_FUNCTION_fmod);
        for (int32_t k = is_modulo || crk_is_extreme(rates->builder, node);
             k < node.arity && rates->needed[x]; k++) {
            rates->map[node.operands[k]] = 1;
        }
    }
    for (size_t i = 0; i < model->state_count; i++) {
        rates->map[model->rates[i]] = 2;
    }
}

/* The side of its surface on which a comparison is as on the surface itself, or 0 if that depends
 * on a parameter. */
static int32_t own_side_of(crk_builder *builder, crk_op op, crk_expr difference) {
    crk_expr multiple = CRK_ZERO;
    (void)split_off(builder, difference, CRK_ONE, &multiple);
    const crk_node sign = crk_node_of(builder, multiple);
    return sign.op != CRK_OP_CONSTANT ? 0 : (sign.value > 0) == (op == CRK_OP_LESS_EQUAL) ? 1 : -1;
}

/* Whether a formula has states only within comparisons, as a count of votes has. Those comparisons
 * have the surfaces. */
static bool is_count(const crk_builder *builder, crk_expr x, int depth) {
    const crk_node node = crk_node_of(builder, x);
    if (!crk_uses_state(builder, x) || crk_is_inequality(node)) {
        return true;
    }
    bool counts = node.arity > 0 && depth > 0;
    for (int32_t k = 0; k < node.arity && counts; k++) {
        counts = is_count(builder, node.operands[k], depth - 1);
    }
    return counts;
}

static crk_status add_comparison(crk_piecewise_builder *building, const crk_pass *rates,
                                 crk_expr x) {
    crk_piecewise *piecewise = building->made;
    const crk_node node = crk_node_of(rates->builder, x);
    const crk_expr difference = difference_of(piecewise, rates->builder, node);
    const crk_expr distance = distance_in(rates->builder, difference);
    const int32_t own_side = own_side_of(rates->builder, node.op, difference);
    const size_t k = place_of(piecewise, distance);
    if (k < piecewise->surfaces.count && piecewise->surfaces.items[k].own_side != own_side) {
        piecewise->surfaces.items[k].own_side = 0;
    }
    if (!is_wanted(building, distance) || is_count(rates->builder, distance, 8)) {
        return CRK_OK;
    }
    bool jumps = rates->map[x] == 2;
    CRK_TRY(jumps ? CRK_OK : crk_makes_jump(building, rates, x, &jumps));
    const crk_surface surface = {.distance = distance, .pivot = -1, .own_side = own_side};
    return jumps ? CRK_PUSH(piecewise->surfaces, surface) : CRK_OK;
}

static crk_status find_jumps(crk_piecewise_builder *building, crk_pass *rates) {
    mark_uses(&building->made->model, rates);
    for (crk_expr x = 0; x < rates->count; x++) {
        const crk_node node = crk_node_of(&building->builder, x);
        if (rates->map[x] >= 0 && crk_is_inequality(node) && (node.uses & CRK_USES_STATE)) {
            CRK_TRY(add_comparison(building, rates, x));
        }
    }
    return CRK_OK;
}

/* A comparison on a surface takes the sign of this part of its mode, unless that is zero. Gives -1
 * for any other. */
static crk_expr read_mode(const crk_piecewise *piecewise, crk_builder *builder, crk_node comparison,
                          int part) {
    const crk_expr difference = difference_of(piecewise, builder, comparison);
    const size_t k = place_of(piecewise, distance_in(builder, difference));
    if (k == piecewise->surfaces.count) {
        return -1;
    }
    const crk_expr mode = crk_make_mode(builder, k, part);
    crk_expr frozen = CRK_ZERO;
    (void)split_off(builder, difference, mode, &frozen);
    return crk_make_compare(builder, comparison.op, CRK_ZERO,
                            crk_make_if(builder, mode, frozen, difference));
}

/* The stages of a step that ends near a kink may lie a little beyond it, where a root that has no
 * guard is NaN. Gives -1 for any other. */
static crk_expr guard_root(const crk_piecewise *piecewise, crk_builder *builder, crk_node root) {
    const crk_expr base = root.operands[0];
    const crk_expr distance = distance_in(builder, base);
    const size_t k = place_of(piecewise, distance);
    if (k == piecewise->surfaces.count || !piecewise->surfaces.items[k].is_kink) {
        return -1;
    }
    const crk_expr width =
        crk_make_call(builder, CRK_FUNCTION_fabs, crk_make_mode(builder, k, CRK_MODE_WIDTH));
    const crk_expr layers = crk_make_multiply(builder, crk_make_constant(builder, 10), width);
    const crk_expr margin = crk_make_add(builder, layers, crk_make_constant(builder, 1e-30));
    const crk_expr is_near = crk_make_compare(
        builder, CRK_OP_LESS, crk_make_call(builder, CRK_FUNCTION_fabs, distance), margin);
    const crk_expr beyond = crk_make_if(builder, is_near, CRK_ZERO, base);
    root.operands[0] =
        crk_make_if(builder, crk_make_compare(builder, CRK_OP_LESS, base, CRK_ZERO), beyond, base);
    return crk_make_shaped(builder, root);
}

/* The corner of an abs on a surface would spoil the step that crosses it. But beyond the surface a
 * frozen abs is negative, so one that goes into a function stays as it is. */
static void read_modes(const crk_piecewise *piecewise, crk_pass *pass, int part) {
    crk_builder *builder = pass->builder;
    for (crk_expr x = 0; x < pass->count; x++) {
        const crk_node node = crk_node_of(builder, x);
        const crk_expr a = node.operands[0];
        if (!pass->needed[x] || !(node.uses & CRK_USES_STATE) || node.width > 0) {
            continue;
        }
        if (crk_is_inequality(node)) {
            pass->map[x] = read_mode(piecewise, builder, node, part);
        } else if (crk_is_root(builder, x)) {
            pass->map[x] = guard_root(piecewise, builder, node);
        } else if (crk_is_call(node, CRK_FUNCTION_fabs)) {
            const crk_node test = {.op = CRK_OP_LESS, .operands = {a, CRK_ZERO}};
            const crk_expr negative = read_mode(piecewise, builder, test, part);
            pass->map[x] =
                negative < 0 ? -1 : crk_make_if(builder, negative, crk_make_negate(builder, a), a);
        }
        const crk_expr base = crk_without_factors(builder, a);
        if (node.op == CRK_OP_CALL && crk_is_call(crk_node_of(builder, base), CRK_FUNCTION_fabs)) {
            pass->map[base] = -1;
        }
    }
    crk_pass_rewrite(pass, false);
}

static crk_status rewrite_with_modes(crk_piecewise_builder *building, crk_expr *formulas,
                                     size_t count, int part) {
    crk_pass pass;
    const crk_status status = crk_pass_start(building, formulas, count, &pass);
    if (status == CRK_OK) {
        read_modes(building->made, &pass, part);
        for (size_t i = 0; i < count; i++) {
            formulas[i] = pass.map[formulas[i]];
        }
    }
    crk_pass_free(&pass);
    return status;
}

/* The outputs stay as they are written, except while a member slides. The features must not see the
 * far side where a step ends just beyond a surface. A distance may itself have comparisons, and is
 * the key to its surface until all else is done. */
static crk_status freeze_sides(crk_piecewise_builder *building) {
    crk_piecewise *piecewise = building->made;
    crk_model *model = &piecewise->model;
    CRK_TRY(rewrite_with_modes(building, model->rates, model->state_count, CRK_MODE_SIDE));
    CRK_TRY(rewrite_with_modes(building, model->aux, model->aux_count, CRK_MODE_SLIDING));
    for (size_t i = 0; i < model->features.count; i++) {
        CRK_TRY(
            rewrite_with_modes(building, &model->features.items[i].expression, 1, CRK_MODE_SIDE));
    }
    crk_expr distances[CRK_MOST_SURFACES];
    for (size_t k = 0; k < piecewise->surfaces.count; k++) {
        distances[k] = piecewise->surfaces.items[k].distance;
    }
    CRK_TRY(rewrite_with_modes(building, distances, piecewise->surfaces.count, CRK_MODE_SIDE));
    for (size_t k = 0; k < piecewise->surfaces.count; k++) {
        piecewise->surfaces.items[k].distance = distances[k];
    }
    return CRK_OK;
}

crk_status crk_find_surfaces(crk_piecewise_builder *building) {
    const crk_model *model = &building->made->model;
    crk_pass rates;
    crk_status status = crk_pass_start(building, model->rates, model->state_count, &rates);
    status = status == CRK_OK ? find_kinks(building, &rates) : status;
    status = status == CRK_OK ? find_jumps(building, &rates) : status;
    crk_pass_free(&rates);
    return status == CRK_OK && building->made->surfaces.count > 0 ? freeze_sides(building) : status;
}
